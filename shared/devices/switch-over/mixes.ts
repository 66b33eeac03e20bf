// The nodes of a stage are loaded in any order, so every mix of a flow's old and new rules must be safe.

import { isDeepStrictEqual } from "node:util";
import { groupBy } from "../../support/group-by.ts";
import { inOrder } from "../config/compare.ts";
import type { Output, Rule, StreamGate } from "../config/node-config.ts";
import { shareOneEntry } from "../config/shared-addresses.ts";
import { type FlowIndex, type Hop, type Hops, passagesOf } from "./hops.ts";

/** Every mix of so many rules that change in one stage is tried. With more, the flow stops instead. */
const MOST_CHANGING_RULES = 10;

/**
 * The first stage has the new rules beside the `running` ones, of which those of `working` carry the flow. In the
 * others, the nodes where the routes part change over. Undefined if no order of those is safe.
 */
export function stagesBetween(
  working: Hops,
  running: Hops,
  fresh: Hops,
  served: readonly string[],
  network: FlowIndex,
): Hops[] | undefined {
  const isSafe = safetyOf(working, fresh, served, network);
  const changing = [...fresh].filter(([key, hop]) => differs(running.get(key), hop)).map(([key]) => key);
  const hopsWith = (changed: readonly string[]): Hops =>
    mix(running, fresh, (key) => changed.includes(key) || !changing.includes(key));
  const doneBefore = (groups: readonly string[][], at: number): string[] => groups.slice(0, at).flat();
  const stagesOf = (groups: readonly string[][]): Hops[] =>
    [[], ...groups].map((_, at) => hopsWith(doneBefore(groups, at)));
  const works = (groups: readonly string[][]): boolean =>
    groups.every((group) => group.length <= MOST_CHANGING_RULES) &&
    stagesOf(groups).every((hops) => fitsBridges(hops, network)) &&
    groups.every((group, at) =>
      subsetsOf(group).every((some) => isSafe(hopsWith([...doneBefore(groups, at), ...some]))),
    );
  // All at once if that is safe. If not, the rule nearest to the talker goes first, or last.
  const [nearest, others] = [changing.slice(0, 1), changing.slice(1)];
  const found = [[changing], [nearest, others], [others, nearest]].find(works);
  return found && stagesOf(found);
}

/** A bridge has one forwarding entry for an address, whichever port its frames come by. */
function fitsBridges(hops: Hops, { nodes }: FlowIndex): boolean {
  const bridged = [...hops.values()].filter(({ node, sendings }) => !sendings && !nodes.get(node)?.bridge?.redirects);
  return [...groupBy(bridged, ({ node, rule }) => `${rule.vlan} ${node}`).values()].every((same) =>
    shareOneEntry(same.map(({ rule }) => rule)),
  );
}

/** Where frames get their sequence numbers, as text. Empty if they get none. */
export function numberingOf(hops: Hops): string {
  return String([...hops.keys()].filter((key) => hops.get(key)?.rule.numbers).sort());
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

/**
 * Whether a mix of the hops brings each frame to the `served` listeners, once, and only in times that are kept free.
 */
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
