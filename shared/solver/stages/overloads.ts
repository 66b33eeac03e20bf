// New timing is a fact. Where it leaves a port unable to carry its flows, some must go, and not the round.
import { type PortFault, type PortRules, portRulesOf } from "../../devices/config/port-rules.ts";
import type { Flow } from "../../model/flow.ts";
import { findLink, hopOf, type Link } from "../../model/network.ts";
import type { Past, RoundProblem } from "../../model/past.ts";
import { resolveSchedule } from "../../model/resolve.ts";
import type { PortCheck } from "../search/port-check.ts";

type IsNew = (link: Link, fault: PortFault) => boolean;

/** Those of the `retimed` flows that overload a port now. The caller takes one off before it asks for more. */
export function* overloads(
  problem: RoundProblem,
  rules: PortRules,
  ports: PortCheck,
  retimed: ReadonlySet<number>,
): Generator<readonly Flow[]> {
  const before = problem.past?.before;
  if (!before) return;
  let isNew: IsNew | undefined;
  const culpritsAt = (link: Link): Flow[] => {
    for (const fault of ports.faults(link)) {
      if (!(isNew ??= newSince(before, problem, rules))(link, fault)) continue;
      const table = rules.tableOf(link);
      const flows = table.flatMap((port) => ports.flowsOn(port).map(({ flow }) => flow));
      const culprits = flows.filter(({ id, index }) => retimed.has(index) && (fault.flows?.includes(id) ?? true));
      if (culprits.length > 0) return culprits;
    }
    return [];
  };
  // A flow that leaves can open a gap for which another port has no entries.
  for (let hasShed = true; hasShed; ) {
    hasShed = false;
    for (const link of rules.devices.network.nodes.flatMap(({ outgoing }) => outgoing)) {
      if (rules.tableOf(link)[0] !== link) continue;
      for (let culprits = culpritsAt(link); culprits.length > 0; culprits = culpritsAt(link)) {
        hasShed = true;
        yield culprits;
      }
    }
  }
}

/** Judges the former network by today's settings, since a lower limit or a further port is a choice, and stops no flow. */
function newSince(before: NonNullable<Past["before"]>, { deployment }: RoundProblem, now: PortRules): IsNew {
  const { nodeById } = now.devices.network;
  const nodes = before.nodes.map((node) => ({ ...node, device: (nodeById.get(node.id)?.definition ?? node).device }));
  const plant = { ...before, nodes, deployment, rejected: [], moved: [], stages: [] };
  const { network, timedFlows } = resolveSchedule(plant);
  const rules = portRulesOf(plant, network);
  const known = new Map<Link, string[]>();
  return (link, { rule }) => {
    const former = findLink(network, hopOf(link));
    if (!rules || !former || rules.tableOf(former).length < now.tableOf(link).length) return false;
    const flowsOn = (port: Link): typeof timedFlows => timedFlows.filter(({ route }) => route.links.includes(port));
    const broken = known.get(link) ?? [...rules.faults(former, flowsOn)].map((fault) => fault.rule);
    known.set(link, broken);
    return !broken.includes(rule);
  };
}
