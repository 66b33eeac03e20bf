import type { Schedule } from "../model/schedule.ts";

/** What a round can do to a flow that runs after it, the weightiest first. */
export const FLOW_EVENTS = [
  "new",
  "lost listeners",
  "rerouted",
  "updated",
  "retimed",
  "moved",
  "update rejected",
] as const;
export type FlowEvent = (typeof FLOW_EVENTS)[number];

/** By id, what the schedule's own round did to each running flow that it touched. */
export function flowEventsOf(schedule: Schedule): Map<string, FlowEvent[]> {
  const idsOf = (items: readonly { id: string }[] = []): string[] => items.map(({ id }) => id);
  const lists: Record<FlowEvent, readonly string[] | undefined> = {
    new: schedule.added,
    "lost listeners": idsOf(schedule.lostListeners),
    rerouted: schedule.rerouted,
    updated: schedule.updated,
    retimed: schedule.retimed,
    moved: idsOf(schedule.moved),
    "update rejected": idsOf(schedule.rejected.filter(({ kept }) => kept)),
  };
  const events = new Map<string, FlowEvent[]>();
  for (const event of FLOW_EVENTS) {
    for (const id of lists[event] ?? []) events.set(id, [...(events.get(id) ?? []), event]);
  }
  return events;
}
