import { resolveSchedule } from "../model/resolve.ts";
import type { Schedule } from "../model/schedule.ts";
import { verified } from "../model/verified.ts";
import type { GatedSchedule } from "./lists.ts";

/** The schedule's timing. Throws unless the verifier passes it. */
export function resolveVerified(input: Schedule): GatedSchedule {
  const schedule = verified(input);
  return { ...resolveSchedule(schedule), cycleNs: schedule.cycleNs };
}
