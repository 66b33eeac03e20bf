import { VerificationError } from "../model/errors.ts";
import { parseSchedule } from "../model/parse.ts";
import { resolveSchedule } from "../model/resolve.ts";
import type { Schedule } from "../model/schedule.ts";
import { verifySchedule } from "../model/verify/index.ts";
import type { GatedSchedule } from "./lists.ts";

/** The schedule's timing. Throws unless the verifier passes it. */
export function resolveVerified(input: Schedule): GatedSchedule {
  const schedule = parseSchedule(input);
  const { valid, faults } = verifySchedule(schedule);
  if (!valid) throw new VerificationError(faults);
  return { ...resolveSchedule(schedule), cycleNs: schedule.cycleNs };
}
