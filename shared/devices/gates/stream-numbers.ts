// A hash of its address numbers a stream for good only in a wide range. In a narrow one, the schedule must remember.
import type { DeviceSettings } from "../../model/device.ts";
import type { RoundProblem } from "../../model/past.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import { PROFILES } from "../../model/profiles.ts";
import type { Schedule, ScheduledFlow } from "../../model/schedule.ts";
import { PRIORITIES } from "./classes.ts";

type Range = Pick<DeviceSettings, "maxStreamHandle" | "maxStreamIndex">;

/** The handles of one switch. */
interface Table {
  readonly count: number;
  readonly taken: Set<number>;
  lowestFree: number;
}

/** Streams' handles are below it. The highest numbers are for the filters of stray frames, one for each priority. */
export function handleCount({ maxStreamHandle = Infinity, maxStreamIndex = Infinity }: Range): number {
  return Math.min(maxStreamHandle + 1 - PRIORITIES.length, maxStreamIndex + 1);
}

/**
 * Gives each flow that enters a switch with a narrow range a `streamNumber` that is its own there. A running flow keeps
 * the one that it has, unless it comes onto a switch where that is taken or too high.
 */
export function withStreamNumbers(schedule: Schedule, problem: RoundProblem): Schedule {
  const tables = tablesOf(schedule);
  const numbered = [...problem.flows, ...(problem.past?.replaced ?? [])].filter(
    (flow) => flow.streamNumber !== undefined,
  );
  if (tables.size === 0 && numbered.length === 0) return schedule;
  const formerNumbers = new Map(numbered.map(({ id, streamNumber }) => [id, streamNumber]));
  const numbers = new Map<string, number>();
  // During the switch-over, a rerouted flow still has its numbers on the switches that it leaves.
  const rerouted = new Set(schedule.rerouted);
  const leaving = new Set(
    numbered.flatMap((flow) => (rerouted.has(flow.id) ? rangeOf(flow, flow.streamNumber ?? 0) : [])),
  );
  const take = (flow: ScheduledFlow, wanted?: number): void => {
    const { id, redundancy = 1, route, extraRoutes = [] } = flow;
    const entered = [route, ...extraRoutes].flat().flatMap(([, to]) => tables.get(to) ?? []);
    if (entered.length === 0) return;
    const isTaken = (first: number): boolean =>
      entered.some(({ taken }) => rangeOf(flow, first).some((n) => taken.has(n)));
    if (wanted !== undefined && (isTaken(wanted) || entered.some(({ count }) => wanted + redundancy > count))) return;
    const isLeaving = (first: number): boolean => rangeOf(flow, first).some((each) => leaving.has(each));
    let number = wanted ?? entered.reduce((most, { lowestFree }) => Math.max(most, lowestFree), 0);
    if (wanted === undefined) while (isTaken(number) || isLeaving(number)) number++;
    for (const table of entered) {
      for (const each of rangeOf(flow, number)) table.taken.add(each);
      while (table.taken.has(table.lowestFree)) table.lowestFree++;
    }
    numbers.set(id, number);
  };
  const changed = new Set([schedule.added, schedule.updated, schedule.rerouted].flatMap((ids = []) => ids));
  const unchangedFirst = schedule.flows.toSorted((a, b) => Number(changed.has(a.id)) - Number(changed.has(b.id)));
  for (const flow of unchangedFirst) if (formerNumbers.has(flow.id)) take(flow, formerNumbers.get(flow.id));
  for (const flow of unchangedFirst) if (!numbers.has(flow.id)) take(flow);
  const flows = schedule.flows.map(({ streamNumber: _former, ...flow }) =>
    numbers.has(flow.id) ? { ...flow, streamNumber: numbers.get(flow.id) } : flow,
  );
  return { ...schedule, flows };
}

/** Each route has a number of its own. */
function rangeOf({ redundancy = 1 }: ProblemFlow, first: number): number[] {
  return Array.from({ length: redundancy }, (_, route) => first + route);
}

/** By the id of each switch that has a range. */
function tablesOf({ nodes, deployment = {} }: Schedule): Map<string, Table> {
  return new Map(
    nodes.flatMap(({ id, kind, device = {} }) => {
      const name = device.profile ?? deployment.profile;
      const count = Math.min(handleCount({ ...(name && PROFILES[name].settings), ...device }), handleCount(deployment));
      return kind === "switch" && count < Infinity ? [[id, { count, taken: new Set<number>(), lowestFree: 0 }]] : [];
    }),
  );
}
