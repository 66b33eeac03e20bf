// A stream gate that gets another number is shut until its base time, so a running stream must keep its handle.

import { InputError } from "../../model/errors.ts";
import { sha256 } from "../../support/hash.ts";
import { quote } from "../../support/text.ts";
import { defaultVlan } from "../gates/addresses.ts";
import { PRIORITIES } from "../gates/classes.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import { handleCount } from "../gates/stream-numbers.ts";
import type { Rule, YangSettings } from "./node-config.ts";

const HIGHEST = 2 ** 31 - 1;

export interface Ranges {
  readonly isNarrow: boolean;
  /** Streams' handles, and the other indexes, are below these. */
  readonly handles: number;
  readonly indexes: number;
  /** The gate for stray frames. Their filters are numbered from it, since the first filter that matches counts. */
  readonly stray: number;
}

export function rangesOf({ maxStreamHandle = HIGHEST, maxStreamIndex = HIGHEST }: YangSettings): Ranges {
  const stray = Math.min(maxStreamHandle, HIGHEST) + 1 - PRIORITIES.length;
  return {
    isNarrow: Math.min(maxStreamHandle, maxStreamIndex) < HIGHEST,
    handles: Math.min(stray, handleCount({ maxStreamIndex })),
    indexes: Math.min(maxStreamIndex + 1, HIGHEST + 1 - PRIORITIES.length),
    stray,
  };
}

/**
 * Gives a handle to each rule that does more than forward. In a narrow range that is the number which the schedule
 * keeps for it, and otherwise a hash of its address.
 */
export function withHandles(
  node: string,
  rules: readonly Rule[],
  yang: YangSettings,
  keptNumberOf: (rule: Rule) => number | undefined,
): Rule[] {
  const { isNarrow, handles: count } = rangesOf(yang);
  const identified = rules.filter(({ gate, isNumbered, numbers }) => gate !== undefined || isNumbered || numbers);
  const [handles, taken] = [new Map<Rule, number>(), new Set<number>()];
  for (const rule of isNarrow ? identified : []) {
    const kept = keptNumberOf(rule);
    if (kept !== undefined && kept < count && !taken.has(kept)) handles.set(rule, takeNumber(node, taken, count, kept));
  }
  for (const rule of identified) {
    if (!handles.has(rule)) handles.set(rule, takeNumber(node, taken, count, hashOf(`${rule.mac} ${rule.vlan} `)));
  }
  return rules.map((rule) => (handles.has(rule) ? { ...rule, handle: handles.get(rule) } : rule));
}

/** Each further route of a redundant flow has the next VLAN, and the next number. */
export function keptNumbers(deployed: DeployedSchedule): (rule: Rule) => number | undefined {
  const numbered = deployed.schedule.flows.filter(({ streamNumber }) => streamNumber !== undefined);
  const offsets = new Map(
    numbered.map(({ id, streamNumber = 0, vlan = defaultVlan(deployed) }) => [id, streamNumber - vlan]),
  );
  return ({ flow, vlan }) => (offsets.has(flow) ? vlan + (offsets.get(flow) ?? 0) : undefined);
}

export function hashOf(name: string): number {
  return sha256(name).readUInt32BE();
}

/** The first number below `count` that is not taken, from the wanted one on. */
export function takeNumber(node: string, taken: Set<number>, count: number, wanted: number): number {
  for (let step = 0; step < count; step++) {
    const number = (wanted + step) % count;
    if (taken.has(number)) continue;
    taken.add(number);
    return number;
  }
  throw new InputError({
    code: "device-limit",
    place: `node ${quote(node)}`,
    fault: `its streams need more than the ${count} numbers that its range leaves them`,
    fix: "Check its `maxStreamHandle` and `maxStreamIndex`, give it `policing: none`, or route fewer flows over it.",
  });
}
