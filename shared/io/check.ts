import { applyChange, type Change } from "../model/change.ts";
import { InputError } from "../model/errors.ts";
import { givenHops, resolveFlow } from "../model/flow.ts";
import { LIMITS, pastLimit } from "../model/limits.ts";
import { missingValue, type Network, placeOfLink, resolveNetwork } from "../model/network.ts";
import { withoutRoutes } from "../model/past.ts";
import type { Problem, ProblemFlow, ProblemLink } from "../model/problem.ts";
import { type Schedule, waitingFlows } from "../model/schedule.ts";
import { closestName } from "../support/spelling.ts";
import { quote } from "../support/text.ts";
import { type Blame, blamerFor, type Sources } from "./blame.ts";

// References and limits are checked across files here, while it is still known which row an item came from.

type Graph = Omit<Problem, "flows">;

/** The model stops at its first fault, so each further one costs a pass without the items found before. */
const MOST_PASSES = 21;
const REMOVALS = ["remove", "removeLinks", "removeNodes"] as const;
const MOST_NAMES_COMPARED = 5000;

export function checkProblem(problem: Problem, sources: Sources): void {
  const { running } = sources.options;
  const checked = running ? { ...problem, flows: withoutBrokenRoutes(problem, idsOf(running)) } : problem;
  checkFlows(checked, [checked.flows], sources, blamerFor(checked, sources));
}

function idsOf(schedule: Schedule): Set<string> {
  return new Set([...schedule.flows, ...waitingFlows(schedule)].map(({ id }) => id));
}

/** A plant may have lost a link under a flow that the schedule knows. That breaks its route, and is no fault of the input. */
function withoutBrokenRoutes({ links, flows }: Problem, known: ReadonlySet<string>): ProblemFlow[] {
  const hops = new Set<string>();
  for (const { from, to, id, oneWay } of links) {
    for (const ends of oneWay
      ? [[from, to]]
      : [
          [from, to],
          [to, from],
        ]) {
      hops.add(JSON.stringify(ends)).add(JSON.stringify([...ends, id]));
    }
  }
  const isBroken = (flow: ProblemFlow): boolean =>
    [givenHops(flow) ?? [], ...(flow.extraRoutes ?? [])].flat().some((hop) => !hops.has(JSON.stringify(hop)));
  return flows.map((flow) => (known.has(flow.id) && isBroken(flow) ? withoutRoutes(flow) : flow));
}

export function checkChange(change: Change, running: Schedule, sources: Sources): void {
  const blame = blamerFor(change, sources);
  const { alongside } = sources.options;
  const extra = (field: (typeof REMOVALS)[number]): unknown[] =>
    (alongside?.[field] ?? []).filter((item) => !(change[field] as unknown[] | undefined)?.includes(item));
  const lists: Record<string, unknown> = { ...change };
  for (const field of REMOVALS) lists[field] = [...(change[field] ?? []), ...extra(field)];
  for (let pass = 0; pass < MOST_PASSES; ) {
    let next: Problem;
    try {
      next = applyChange(running, lists as unknown as Change);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const [, field, index] = /^(\w+)\[(\d+)\]$/.exec(error.place ?? "") ?? [];
      const list = lists[field];
      if (!Array.isArray(list)) return blame(culpritOf(error, change), error);
      // The caller answers for what it adds.
      const own: unknown = Reflect.get(change, field);
      if (Array.isArray(own) && own.includes(list[Number(index)])) {
        blame(list[Number(index)], error, field);
        pass++;
      }
      lists[field] = list.toSpliced(Number(index), 1);
      continue;
    }
    return checkFlows(next, [change.add ?? [], change.update ?? []], sources, blame);
  }
  sources.faults.giveUp();
}

function checkFlows(problem: Problem, lists: readonly ProblemFlow[][], sources: Sources, blame: Blame): void {
  for (const list of ["flows", "nodes", "links"] as const) {
    if (problem[list].length > LIMITS[list]) return blame(undefined, new InputError(pastLimit(list, LIMITS[list])));
  }
  const { network, isWhole } = workingNetwork(problem, sources, blame);
  const nodeIds = [...network.nodeById.keys()].slice(0, MOST_NAMES_COMPARED);
  const ids = new Set<string>();
  let needsRates = false;
  for (const flow of lists.flat()) {
    const refuse = (fault: string, fix: string): void =>
      blame(flow, new InputError({ place: `flow ${quote(flow.id)}`, fault, fix }));
    if (ids.has(flow.id)) refuse("duplicate id", "Give each flow its own id.");
    ids.add(flow.id);
    const unknown = new Set(nodesNamedBy(flow).filter((id) => !network.nodeById.has(id)));
    for (const id of unknown) {
      const meant = closestName(id, nodeIds);
      const fix = meant ? `Did you mean ${quote(meant)}?` : "Check the spelling, or add the node to the network.";
      refuse(`there is no node ${quote(id)}`, fix);
    }
    // A route may cross what was left out of the network.
    if (unknown.size > 0 || (!isWhole && (flow.path ?? flow.route))) continue;
    try {
      if ("wireBytes" in resolveFlow(problem, network, flow, 0).size) needsRates = true;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      blame(flow, error);
    }
  }
  // The planner would miss a rate only once a route takes the link, and could not say in which row.
  if (!needsRates || problem.defaults?.rateMbps !== undefined) return;
  const listed = new Set(
    sources.parts.flatMap((part) => (part.format === "links table" && part.links) || []).map(placeOfLink),
  );
  for (const link of problem.links) {
    if (link.rateMbps === undefined && listed.has(placeOfLink(link)))
      blame(link, missingValue(placeOfLink(link), "rateMbps"));
  }
}

function nodesNamedBy({ source, destinations = [], path = [], route = [] }: ProblemFlow): string[] {
  return [
    ...(source === undefined ? [] : [source]),
    ...destinations,
    ...path,
    ...route.flatMap(([from, to]) => [from, to]),
  ];
}

/** The network without its faulty links, and with its faulty nodes as bare names. */
function workingNetwork(whole: Graph, { faults }: Sources, blame: Blame): { network: Network; isWhole: boolean } {
  let { nodes, links } = whole;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    try {
      return { network: resolveNetwork({ ...whole, nodes, links }), isWhole: pass === 0 };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const culprit = culpritOf(error, { nodes, links });
      blame(culprit, error);
      if (!culprit) break;
      links = links.filter((link) =>
        "kind" in culprit ? ![link.from, link.to].includes(culprit.id) : link !== culprit,
      );
      if ("kind" in culprit) nodes = [...nodes.filter(({ id }) => id !== culprit.id), { id: culprit.id, kind: "host" }];
    }
  }
  return faults.giveUp();
}

/** The item that the error names. Of two with one name, the later is the duplicate. */
function culpritOf(
  { place, fault }: InputError,
  { nodes = [], links = [] }: Pick<Change, "nodes" | "links">,
): ProblemLink | Problem["nodes"][number] | undefined {
  const named = links.filter((link) => place === placeOfLink(link));
  const lacking = fault.startsWith("no propagationNs")
    ? named.find((link) => link.propagationNs === undefined)
    : undefined;
  return lacking ?? named.at(-1) ?? nodes.findLast(({ id }) => place === `node ${quote(id)}`);
}
