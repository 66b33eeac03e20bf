import type { Station, Wire } from "./network.ts";
import type { Leg, Trace } from "./trace.ts";

/** A stretch of one link's time, from the flow's start. */
export type Slot = Pick<Leg, "wire" | "readyNs" | "offsetNs" | "lengthNs">;

/** Any copy may be the one that survives, so the flow books all their slots. Those closer than the margin are one. */
export function unionOfSlots(traces: readonly Trace[], marginNs: number): Slot[] {
  const slots: Slot[] = [];
  const legs = traces.flatMap((trace) => trace.legs);
  for (const leg of legs.sort((a, b) => a.wire.index - b.wire.index || a.offsetNs - b.offsetNs)) {
    const last = slots.at(-1);
    if (last?.wire !== leg.wire || leg.offsetNs >= last.offsetNs + last.lengthNs + marginNs) slots.push(leg);
    else {
      const lengthNs = Math.max(last.lengthNs, leg.offsetNs + leg.lengthNs - last.offsetNs);
      slots[slots.length - 1] = { ...last, lengthNs };
    }
  }
  return slots;
}

/** A cable that two of the routes take to one listener, although the listener can be reached without it. */
export function needlesslyShared(traces: readonly Trace[]): { wire: Wire; listener: Station } | undefined {
  const talker = traces[0].legs[0].wire.from;
  for (const [k, { wire: last }] of traces[0].arrivals.entries()) {
    const listener = last.to;
    const cables = new Set<number>();
    for (const { arrivals } of traces) {
      for (let leg: Leg | undefined = arrivals[k]; leg; leg = leg.parent) {
        const { wire } = leg;
        if (cables.has(wire.cable) && isReachable(talker, listener, wire.cable)) return { wire, listener };
        cables.add(wire.cable);
      }
    }
  }
  return undefined;
}

/** Searches from both ends in turn, so that a cable that cuts off little, as most do, costs little. */
function isReachable(talker: Station, listener: Station, withoutCable: number): boolean {
  const ahead = new Set([talker]);
  const behind = new Set([listener]);
  const toLeave = ahead.values();
  const toEnter = behind.values();
  for (;;) {
    const from = toLeave.next().value;
    const to = toEnter.next().value;
    if (!from || !to) return false;
    for (const wire of from.workingOut) {
      if (wire.cable === withoutCable) continue;
      if (wire.to === listener) return true;
      if (wire.to.forwards) ahead.add(wire.to);
    }
    for (const wire of to.workingIn) {
      if (wire.cable === withoutCable) continue;
      if (wire.from === talker) return true;
      if (wire.from.forwards) behind.add(wire.from);
    }
  }
}
