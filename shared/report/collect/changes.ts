import { type FlowEvent, flowEventsOf } from "../../io/revision.ts";
import { writeTree } from "../../io/table/route-columns.ts";
import { changedFields, describeChange } from "../../model/compare/flows.ts";
import { pendingFlows, type Schedule, type ScheduledFlow } from "../../model/schedule.ts";
import { formatNs } from "../../support/text.ts";
import type { ReportChange, ReportFlow } from "../data.ts";
import { KIND_ORDER, shiftText } from "../wording.ts";

/** What the round did, the weightiest first. A first plan changes nothing. Only `previous` knows what was there before. */
export function collectChanges(
  schedule: Schedule,
  flows: readonly ReportFlow[],
  previous: Schedule | undefined,
): ReportChange[] {
  const { lost = [], lostListeners = [], rejected } = schedule;
  const events = flowEventsOf(schedule);
  const before = new Map(previous?.flows.map((flow) => [flow.id, flow]));
  if (lost.length === 0 && before.size === 0 && flows.every(({ kind }) => kind === "new")) return [];
  const messages = new Map([...rejected, ...lostListeners].map(({ id, message }) => [id, message]));
  const changed = flows.flatMap((flow, index): ReportChange[] => {
    const { id, kind } = flow;
    const [now, old, happened] = [schedule.flows[index], before.get(id), events.get(id)];
    const details: Record<FlowEvent, () => string | undefined> = {
      new: () => `starts at ${formatNs(flow.startNs)}, every ${formatNs(flow.periodNs)}`,
      "lost listeners": () => messages.get(id),
      rerouted: () => `now ${routesOf(now)}${old ? `, was ${routesOf(old)}` : ""}`,
      updated: () =>
        old && previous
          ? changedFields(old, now, previous, schedule).map(describeChange).join(", ")
          : "runs by its new definition",
      retimed: () => `its latency is now ${formatNs(flow.latencyNs)}`,
      moved: () => shiftText(flow),
      "update rejected": () => `runs on as before: ${messages.get(id)}`,
    };
    if (!happened) return [];
    const detail = happened.map((event) => details[event]()).filter(Boolean);
    return [{ id, kind, what: happened.join(", "), detail: detail.join(". ") }];
  });
  const known = new Set([...flows, ...pendingFlows(schedule)].map(({ id }) => id));
  const removed = [...before.values()].filter(({ id }) => !known.has(id));
  const all: ReportChange[] = [
    ...lost.map(({ id, message }) => ({ id, kind: "lost" as const, what: "lost", detail: message })),
    ...removed.map((old) => ({
      id: old.id,
      kind: "removed" as const,
      what: "removed",
      detail: `was ${routesOf(old)}`,
    })),
    ...changed,
  ];
  return all.sort((a, b) => KIND_ORDER.indexOf(a.kind) - KIND_ORDER.indexOf(b.kind));
}

function routesOf({ route, extraRoutes = [] }: ScheduledFlow): string {
  return [route, ...extraRoutes].map(writeTree).join(" and ");
}
