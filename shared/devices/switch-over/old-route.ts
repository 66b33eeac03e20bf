// The part of a flow's old route that can run on under the new schedule, beside the new route.

import type { Link } from "../../model/network.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import type { Tree } from "../../model/timing.ts";
import { gcd, mod } from "../../support/arithmetic.ts";
import { portKey } from "../config/index.ts";
import type { Output } from "../config/node-config.ts";
import type { Transmission } from "../gates/transmissions.ts";
import { type FlowIndex, type Hop, type Hops, type Passage, passagesOf, TALKER } from "./hops.ts";

/** A time on a link that the new schedule has not booked. */
export interface Slot {
  readonly link: Link;
  readonly transmission: Transmission;
}

export interface OldRoute {
  /** Without the branches that lead to no listener. */
  readonly hops: Hops;
  readonly slots: readonly Slot[];
}

/**
 * `hops` are the old ones, at the new start. `taken` has all that is on each link, by the link's index. With a
 * `tree`, only that route counts.
 */
export function workingPart(
  hops: Hops,
  old: TimedFlow,
  fresh: TimedFlow,
  [before, after]: readonly FlowIndex[],
  taken: readonly (readonly Transmission[])[],
  tree?: Tree,
): OldRoute {
  const listeners = new Set(fresh.flow.destinations.map(({ id }) => id));
  const blocked = new Set<Output>();
  const works = (node: string, output: Output): boolean => {
    const port = portKey(node, output.port);
    const isAsItWas = before.cables.get(port)?.equipment === after.cables.get(port)?.equipment;
    return isAsItWas && (!tree || isOn(tree, node, output)) && !blocked.has(output);
  };
  /** Undefined if the port has no room for it. */
  const slotsOf = ({ port, offsetNs }: Passage): Slot[] | undefined => {
    const list = after.cables.get(port)?.list;
    const was = before.cables
      .get(port)
      ?.list.transmissions.find(({ flow, startNs }) => flow === old.flow && startNs === old.startNs + offsetNs);
    if (!list || !was) return undefined;
    const transmission = { ...was, flow: fresh.flow, startNs: fresh.startNs + offsetNs };
    const others = taken[list.link.index];
    if (others.some((other) => covers(other, transmission))) return [];
    // The kernel would let held frames go when the list is loaded once more.
    if (list.hardware.runsIn === "kernel" && (list.hasHolds || was.queuedNs > 0)) return undefined;
    if (others.some((other) => collide(transmission, other, list.marginNs))) return undefined;
    return [{ link: list.link, transmission }];
  };
  for (;;) {
    const working = prune(hops, before, listeners, works);
    const passages = passagesOf(working, before);
    const slots = passages.map(slotsOf);
    const full = passages.filter((_, index) => !slots[index]);
    if (full.length === 0) return { hops: working, slots: slots.flatMap((some) => some ?? []) };
    // After two copies have met, the one that has no room can only be stopped before that.
    const ownOutput = (passage: Passage): Output =>
      passage.previous && passages.some((other) => other !== passage && other.output === passage.output)
        ? ownOutput(passage.previous)
        : passage.output;
    for (const passage of full) blocked.add(ownOutput(passage));
  }
}

/** The hops that lead to one of the listeners by outputs that are `allowed`. */
export function prune(
  hops: Hops,
  network: FlowIndex,
  listeners: ReadonlySet<string>,
  allowed: (node: string, output: Output) => boolean,
): Hops {
  const working = new Map<string, Hop>();
  const seen = new Set<string>();
  const leadsToListener = (key: string | undefined): boolean => {
    const hop = key === undefined ? undefined : hops.get(key);
    if (key === undefined || !hop) return false;
    if (seen.has(key)) return working.has(key);
    seen.add(key);
    const { node, rule, sendings } = hop;
    const outputs = rule.outputs.filter(
      (output) => allowed(node, output) && leadsToListener(network.nextKey(node, output)),
    );
    if (outputs.length === 0 && !(rule.isListener && listeners.has(node))) return false;
    const sent = sendings?.filter((_, index) => outputs.includes(rule.outputs[index]));
    working.set(key, { ...hop, rule: { ...rule, outputs }, sendings: sent });
    return true;
  };
  leadsToListener(TALKER);
  return working;
}

export function isOn({ links }: Tree, node: string, output: Output): boolean {
  return links.some(({ from, port }) => from.id === node && port === output.port);
}

function covers(booked: Transmission, { flow, startNs, lengthNs, queuedNs }: Transmission): boolean {
  return (
    booked.flow === flow && booked.startNs === startNs && booked.lengthNs >= lengthNs && booked.queuedNs >= queuedNs
  );
}

/** On the link, or in a queue in which one of them waits. A flow's own frame can only meet that of another period. */
function collide(one: Transmission, other: Transmission, marginNs: number): boolean {
  const [a, b] = [one, other].map(({ startNs, lengthNs, queuedNs }) => {
    const heldNs = one.priority === other.priority ? queuedNs : 0;
    return { fromNs: startNs - heldNs, lengthNs: heldNs + lengthNs + marginNs };
  });
  const stepNs = gcd(one.flow.periodNs, other.flow.periodNs);
  if (one.flow === other.flow) return Math.abs(a.fromNs - b.fromNs) + Math.max(a.lengthNs, b.lengthNs) > stepNs;
  const aheadNs = mod(b.fromNs - a.fromNs, stepNs);
  return aheadNs < a.lengthNs || stepNs - aheadNs < b.lengthNs;
}
