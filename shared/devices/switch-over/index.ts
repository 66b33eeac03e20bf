import { attempt, InputError } from "../../model/errors.ts";
import type { Node } from "../../model/network.ts";
import { groupBy } from "../../support/group-by.ts";
import { diffDevices } from "../config/compare.ts";
import { type Configuration, configurationOf } from "../config/index.ts";
import { type GateList, nodeLists } from "../gates/lists.ts";
import { commonMultiple } from "../gates/timebase.ts";
import { transmissionsByLink } from "../gates/transmissions.ts";
import { type Handover, planHandover } from "./handover.ts";
import { FlowIndex } from "./hops.ts";
import { planSteps, type Steps } from "./steps.ts";

/** How flows change their routes or listeners without a stop. The devices are loaded in several stages. */
export interface MakeBeforeBreak {
  /** The flows that run on. */
  flows: string[];
  /** Their listeners that the old route no longer reaches, and that get no frame until the new one carries it. */
  interrupted: { id: string; listeners: string[] }[];
  /**
   * The nodes to load in each stage. The first is loaded before the switch-over, and the last is the new schedule's.
   */
  stages: string[][];
  /** The least time from the switch-over to the second stage, and from the end of one stage to the next. */
  waitNs: number;
  /** The last stage takes over at the base time plus a multiple of this. Digits. */
  stepNs: string;
}

/** The steps of a switch-over, in their order. */
export interface SwitchOver extends Steps {
  /** Only if there are such flows. */
  makeBeforeBreak?: MakeBeforeBreak;
}

export interface Transition {
  readonly switchOver: SwitchOver;
  /** What is loaded in each stage. The last is the new configuration. */
  readonly stages: readonly Configuration[];
  readonly handovers: readonly Handover[];
  readonly warnings: readonly string[];
}

/** How to get from one configuration to the next, with as few flows stopped as the devices allow. */
export function planTransition(before: Configuration, after: Configuration): Transition {
  const { steps, warnings } = planSteps(before, after);
  const started = new Set(steps.startLater);
  let ids = steps.stopFirst.filter((id) => started.has(id));
  const sides = ids.length > 0 ? [before, after].map((one) => new FlowIndex(one)) : [];
  while (ids.length > 0) {
    const handovers = planHandovers(ids, sides);
    if (handovers.length === 0) break;
    const staged = inStages(before, after, handovers);
    if (!Array.isArray(staged)) return staged;
    ids = staged.map(({ id }) => id);
  }
  return { switchOver: steps, stages: [after], handovers: [], warnings };
}

function planHandovers(ids: readonly string[], sides: readonly FlowIndex[]): Handover[] {
  const taken = transmissionsByLink(sides[1].configuration.deployed);
  return ids.flatMap((id) => {
    const handover = planHandover(id, sides, taken);
    for (const { link, transmission } of handover?.slots ?? []) taken[link.index].push(transmission);
    return handover ?? [];
  });
}

/** The transition, or else fewer handovers to try. */
function inStages(
  before: Configuration,
  after: Configuration,
  handovers: readonly Handover[],
): Transition | Handover[] {
  const lists = widenedLists(after, handovers);
  const fitting = handovers.filter(({ slots }) =>
    slots.every(({ link }) => !(lists.get(link.from) instanceof InputError)),
  );
  if (fitting.length < handovers.length) return fitting;
  const interim = interimConfigurations(
    after,
    handovers,
    [...lists.values()].flatMap((own) => (own instanceof InputError ? [] : own)),
  );
  const stages = [...interim, after].filter(
    (one, at, all) => one === after || nodesToLoad(one, all[at + 1]).length > 0,
  );
  const first = planSteps(before, stages[0], new Map(handovers.map(({ id, isRetimed }) => [id, isRetimed])));
  const running = handovers.filter(({ id }) => !first.steps.stopFirst.includes(id));
  if (running.length < handovers.length) return running;
  const untimed = new Map(handovers.map(({ id }) => [id, false]));
  const later = stages.slice(1).map((stage, at) => planSteps(stages[at], stage, untimed));
  if (later.some(({ steps }) => steps.stopFirst.length + steps.skip.length + steps.restart.length > 0)) {
    // Only the old routes' windows make a later stage load lists again.
    const withoutSlots = handovers.filter(({ slots }) => slots.length === 0);
    return withoutSlots.length < handovers.length ? withoutSlots : [];
  }

  const all = [first, ...later];
  // The stream gates of a new route start with the flow's first period after the switch-over.
  const lastingNs = [before, after]
    .flatMap(({ deployed }) => deployed.timedFlows.filter(({ flow }) => untimed.has(flow.id)))
    .reduce((most, { flow, route }) => Math.max(most, flow.periodNs + route.latencyNs), 0);
  const makeBeforeBreak = {
    flows: handovers.map(({ id }) => id),
    interrupted: handovers.flatMap(({ id, interrupted }) =>
      interrupted.length > 0 ? { id, listeners: [...interrupted] } : [],
    ),
    stages: stages.map((stage, at) => nodesToLoad([before, ...stages][at], stage)),
    waitNs: first.settleNs + lastingNs,
    stepNs: String(commonMultiple(later.map(({ steps }) => Number(steps.stepNs)))),
  };
  const portsOf = (field: "pauseBestEffort" | "dropsBestEffort"): Steps[typeof field] => [
    ...new Map(all.flatMap(({ steps }) => steps[field]).map((port) => [JSON.stringify(port), port])).values(),
  ];
  const bestEffort = { pauseBestEffort: portsOf("pauseBestEffort"), dropsBestEffort: portsOf("dropsBestEffort") };
  const warnings = [...new Set(all.flatMap((one) => one.warnings))];
  return { switchOver: { ...first.steps, ...bestEffort, makeBeforeBreak }, stages, handovers, warnings };
}

/** Each node's new lists with the windows of the old routes, or why it cannot have those. */
function widenedLists(
  { deployed, lists }: Configuration,
  handovers: readonly Handover[],
): Map<Node, GateList[] | InputError> {
  const slots = handovers.flatMap((handover) => handover.slots);
  const byLink = transmissionsByLink(deployed);
  for (const { link, transmission } of slots) byLink[link.index].push(transmission);
  const byNode = new Map<Node, GateList[] | InputError>(groupBy(lists, ({ link }) => link.from));
  for (const node of new Set(slots.map(({ link }) => link.from)))
    byNode.set(
      node,
      attempt(() => nodeLists(deployed, node.outgoing, byLink)),
    );
  return byNode;
}

/** The new configuration, with the handovers' rules of each stage. */
function interimConfigurations(
  { deployed, nodes }: Configuration,
  handovers: readonly Handover[],
  lists: readonly GateList[],
): Configuration[] {
  const ids = new Set(handovers.map(({ id }) => id));
  const isOther = ({ flow }: { flow: string }): boolean => !ids.has(flow);
  const count = handovers.reduce((most, { stages }) => Math.max(most, stages.length), 0);
  return Array.from({ length: count }, (_, at) => {
    const hops = handovers.flatMap(({ stages }) => [...stages[Math.min(at, stages.length - 1)].values()]);
    const hopsOf = groupBy(hops, ({ node }) => node);
    const streams = nodes.map(({ id, sendings, rules }) => {
      const own = hopsOf.get(id) ?? [];
      return {
        sendings: [...sendings.filter(isOther), ...own.flatMap((hop) => hop.sendings ?? [])],
        rules: [...rules.filter(isOther), ...own.flatMap((hop) => (hop.sendings ? [] : hop.rule))],
      };
    });
    return configurationOf(deployed, lists, streams);
  });
}

function nodesToLoad(before: Configuration, after: Configuration): string[] {
  const { devices, forwardingOnly } = diffDevices(before, after);
  return [...devices.map(({ id }) => id), ...forwardingOnly];
}
