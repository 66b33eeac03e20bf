import { networkOf, type Schedule } from "../../model/schedule.ts";
import { sha256 } from "../../support/hash.ts";

/** Stands for all that a contingency depends on: the network and the running flows, whatever the order of their fields. */
export function digestOf(schedule: Schedule): string {
  const sorted = (_key: string, value: unknown): unknown =>
    typeof value === "object" && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value;
  return sha256(JSON.stringify([networkOf(schedule), schedule.flows], sorted)).toString("hex");
}
