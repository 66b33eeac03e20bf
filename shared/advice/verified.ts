import { VerificationError } from "../model/errors.ts";
import { parseSchedule } from "../model/parse.ts";
import type { Schedule } from "../model/schedule.ts";
import { verifySchedule } from "../model/verify/index.ts";

/** Advice on a schedule that does not hold would be worse than none. */
export function verified(schedule: Schedule): Schedule {
  const parsed = parseSchedule(schedule);
  const { valid, faults } = verifySchedule(parsed);
  if (!valid) throw new VerificationError(faults);
  return parsed;
}
