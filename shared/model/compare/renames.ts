import { groupBy } from "../../support/group-by.ts";
import type { Problem, ProblemNode } from "../problem.ts";
import type { NodeNames } from "../rename.ts";
import { pendingFlows, type Schedule } from "../schedule.ts";
import { endsOf } from "./flows.ts";

type Plant = Pick<Problem, "nodes" | "links" | "flows"> | Schedule;

/** A node that only one of the two plants has, and all that can tell which node it is in the other. */
interface Stranger extends Pick<ProblemNode, "id" | "kind"> {
  readonly cables: { readonly id: string | undefined; readonly neighbour: string; readonly port: string | undefined }[];
  /** Where it stands among a flow's ends: 0 is the talker. */
  readonly ends: { readonly flow: string; readonly position: number }[];
}

/** `known` gives a neighbour's id in the new plant, or undefined while it is not matched itself. */
type Clue = (node: Stranger, known: (id: string) => string | undefined) => unknown[];

const neighboursOf: Clue = ({ cables }, known) =>
  [...new Set(cables.flatMap(({ neighbour }) => known(neighbour) ?? []))].sort();

/** The surest first. Two nodes must have more than `share` of their clues of one kind in common. */
const CLUES: readonly { readonly of: Clue; readonly share: number }[] = [
  { share: 0, of: ({ cables }) => cables.flatMap(({ id }) => id ?? []) },
  {
    share: 0,
    of: (node, known) => node.ends.map(({ flow, position }) => [flow, position > 0, neighboursOf(node, known)]),
  },
  {
    share: 0.5,
    // A host on a cable of another name is another host.
    of: ({ kind, cables }, known) =>
      cables.flatMap(({ id, neighbour, port }) =>
        known(neighbour) ? [[known(neighbour), port, kind === "host" && id]] : [],
      ),
  },
  { share: 0.5, of: (node, known) => (node.kind === "switch" ? neighboursOf(node, known) : []) },
  { share: 0, of: (node, known) => node.ends.map(({ flow, position }) => [flow, position, neighboursOf(node, known)]) },
];

/**
 * The nodes that `after` has under another id: renamed, or replaced by a device in the same place. An id that both
 * plants have always means the same node. Where two could be meant equally well, neither is.
 */
export function renamedNodes(before: Plant, after: Plant): NodeNames {
  const names = new Map<string, string>();
  const [gone, fresh] = [strangersOf(before, after), strangersOf(after, before)];
  for (let at = 0; at < CLUES.length && gone.size > 0 && fresh.size > 0; ) {
    const { of, share } = CLUES[at];
    const cluesOf = (strangers: Map<string, Stranger>, nameOf: (id: string) => string): Clues =>
      new Map(
        [...strangers.values()].map((node) => {
          const clues = of(node, (id) => (strangers.has(id) ? undefined : nameOf(id)));
          return [node.id, new Set(clues.map((clue) => JSON.stringify([node.kind, clue])))];
        }),
      );
    const [olds, news] = [cluesOf(gone, (id) => names.get(id) ?? id), cluesOf(fresh, (id) => id)];
    const backwards = bestMatches(news, olds, share);
    const pairs = [...bestMatches(olds, news, share)].filter(([old, id]) => backwards.get(id) === old);
    for (const [old, id] of pairs) {
      names.set(old, id);
      gone.delete(old);
      fresh.delete(id);
    }
    // Each match makes its neighbours easier to tell.
    at = pairs.length > 0 ? 0 : at + 1;
  }
  return names;
}

/** By node id. */
type Clues = ReadonlyMap<string, ReadonlySet<string>>;

/** For each of `nodes`, the one of `others` with which it has the largest share of clues in common, unless that is a tie. */
function bestMatches(nodes: Clues, others: Clues, leastShare: number): Map<string, string> {
  const holders = groupBy(
    [...others].flatMap(([id, clues]) => [...clues].map((clue) => ({ id, clue }))),
    ({ clue }) => clue,
  );
  const matches = new Map<string, string>();
  for (const [id, clues] of nodes) {
    const common = groupBy(
      [...clues].flatMap((clue) => holders.get(clue) ?? []),
      (holder) => holder.id,
    );
    const [best, second] = [...common]
      .map(([other, { length }]) => ({ other, share: length / (clues.size + (others.get(other)?.size ?? 0) - length) }))
      .sort((a, b) => b.share - a.share);
    if (best && best.share > Math.max(leastShare, second?.share ?? 0)) matches.set(id, best.other);
  }
  return matches;
}

function strangersOf(plant: Plant, other: Plant): Map<string, Stranger> {
  const common = new Set(other.nodes.map(({ id }) => id));
  const strangers = new Map<string, Stranger>();
  for (const { id, kind } of plant.nodes) if (!common.has(id)) strangers.set(id, { id, kind, cables: [], ends: [] });
  if (strangers.size === 0) return strangers;
  for (const { id, from, to, fromPort, toPort } of plant.links) {
    strangers.get(from)?.cables.push({ id, neighbour: to, port: toPort });
    strangers.get(to)?.cables.push({ id, neighbour: from, port: fromPort });
  }
  for (const flow of "rejected" in plant ? [...plant.flows, ...pendingFlows(plant)] : plant.flows) {
    const { source, destinations } = endsOf(flow);
    const listeners = new Set([...(flow.destinations ?? []), ...destinations]);
    [source, ...listeners].forEach((id, position) => strangers.get(id)?.ends.push({ flow: flow.id, position }));
  }
  return strangers;
}
