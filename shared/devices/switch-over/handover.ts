// Make before break, for one flow: the stages in which its new route takes over from the old.

import { isDeepStrictEqual } from "node:util";
import type { TimedFlow } from "../../model/resolve.ts";
import type { Tree } from "../../model/timing.ts";
import type { NodeConfig, Rule } from "../config/node-config.ts";
import type { Transmission } from "../gates/transmissions.ts";
import { type FlowIndex, type Hop, type Hops, TALKER } from "./hops.ts";
import { numberingOf, stagesBetween } from "./mixes.ts";
import { isOn, prune, type Slot, workingPart } from "./old-route.ts";

export interface Handover {
  readonly id: string;
  /** It has another start, which it takes on its old route. */
  readonly isRetimed: boolean;
  /** The listeners that get every frame. */
  readonly served: readonly string[];
  /** Those of both schedules that the old route no longer reaches. */
  readonly interrupted: readonly string[];
  readonly slots: readonly Slot[];
  /** Its hops in each stage before the last. */
  readonly stages: readonly Hops[];
}

/** Undefined if the flow has to stop. `taken` has all that is on each link, by the link's index. */
export function planHandover(
  id: string,
  sides: readonly FlowIndex[],
  taken: readonly (readonly Transmission[])[],
): Handover | undefined {
  const [before, after] = sides;
  const [was, is] = sides.map(({ timed }) => timed.get(id));
  if (!was || !is) return undefined;
  const [old, fresh] = [before.hopsOf(was, is.startNs - was.startNs), after.hopsOf(is)];
  const isShared = [...old.values(), ...fresh.values()].some(({ rule }) => sides.some((side) => side.isShared(rule)));
  if (isShared || !isDeepStrictEqual(framesOf(was, old), framesOf(is, fresh))) return undefined;

  const lasting = is.flow.destinations.map((node) => node.id).filter((node) => listenersOf(old).includes(node));
  // All that works of the old routes, or else one of them, which leaves more VLANs free for the new ones.
  const trees = was.route.trees.length > 1 ? was.route.trees : [];
  const parts = [undefined, ...trees].map((tree) => workingPart(old, was, is, sides, taken, tree));
  const served = parts
    .map(({ hops }) => lasting.filter((node) => listenersOf(hops).includes(node)))
    .reduce((most, some) => (some.length > most.length ? some : most));
  if (served.length === 0) return undefined;
  const interrupted = lasting.filter((node) => !served.includes(node));
  const serving = parts.filter(({ hops }) => served.every((node) => listenersOf(hops).includes(node)));
  for (const way of [
    atOnce,
    afterClearing,
    ...is.route.trees.map((tree) => (routes: Routes) => byOneRoute(routes, tree)),
  ]) {
    for (const { hops: working, slots } of serving) {
      const running = withIdleHops(working, old, fresh, after.nodes);
      const stages = running && way({ working, running, fresh, served, network: after });
      if (stages) return { id, isRetimed: was.startNs !== is.startNs, served, interrupted, slots, stages };
    }
  }
  return undefined;
}

interface Routes {
  /** The old hops that carry the flow on, and those with the ones that frames may still reach in the first stage. */
  readonly working: Hops;
  readonly running: Hops;
  readonly fresh: Hops;
  readonly served: readonly string[];
  readonly network: FlowIndex;
}

function atOnce({ working, running, fresh, served, network }: Routes): Hops[] | undefined {
  // Recovery functions would drop the numbers of another node until they time out.
  const [was, is] = [working, fresh].map(numberingOf);
  return was && is && was !== is ? undefined : stagesBetween(working, running, fresh, served, network);
}

/** The old branches that are given up go first, where they are in the way of the new ones. */
function afterClearing(routes: Routes): Hops[] | undefined {
  const stages = atOnce({ ...routes, running: routes.working });
  return stages && (routes.running.size > routes.working.size ? [routes.running, ...stages] : stages);
}

/** One of the new routes carries the flow alone for a while, without numbers. So routes can trade their VLANs. */
function byOneRoute(routes: Routes, tree: Tree): Hops[] | undefined {
  const { fresh, served, network } = routes;
  const alone = unnumbered(prune(fresh, network, new Set(served), (node, output) => isOn(tree, node, output)));
  const there = atOnce({ ...routes, fresh: alone }) ?? afterClearing({ ...routes, fresh: alone });
  const onwards = there && atOnce({ ...routes, working: alone, running: alone });
  return there && onwards && [...there, alone, ...onwards];
}

function listenersOf(hops: Hops): string[] {
  return [...hops.values()].filter(({ rule }) => rule.isListener).map(({ node }) => node);
}

/** Undefined if the nodes can no longer hold these rules. */
function withIdleHops(working: Hops, old: Hops, fresh: Hops, nodes: FlowIndex["nodes"]): Hops | undefined {
  const idle = [...old].filter(([key, hop]) => !working.has(key) && mustStay(hop, nodes.get(hop.node), fresh.has(key)));
  const running = new Map([...working, ...idle]);
  const fits = ({ node, rule }: Hop): boolean => {
    const { ports = [], rules = [] } = nodes.get(node) ?? {};
    return (
      [rule, ...rule.outputs].every(({ port }) => ports.some(({ name }) => name === port)) &&
      !hasOtherHandle(rule, rules)
    );
  };
  return [...running.values()].every(fits) ? running : undefined;
}

function unnumbered(hops: Hops): Hops {
  return new Map(
    [...hops].map(([key, { rule, sendings, ...hop }]) => {
      const outputs = rule.outputs.map((output) => ({ ...output, isNumbered: false, recovery: undefined }));
      const plain = { ...rule, isNumbered: false, numbers: false, outputs };
      return [key, { ...hop, rule: plain, sendings: sendings?.map((sending) => ({ ...sending, isNumbered: false })) }];
    }),
  );
}

/** What both routes must carry alike. */
function framesOf({ flow }: TimedFlow, hops: Hops): unknown {
  const { mac, priority, tagPriority } = hops.get(TALKER)?.rule ?? {};
  return [flow.source.id, flow.periodNs, flow.frames, flow.size, mac, priority, tagPriority];
}

/**
 * Frames can reach a branch that is given up until the node before it is loaded, also over a cable that is only planned
 * to be down. So its rule stays for now, unless the switch does no harm with frames that no rule knows.
 */
function mustStay({ rule }: Hop, node: NodeConfig | undefined, hasSuccessor: boolean): boolean {
  if (!node?.isSwitch) return false;
  if (hasSuccessor) return true;
  if (node.bridge?.policedPriorities.includes(rule.tagPriority)) return false;
  // Only a bridge's own forwarding floods what comes in at a port that the configuration no longer has.
  return node.bridge?.redirects === false || node.ports.some(({ name, isDown }) => name === rule.port && !isDown);
}

/** Whether the `fresh` rules give its stream another handle, or its handle to another flow. */
function hasOtherHandle({ flow, vlan, handle }: Rule, fresh: readonly Rule[]): boolean {
  if (handle === undefined) return false;
  const numbered = fresh.filter((rule) => rule.handle !== undefined);
  return numbered.some((rule) => (rule.flow === flow && rule.vlan === vlan) !== (rule.handle === handle));
}
