import { cablesOf, referenceTo } from "../../model/cables.ts";
import type { Change } from "../../model/change.ts";
import { FORMAT_VERSION } from "../../model/fields.ts";
import type { Flow } from "../../model/flow.ts";
import type { Link, Network } from "../../model/network.ts";
import { resolveProblem } from "../../model/resolve.ts";
import { runningProblem, type Schedule } from "../../model/schedule.ts";
import { Reach } from "./reach.ts";
import type { Equipment, Failure } from "./result.ts";

/** A failure, with what can be said of it without planning, and the change that brings it about. */
export interface Scenario {
  readonly failure: Failure;
  readonly change: Change;
}

/** One for each cable and each switch that works. */
export function listScenarios(schedule: Schedule): Scenario[] {
  const { network, flows } = resolveProblem(runningProblem(schedule));
  const users = usersByLink(network, flows);
  const scenarioOf = (equipment: Equipment, links: readonly Link[], change: Omit<Change, "version">): Scenario => {
    const indexes = Int32Array.from(([] as number[]).concat(...links.map(({ index }) => users[index]))).sort();
    const crossing: Flow[] = [];
    for (const index of indexes) if (index !== crossing.at(-1)?.index) crossing.push(flows[index]);
    return {
      failure: { equipment, ...damageTo(network, crossing, new Set(links)) },
      change: { version: FORMAT_VERSION, ...change },
    };
  };
  const linksByDefinition = new Map(schedule.links.map((definition): [object, Link[]] => [definition, []]));
  for (const link of network.links) if (!link.isDown) linksByDefinition.get(schedule.links[link.cable])?.push(link);
  const cables = cablesOf(schedule.links).flatMap((cable) => {
    const links = cable.flatMap((definition) => linksByDefinition.get(definition) ?? []);
    const updateLinks = cable.map((definition) => ({ ...referenceTo(definition), down: true }));
    return links.length > 0 ? scenarioOf({ kind: "link", ...referenceTo(cable[0]) }, links, { updateLinks }) : [];
  });
  const switches = network.nodes
    .filter(({ isSwitch, isDown }) => isSwitch && !isDown)
    .map(({ id, incoming, outgoing }) =>
      scenarioOf({ kind: "switch", id }, [...incoming, ...outgoing], { updateNodes: [{ id, down: true }] }),
    );
  return [...cables, ...switches];
}

function usersByLink({ links }: Network, flows: readonly Flow[]): number[][] {
  const users = links.map((): number[] => []);
  for (const flow of flows)
    for (const tree of flow.givenTrees) for (const { index } of tree) users[index].push(flow.index);
  return users;
}

export function importanceOf(flows: readonly { importance?: number | undefined }[]): number {
  return flows.reduce((sum, { importance = 1 }) => sum + Math.round(importance * 1e6), 0) / 1e6;
}

function damageTo(network: Network, crossing: readonly Flow[], failed: ReadonlySet<Link>): Omit<Failure, "equipment"> {
  const broken: Flow[] = [];
  const surviving: Flow[] = [];
  for (const flow of crossing) (stillArrives(flow, failed) ? surviving : broken).push(flow);
  const reach = new Reach(network, failed);
  const cutOff = broken.filter(({ source, destinations }) =>
    destinations.some((node) => !reach.connects(source, node)),
  );
  const idsOf = (flows: readonly Flow[]): string[] => flows.map(({ id }) => id);
  return {
    broken: idsOf(broken),
    importanceBroken: importanceOf(broken.map(({ definition }) => definition)),
    surviving: idsOf(surviving),
    cutOff: idsOf(cutOff),
    singlePointOfFailure: cutOff.length > 0,
  };
}

/** Each listener needs one copy, and they need not get it by the same route. */
function stillArrives({ source, destinations, givenTrees }: Flow, failed: ReadonlySet<Link>): boolean {
  if (givenTrees.length === 1) return false;
  const served = givenTrees.map((tree) => {
    const reached = new Set([source]);
    for (const link of tree) if (reached.has(link.from) && !failed.has(link)) reached.add(link.to);
    return reached;
  });
  return destinations.every((node) => served.some((reached) => reached.has(node)));
}
