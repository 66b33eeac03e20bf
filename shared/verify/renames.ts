import type { ProblemFlow } from "../model/problem.ts";
import type { NodeNames } from "../model/rename.ts";
import { pendingFlows, type Schedule } from "../model/schedule.ts";
import { destinationsOf, routesOf, sourceOf } from "./definitions.ts";

/**
 * A schedule does not list renamed nodes, but implies them: a flow that it does not call rerouted or updated has a new
 * id where it had an old one. That holds if the old id is gone, the new one is new, and the two are one kind of node
 * with a cable or a neighbour in common. Whatever does not hold stays a silent change, which the verifier then finds.
 */
export function impliedRenames(previous: Schedule, schedule: Schedule): NodeNames {
  const [gone, fresh] = [placesOf(previous, schedule), placesOf(schedule, previous)];
  const names = new Map<string, string>();
  if (gone.size === 0 || fresh.size === 0) return names;
  const align = (olds: readonly string[], ids: readonly string[]): void => {
    const found = new Map<string, string>();
    const isSame = (old: string, id: string): boolean => {
      const name = found.get(old) ?? names.get(old);
      if (name !== undefined || !gone.has(old)) return (name ?? old) === id;
      const isInPlace = gone.get(old)?.some((place) => fresh.get(id)?.includes(place)) === true;
      return isInPlace && ![...found.values()].includes(id) && Boolean(found.set(old, id));
    };
    if (olds.length !== ids.length || !olds.every((old, k) => isSame(old, ids[k]))) return;
    for (const [old, id] of found) if (fresh.delete(id)) names.set(old, id);
  };

  const [updated, rerouted] = [new Set(schedule.updated), new Set(schedule.rerouted)];
  const olds = new Map([...previous.flows, ...pendingFlows(previous)].map((flow) => [flow.id, flow]));
  const added = new Set(schedule.added);
  const pairs = [...schedule.flows, ...(schedule.pending ?? [])]
    .flatMap((flow): [ProblemFlow, ProblemFlow][] => {
      const old = olds.get(flow.id);
      return old && (!added.has(flow.id) || updated.has(flow.id)) ? [[old, flow]] : [];
    })
    .sort(([a], [b]) => Number(updated.has(a.id)) - Number(updated.has(b.id)));
  const nodesOf = (flow: ProblemFlow): string[][] =>
    routesOf(flow).map((hops) => hops.flatMap(([from, to]) => [from, to]));
  for (const [old, flow] of pairs) {
    const [before, after] = [nodesOf(old), nodesOf(flow)];
    if (!rerouted.has(flow.id)) align(before.flat(), after.flat());
    // What may not be rerouted is listed so when it loses one of several routes.
    else if (old.reroute === false) for (const route of before) for (const other of after) align(route, other);
  }
  for (const [old, flow] of pairs) {
    const listenersOf = (each: ProblemFlow): string[] => [
      ...(updated.has(flow.id) ? [] : destinationsOf(each)),
      ...(each.unreachable ?? []),
    ];
    if (!updated.has(flow.id)) align([sourceOf(old)], [sourceOf(flow)]);
    for (const listener of listenersOf(old).filter((id) => gone.has(id))) {
      for (const other of listenersOf(flow)) align([listener], [other]);
    }
  }
  return names;
}

/** The nodes that `other` lacks, each with its cables and neighbours. Neighbours that `other` lacks too all count as one. */
function placesOf({ nodes, links }: Schedule, other: Schedule): Map<string, string[]> {
  const common = new Set(other.nodes.map(({ id }) => id));
  const kinds = new Map(nodes.map(({ id, kind }) => [id, kind]));
  const places = new Map(nodes.filter(({ id }) => !common.has(id)).map(({ id }): [string, string[]] => [id, []]));
  for (const { id, from, to } of links) {
    for (const [end, far] of [
      [from, to],
      [to, from],
    ]) {
      const marks = [common.has(far) ? `to ${far}` : "unknown", ...(id === undefined ? [] : [`cable ${id}`])];
      places.get(end)?.push(...marks.map((mark) => `${kinds.get(end)} ${mark}`));
    }
  }
  for (const [id, marks] of places) if (marks.length === 0) marks.push(`${kinds.get(id)} without cables`);
  return places;
}
