import { VerificationError } from "../model/errors.ts";
import { parseSchedule } from "../model/parse.ts";
import type { RoundProblem } from "../model/past.ts";
import type { Schedule } from "../model/schedule.ts";
import { Audit } from "./audit.ts";

/** Schedules that have passed, and that no caller holds and so could have changed since. */
const passed = new WeakMap<Schedule, Audit | undefined>();

/** Throws a `VerificationError` unless the verifier passes the schedule, as an answer to `problem` if that is given. */
export function requireValid(schedule: Schedule, problem?: RoundProblem): Schedule {
  requirePassed(new Audit(schedule, problem));
  return schedule;
}

/** A caller's schedule as a copy of our own, checked for shape and verified. For such a copy it costs nothing. */
export function verified(schedule: Schedule): Schedule {
  if (passed.has(schedule)) return schedule;
  const copy = parseSchedule(schedule);
  auditOwn(copy);
  return copy;
}

/** Verifies a schedule of the right shape that nobody will change, so that `verified` need not again. */
export function auditOwn(schedule: Schedule, file?: string): void {
  passed.set(schedule, auditOf(schedule, file));
}

/** The verifier's books on a schedule. Throws a `VerificationError` unless it passes. */
export function auditOf(schedule: Schedule, file?: string): Audit {
  return requirePassed(new Audit(schedule), file);
}

/** The books that `verified` has left. Only one caller gets them, since a quick round writes in them. */
export function takeAudit(schedule: Schedule): Audit | undefined {
  const audit = passed.get(schedule);
  if (audit) passed.set(schedule, undefined);
  return audit;
}

function requirePassed(audit: Audit, file?: string): Audit {
  const { valid, faults } = audit.verdict;
  if (!valid) throw new VerificationError(file === undefined ? faults : faults.map((fault) => `${file}: ${fault}`));
  return audit;
}
