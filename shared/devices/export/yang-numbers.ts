// The handles and indexes of a switch's streams, which stay the same from one revision to the next.
import { createHash } from "node:crypto";
import { InputError } from "../../model/errors.ts";
import { quote } from "../../support/text.ts";
import type { Output, Rule } from "../config/node-config.ts";
import { addressKey } from "../gates/addresses.ts";
import { PRIORITIES } from "../gates/classes.ts";
import { handleCount } from "../gates/stream-numbers.ts";
import type { YangSwitch } from "./yang-shapes.ts";

const HIGHEST = 2 ** 31 - 1;

export interface Numbering {
  /** Also the index of its identity and of its generation function, and the number of its gate and its filter. */
  readonly handleOf: (rule: Rule) => number;
  /** Of the identity that gives its frames another VLAN on an output, or of the recovery function there. */
  readonly indexOf: (entry: "renaming" | "recovery", rule: Rule, output: Output) => number;
  /** Of the gate for stray frames. Their filters are numbered from it, since the first filter that matches counts. */
  readonly stray: number;
}

export function numberingOf({ id, rules, ports, yang }: YangSwitch): Numbering {
  const maxStreamHandle = Math.min(yang.maxStreamHandle ?? HIGHEST, HIGHEST);
  const handles = handleCount({ ...yang, maxStreamHandle });
  const stray = maxStreamHandle + 1 - PRIORITIES.length;
  const indexes = Math.min((yang.maxStreamIndex ?? Infinity) + 1, HIGHEST + 1 - PRIORITIES.length);
  const numbers = new Map<string, number>();
  const taken = new Set<number>();
  /** The first free number below `count`, from the one that is `wanted`, or else from a hash of the name. */
  const take = (name: string, count: number, wanted?: number): number => {
    let number = numbers.get(name);
    if (number !== undefined) return number;
    number = (wanted ?? createHash("sha256").update(name).digest().readUInt32BE()) % count;
    for (let left = count; taken.has(number); number = (number + 1) % count) {
      if (--left > 0) continue;
      const fault = `its streams need more than the ${count} numbers that its range leaves them`;
      const fix =
        "Check its `maxStreamHandle` and `maxStreamIndex`, give it `policing: none`, or route fewer flows over it.";
      throw new InputError({ code: "device-limit", place: `node ${quote(id)}`, fault, fix });
    }
    taken.add(number);
    numbers.set(name, number);
    return number;
  };
  // Several rules can have one address. The first of them goes by the address alone.
  const firstRules = new Map(rules.toReversed().map((rule) => [addressKey(rule), rule]));
  const originOf = (rule: Rule): string =>
    firstRules.get(addressKey(rule)) === rule ? "" : ` from ${rule.sourceMac ?? ""} on ${rule.port}`;
  const handleOf = (rule: Rule): number => take(`${rule.mac} ${rule.vlan} ${originOf(rule)}`, handles, rule.handle);
  const indexOf: Numbering["indexOf"] = (entry, rule, output) => {
    const [vlan, kind] =
      entry === "recovery" ? [output.vlan, output.port] : [rule.vlan, `to ${output.port}${originOf(rule)}`];
    // Each port has a block of indexes above the handles, as far as the range reaches.
    const block = ports.find(({ name }) => name === output.port)?.number ?? 1;
    const wanted = rule.handle === undefined ? undefined : block * handles + rule.handle + vlan - rule.vlan;
    return take(`${rule.mac} ${vlan} ${kind}`, indexes, wanted);
  };
  // What the schedule keeps comes first, so that no other entry is in its way.
  for (const rule of rules.filter(isIdentified)) {
    if (rule.handle !== undefined && rule.handle < handles && !taken.has(rule.handle)) handleOf(rule);
  }
  return { handleOf, indexOf, stray };
}

/** The switch does more with its frames than forward them, and so needs a handle. */
export function isIdentified({ gate, isNumbered, numbers }: Rule): boolean {
  return gate !== undefined || isNumbered || numbers;
}
