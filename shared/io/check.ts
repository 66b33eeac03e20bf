import { applyChange, type Change } from "../model/change.ts";
import { changeNetwork } from "../model/change-network.ts";
import { attempt, InputError } from "../model/errors.ts";
import { duplicateFlow, flowError, givenHops, resolveFlow } from "../model/flow.ts";
import { LIMITS, pastLimit } from "../model/limits.ts";
import { atLink, missingValue, type Network, resolveNetwork } from "../model/network.ts";
import { withoutRoutes } from "../model/past.ts";
import type { NetworkDocument, Problem, ProblemFlow, ProblemLink, ProblemNode } from "../model/problem.ts";
import { knownIds, networkOf, type Schedule } from "../model/schedule.ts";
import { closestName } from "../support/spelling.ts";
import { quote } from "../support/text.ts";
import { type Blame, blamerFor, type Sources } from "./blame.ts";

// References and limits are checked across files here, while it is still known which row an item came from.

/** The model stops at its first fault, so each further one costs a pass without the items found before. */
const MOST_PASSES = 21;
const REMOVALS = ["remove", "removeLinks", "removeNodes"] as const;
const MOST_NAMES_COMPARED = 5000;

export function checkProblem(problem: Problem, sources: Sources): void {
  const { running } = sources.options;
  const checked = running ? { ...problem, flows: withoutBrokenRoutes(problem, knownIds(running)) } : problem;
  checkFlows(checked, [checked.flows], sources, blamerFor(checked, sources));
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
    const next = attempt(() => applyChange(running, lists as unknown as Change));
    if (!(next instanceof InputError)) return checkFlows(next, [change.add ?? [], change.update ?? []], sources, blame);
    const [field, index] = (next.path ?? []).map(String);
    const list = lists[field];
    if (field === "nodes" || field === "links" || !Array.isArray(list)) {
      // The path is then one in the whole network, not in the change's own lists.
      return blame(culpritOf(next, changeNetwork(networkOf(running), lists as unknown as Change).network), next);
    }
    // The caller answers for what it adds.
    const own: unknown = Reflect.get(change, field);
    if (Array.isArray(own) && own.includes(list[Number(index)])) {
      blame(list[Number(index)], next, field);
      pass++;
    }
    lists[field] = list.toSpliced(Number(index), 1);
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
    if (ids.has(flow.id)) blame(flow, duplicateFlow(flow.id, 0));
    ids.add(flow.id);
    const unknown = new Set(nodesNamedBy(flow).filter((id) => !network.nodeById.has(id)));
    for (const id of unknown) {
      const meant = closestName(id, nodeIds);
      const fix = meant ? `Did you mean ${quote(meant)}?` : "Check the spelling, or add the node to the network.";
      blame(flow, flowError(flow.id, `there is no node ${quote(id)}`, fix, { code: "unknown-node", id }));
    }
    // A route may cross what was left out of the network.
    if (unknown.size > 0 || (!isWhole && (flow.path ?? flow.route))) continue;
    const resolved = attempt(() => resolveFlow(problem, network, flow, 0));
    if (resolved instanceof InputError) blame(flow, resolved);
    else if ("wireBytes" in resolved.size) needsRates = true;
  }
  // The planner would miss a rate only once a route takes the link, and could not say in which row.
  if (!needsRates || problem.defaults?.rateMbps !== undefined) return;
  const endsOf = ({ from, to }: ProblemLink): string => JSON.stringify([from, to]);
  const listed = new Set(
    sources.parts.flatMap((part) => (part.format === "links table" && part.links) || []).map(endsOf),
  );
  for (const [index, link] of problem.links.entries()) {
    if (link.rateMbps === undefined && listed.has(endsOf(link)))
      blame(link, missingValue(atLink(link, index, "rateMbps"), "rateMbps"));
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
function workingNetwork(
  whole: NetworkDocument,
  { faults }: Sources,
  blame: Blame,
): { network: Network; isWhole: boolean } {
  let { nodes, links } = whole;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const network = attempt(() => resolveNetwork({ ...whole, nodes, links }));
    if (!(network instanceof InputError)) return { network, isWhole: pass === 0 };
    const culprit = culpritOf(network, { nodes, links });
    blame(culprit, network);
    if (!culprit) break;
    links = links.filter((link) => ("kind" in culprit ? ![link.from, link.to].includes(culprit.id) : link !== culprit));
    if ("kind" in culprit) nodes = [...nodes.filter(({ id }) => id !== culprit.id), { id: culprit.id, kind: "host" }];
  }
  return faults.giveUp();
}

/** The node or link that the error's path leads to. */
function culpritOf(
  { path = [] }: InputError,
  graph: Pick<NetworkDocument, "nodes" | "links">,
): ProblemLink | ProblemNode | undefined {
  const [list, index] = path;
  return list === "nodes" || list === "links" ? graph[list][Number(index)] : undefined;
}
