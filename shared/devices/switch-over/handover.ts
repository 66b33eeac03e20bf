// Make before break, for one flow. First the nodes get its new rules beside the old. Then those where the routes part
// change over, and only then do the old rules go. Nodes are loaded in any order, so each mix of rules must be safe.

import { isDeepStrictEqual } from "node:util";
import type { TimedFlow } from "../../model/resolve.ts";
import { groupBy } from "../../support/group-by.ts";
import { inOrder } from "../config/compare.ts";
import type { NodeConfig, Output, Rule, StreamGate } from "../config/node-config.ts";
import { shareOneEntry } from "../config/shared-addresses.ts";
import type { Transmission } from "../gates/transmissions.ts";
import { type FlowIndex, type Hop, type Hops, passagesOf, TALKER } from "./hops.ts";
import { prune, type Slot, workingPart } from "./old-route.ts";

/** Every mix of so many rules that change in one stage is tried. With more, the flow stops instead. */
const MOST_CHANGING_RULES = 10;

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

  const { hops: working, slots } = workingPart(old, was, is, sides, taken);
  const reached = new Set([...working.values()].filter(({ rule }) => rule.isListener).map(({ node }) => node));
  const lasting = is.flow.destinations
    .map((node) => node.id)
    .filter((node) => was.flow.destinations.some((one) => one.id === node));
  const served = lasting.filter((node) => reached.has(node));
  const nodes = new Map(after.configuration.nodes.map((node) => [node.id, node]));
  const idle = [...old].filter(([key, hop]) => !working.has(key) && mustStay(hop, nodes.get(hop.node), fresh.has(key)));
  const lacksPort = ([, { node, rule }]: [string, Hop]): boolean =>
    rule.outputs.some(({ port }) => !nodes.get(node)?.ports.some(({ name }) => name === port));
  const running = new Map([...working, ...idle]);
  const losesHandle = ({ node, rule }: Hop): boolean => hasOtherHandle(rule, nodes.get(node)?.rules ?? []);
  if (served.length === 0 || idle.some(lacksPort) || [...running.values()].some(losesHandle)) return undefined;

  const plan = (from: Hops, all: Hops, to: Hops): Hops[] | undefined => {
    const isSafe = safetyOf(from, to, served, after);
    return stagesBetween(all, to, isSafe, (hops) => fitsBridges(hops, nodes));
  };
  const byFirstRoute = (): Hops[] | undefined => {
    const firstVlan = Math.min(...[...fresh.values()].map(({ rule }) => rule.vlan));
    const alone = unnumbered(prune(fresh, after, new Set(served), (_, { vlan }) => vlan === firstVlan));
    const [there, onwards] = [plan(working, running, alone), plan(alone, alone, fresh)];
    return there && onwards && [...there, alone, ...onwards];
  };
  // Routes cannot trade their VLANs at once. And if another node takes over the numbering, recovery functions drop the
  // new numbers until they time out. Then the first of the new routes carries the flow for a while, without numbers.
  const [oldNumbering, newNumbering] = [working, fresh].map(numberingOf);
  const isRenumbered = oldNumbering !== "" && newNumbering !== "" && oldNumbering !== newNumbering;
  const stages = (isRenumbered ? undefined : plan(working, running, fresh)) ?? byFirstRoute();
  const interrupted = lasting.filter((node) => !reached.has(node));
  return stages && { id, isRetimed: was.startNs !== is.startNs, served, interrupted, slots, stages };
}

/** The first has the new rules beside the `running` ones, and in the last the new ones carry the flow. */
function stagesBetween(
  running: Hops,
  fresh: Hops,
  isSafe: (hops: Hops) => boolean,
  fits: (hops: Hops) => boolean,
): Hops[] | undefined {
  const changing = [...fresh].filter(([key, hop]) => differs(running.get(key), hop)).map(([key]) => key);
  const hopsWith = (changed: readonly string[]): Hops =>
    mix(running, fresh, (key) => changed.includes(key) || !changing.includes(key));
  const doneBefore = (groups: readonly string[][], at: number): string[] => groups.slice(0, at).flat();
  const stagesOf = (groups: readonly string[][]): Hops[] =>
    [[], ...groups].map((_, at) => hopsWith(doneBefore(groups, at)));
  const works = (groups: readonly string[][]): boolean =>
    groups.every((group) => group.length <= MOST_CHANGING_RULES) &&
    stagesOf(groups).every(fits) &&
    groups.every((group, at) =>
      subsetsOf(group).every((some) => isSafe(hopsWith([...doneBefore(groups, at), ...some]))),
    );
  // All at once if that is safe. If not, the rule nearest to the talker goes first, or last.
  const [nearest, others] = [changing.slice(0, 1), changing.slice(1)];
  const found = [[changing], [nearest, others], [others, nearest]].find(works);
  return found && stagesOf(found);
}

/** A bridge has one forwarding entry for an address, whichever port its frames come by. */
function fitsBridges(hops: Hops, nodes: ReadonlyMap<string, NodeConfig>): boolean {
  const bridged = [...hops.values()].filter(({ node, sendings }) => !sendings && !nodes.get(node)?.bridge?.redirects);
  return [...groupBy(bridged, ({ node, rule }) => `${rule.vlan} ${node}`).values()].every((same) =>
    shareOneEntry(same.map(({ rule }) => rule)),
  );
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

/** Where frames get their sequence numbers, as text. Empty if they get none. */
function numberingOf(hops: Hops): string {
  return String([...hops.keys()].filter((key) => hops.get(key)?.rule.numbers).sort());
}

/** What both routes must carry alike. */
function framesOf({ flow }: TimedFlow, hops: Hops): unknown {
  const { mac, priority, tagPriority } = hops.get(TALKER)?.rule ?? {};
  return [flow.source.id, flow.periodNs, flow.frames, flow.size, mac, priority, tagPriority];
}

/**
 * Frames can reach a branch that is given up until the node before it is loaded. So its rule stays for now, unless the
 * switch drops frames that no rule knows.
 */
function mustStay({ rule }: Hop, node: NodeConfig | undefined, hasSuccessor: boolean): boolean {
  if (!node?.isSwitch || !node.ports.some(({ name, isDown }) => name === rule.port && !isDown)) return false;
  return hasSuccessor || !node.bridge?.policedPriorities.includes(rule.tagPriority);
}

/** Whether the `fresh` rules give its stream another handle, or its handle to another flow. */
function hasOtherHandle({ flow, vlan, handle }: Rule, fresh: readonly Rule[]): boolean {
  if (handle === undefined) return false;
  const numbered = fresh.filter((rule) => rule.handle !== undefined);
  return numbered.some((rule) => (rule.flow === flow && rule.vlan === vlan) !== (rule.handle === handle));
}

/** Whether both have a rule for the same frames, and the new one sends them another way. */
function differs(old: Hop | undefined, fresh: Hop): boolean {
  // If only one of them expects numbers, `tolerant` serves both.
  const isAlike = old?.rule.isNumbered === fresh.rule.isNumbered;
  const actionOf = ({ rule }: Hop): unknown => [
    inOrder(rule).outputs.map(({ port, vlan, isNumbered }) => [port, vlan, isAlike && isNumbered]),
    rule.numbers,
    rule.isListener,
  ];
  return old !== undefined && !isDeepStrictEqual(actionOf(old), actionOf(fresh));
}

/** The hops of both routes. Where both have a rule for the same frames, `isNew` picks one. */
function mix(old: Hops, fresh: Hops, isNew: (key: string) => boolean): Hops {
  const takesUnnumbered = numberingOf(old) !== numberingOf(fresh);
  const all = [...new Map([...old, ...fresh])];
  // One address has one stream gate in a switch, whichever port its frames come by.
  const gateOf = ({ node, rule }: Hop): StreamGate | undefined =>
    rule.gate &&
    spanning(
      [...old.values(), ...fresh.values()].flatMap((hop) =>
        hop.node === node && hop.rule.vlan === rule.vlan ? (hop.rule.gate ?? []) : [],
      ),
    );
  return new Map(
    all.map(([key, either]) => {
      const [own = either, other = either] = (isNew(key) ? [fresh, old] : [old, fresh]).map((hops) => hops.get(key));
      const rule = tolerant(own.rule, other.rule, takesUnnumbered);
      return [key, { ...own, rule: { ...rule, gate: gateOf(own) } }];
    }),
  );
}

/** `own`, such that it also takes the frames that the `other` rule expects: with sequence numbers, or without. */
function tolerant(own: Rule, other: Rule, takesUnnumbered: boolean): Rule {
  const outputs = own.outputs.map((output): Output => {
    const twin = other.outputs.find(({ port, vlan }) => port === output.port && vlan === output.vlan) ?? output;
    const recovery = output.recovery ?? twin.recovery;
    const isNumbered = other.isNumbered && !own.isNumbered ? twin.isNumbered : output.isNumbered;
    return {
      ...output,
      isNumbered,
      recovery: recovery && { ...recovery, ...(takesUnnumbered && { takesUnnumbered }) },
    };
  });
  const handle = own.handle ?? other.handle;
  return { ...own, isNumbered: own.isNumbered || other.isNumbered, outputs, ...(handle !== undefined && { handle }) };
}

/** The last of the gates, open from the first opening of any to the last closing. */
function spanning(gates: readonly StreamGate[]): StreamGate | undefined {
  const last = gates.at(-1);
  const opensNs = Math.min(...gates.map((gate) => gate.opensNs));
  const closesNs = Math.max(...gates.map((gate) => gate.opensNs + gate.openNs));
  return last && { ...last, opensNs, openNs: Math.min(closesNs - opensNs, last.periodNs) };
}

/** Whether a mix of the hops brings each frame to the `served` listeners, once, and only in times that are kept free. */
function safetyOf(old: Hops, fresh: Hops, served: readonly string[], network: FlowIndex): (hops: Hops) => boolean {
  const booked = [old, fresh].map(
    (hops) => new Set(passagesOf(hops, network).map(({ to, offsetNs }) => `${to} ${offsetNs}`)),
  );
  return (hops) => {
    const passages = passagesOf(hops, network);
    const arrivals = passages.map(({ to, hasNumber }) => ({ hop: to === undefined ? to : hops.get(to), hasNumber }));
    const reaches = (listener: string): boolean =>
      arrivals.some(
        ({ hop, hasNumber }) => hop?.node === listener && hop.rule.isListener && (hop.rule.isNumbered || !hasNumber),
      );
    // The old and the new times of a port may overlap, so one frame must not take both.
    const keepsToSlots = [...groupBy(passages, ({ port }) => port).values()].every((same) =>
      booked.some((times) => same.every(({ to, offsetNs }) => times.has(`${to} ${offsetNs}`))),
    );
    const eliminates = [...groupBy(passages, ({ to }) => to).values()].every(
      (same) =>
        same.every(({ from }) => from === same[0].from) ||
        same.every(({ output, hadNumber }) => output.recovery && hadNumber),
    );
    const isRecoverable = passages.every(
      ({ output: { recovery }, hadNumber }) => !recovery || hadNumber || recovery.takesUnnumbered,
    );
    return served.every(reaches) && isRecoverable && keepsToSlots && eliminates;
  };
}

function subsetsOf(keys: readonly string[]): string[][] {
  return keys.reduce<string[][]>((subsets, key) => [...subsets, ...subsets.map((subset) => [...subset, key])], [[]]);
}
