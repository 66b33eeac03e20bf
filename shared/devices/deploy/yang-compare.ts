// Holds an edit against what a switch stores: where they differ, and the part of the edit that mends it.
import { groupBy } from "../../support/group-by.ts";
import { quote } from "../../support/text.ts";
import { IDENTITY_LEAVES, isList, OPERATION, type YangTree, type YangValue } from "../export/xml.ts";
import { excerpt } from "../remote/channel.ts";
import { findAll, textAt, type XmlElement } from "../remote/xml.ts";

/** An entry's keys are its first members. Most lists have one. */
const KEY_COUNTS = new Map([
  ["filtering-entry", 3],
  ["vlan-registration-entry", 2],
  ["sequence-identification", 2],
]);
/** The modules' defaults that an edit can have. A server need not show those. */
const DEFAULTS = new Set(["admin-gate-states 255", "gate-enable false", "history-length 2", "take-no-sequence false"]);
const ADDRESS_LEAVES = new Set(["address", "destination-mac", "source-mac"]);
const NS_PER_SECOND = 1_000_000_000n;

export interface Comparison {
  /** Undefined if nothing differs. */
  readonly edit: YangTree | undefined;
  readonly differences: string[];
}

/** `nowNs` is as in `Wanted`. Without it, a base time must be the very one. */
export function compareYang(wanted: YangTree, stored: XmlElement | undefined, nowNs?: bigint): Comparison {
  const differences: string[] = [];

  const editOf = (tree: YangTree, found: XmlElement | undefined, place: string, isEntry: boolean): YangTree[] => {
    const note = (difference: string): void => void differences.push(`${place}: ${difference}`);
    if (tree[OPERATION] === "remove" || tree[OPERATION] === "delete") {
      if (found) note("is left over");
      // NETCONF 1.0 has only this one, for which the entry must exist.
      return found ? [{ ...tree, [OPERATION]: "delete" }] : [];
    }
    const isGate = "admin-base-time" in tree;
    if (isGate || tree[OPERATION] || (isEntry && !found)) {
      const faults = faultsOf(tree, found, false, nowNs);
      if (faults.length === 0) return [];
      const more = faults.length > 1 ? `, and ${faults.length - 1} more` : "";
      const isMissing = isGate ? findAll(found, "admin-control-list").length === 0 : !found;
      if (isEntry && !found) note(place.startsWith("port ") ? "is not configured" : "is missing");
      else
        note(`${isGate && !isEntry ? "gate list " : ""}${isMissing ? "is missing" : `differs (${faults[0]}${more})`}`);
      return [tree];
    }
    const countBefore = differences.length;
    const members = Object.entries(tree).flatMap(([member, value]): [string, YangValue][] => {
      const name = localName(member);
      if (isTree(value))
        return editOf(value, findAll(found, name).at(0), place || name, false).map((one) => [member, one]);
      if (!isList(value) || !value.every(isTree)) {
        if (!isIgnored(name)) for (const fault of leafFaults(name, value, found)) note(fault);
        return [[member, value]];
      }
      const edits = paired(name, value, found).pairs.flatMap(([entry, own, label]) =>
        editOf(entry, own, name === "port-map" ? `${place}, ${label}` : label, true),
      );
      return edits.length > 0 ? [[member, edits]] : [];
    });
    return differences.length > countBefore ? [Object.fromEntries(members)] : [];
  };

  return { edit: editOf(wanted, stored, "", false).at(0), differences };
}

/** Within a part that is replaced, a further entry of a list is a fault too. */
function faultsOf(tree: YangTree, found: XmlElement | undefined, isReplaced: boolean, nowNs?: bigint): string[] {
  if (tree[OPERATION] === "remove" || tree[OPERATION] === "delete") return found ? ["is left over"] : [];
  const isWhole = isReplaced || tree[OPERATION] === "replace";
  const members = Object.entries(tree);
  if (members.length === 0 && isWhole) {
    return (found?.children ?? []).flatMap(({ name, children }) => (children.length > 0 ? `${name} is left over` : []));
  }
  return members.flatMap(([member, value]) => {
    const name = localName(member);
    if (isIgnored(name)) return [];
    if (name === "admin-base-time") return baseTimeFaults(tree, found, nowNs);
    if (isTree(value)) {
      const own = findAll(found, name).at(0);
      return "numerator" in value ? fractionFaults(name, value, own) : faultsOf(value, own, isWhole, nowNs);
    }
    if (!isList(value) || !value.every(isTree)) return leafFaults(name, value, found);
    const { pairs, others } = paired(name, value, found);
    return [
      ...pairs.flatMap(([entry, own, label]) => {
        const faults = faultsOf(entry, own, isWhole, nowNs);
        return own ? faults.map((fault) => `${label} ${fault}`) : faults.length > 0 ? `${label} is missing` : [];
      }),
      ...(isWhole ? others.map((label) => `${label} is left over`) : []),
    ];
  });
}

/** A device clears the trigger, and its limits are its own. */
function isIgnored(leaf: string): boolean {
  return leaf === "config-change" || leaf.startsWith("supported-");
}

export function localName(member: string): string {
  return member.slice(member.indexOf(":") + 1);
}

export function isTree(value: YangValue): value is YangTree {
  return typeof value === "object" && value !== null && !isList(value);
}

/** Each wanted entry of a list with the stored one and a label for people, and the labels of the other stored ones. */
export function paired(
  list: string,
  entries: readonly YangTree[],
  parent: XmlElement | undefined,
): { pairs: [YangTree, XmlElement | undefined, string][]; others: string[] } {
  const keys = Object.keys(entries.at(0) ?? {}).slice(0, KEY_COUNTS.get(list) ?? 1);
  const labelOf = (textOf: (key: string) => string): string => {
    const values = keys.map((key) => plain(key, textOf(key))).join(" ");
    return list === "interface" ? `port ${quote(values)}` : `${list} ${values}`.trim();
  };
  const stored = groupBy(findAll(parent, list), (own) => labelOf((key) => textAt(own, key) ?? ""));
  const pairs = entries.map((entry): [YangTree, XmlElement | undefined, string] => {
    const label = labelOf((key) => textOfLeaf(entry[key]));
    return [entry, stored.get(label)?.[0], label];
  });
  for (const [, , label] of pairs) stored.delete(label);
  return { pairs, others: [...stored.keys()].map(excerpt) };
}

function textOfLeaf(value: YangValue): string {
  return typeof value === "object" ? "" : String(value);
}

/** The one spelling of a value that has several. */
function plain(leaf: string, text: string): string {
  if (IDENTITY_LEAVES.has(leaf)) return localName(text.trim());
  return ADDRESS_LEAVES.has(leaf) ? text.trim().toUpperCase().replaceAll(":", "-") : text.trim();
}

/** Of a leaf, or of a list of them in any order. */
function leafFaults(name: string, value: YangValue, parent: XmlElement | undefined): string[] {
  const wanted = (isList(value) ? value : [value]).map((one) => plain(name, textOfLeaf(one))).sort();
  const stored = findAll(parent, name)
    .map(({ text }) => plain(name, text))
    .sort();
  if (JSON.stringify(stored) === JSON.stringify(wanted)) return [];
  if (parent && stored.length === 0 && DEFAULTS.has(`${name} ${wanted[0]}`)) return [];
  return [
    stored.length === 0 ? `${name} is missing` : `${name} is ${excerpt(stored.join(" "))}, not ${wanted.join(" ")}`,
  ];
}

function integerAt(element: XmlElement | undefined, leaf: string): bigint | undefined {
  const text = textAt(element, leaf) ?? "";
  return /^\d{1,20}$/.test(text) ? BigInt(text) : undefined;
}

/** A device may cancel it down. */
function fractionFaults(name: string, wanted: YangTree, found: XmlElement | undefined): string[] {
  const [numerator, denominator] = [integerAt(found, "numerator"), integerAt(found, "denominator")];
  if (numerator === undefined || !denominator) return [`${name} is missing`];
  const [above, below] = [wanted.numerator, wanted.denominator].map((value) => BigInt(textOfLeaf(value)));
  return numerator * below === above * denominator
    ? []
    : [`${name} is ${numerator}/${denominator} s, not ${above}/${below}`];
}

/** In the shape of any revision. */
export function ptpTimeNs(time: XmlElement | undefined): bigint | undefined {
  const seconds = integerAt(time, "seconds");
  const ns = integerAt(time, "nanoseconds") ?? integerAt(time, "fractional-seconds") ?? 0n;
  return seconds === undefined ? undefined : seconds * NS_PER_SECOND + ns;
}

function baseTimeFaults(gate: YangTree, found: XmlElement | undefined, nowNs: bigint | undefined): string[] {
  const integersOf = (member: string): bigint[] =>
    Object.values(gate[member] as YangTree).map((value) => BigInt(textOfLeaf(value)));
  const [[seconds, ns], [numerator, denominator]] = [integersOf("admin-base-time"), integersOf("admin-cycle-time")];
  const [wantedNs, storedNs] = [seconds * NS_PER_SECOND + ns, ptpTimeNs(findAll(found, "admin-base-time").at(0))];
  if (storedNs === undefined) return ["admin-base-time is missing"];
  if (storedNs === wantedNs) return [];
  if (nowNs === undefined) return [`admin-base-time is ${storedNs}, not ${wantedNs}`];
  if (((storedNs - wantedNs) * denominator) % (numerator * NS_PER_SECOND) !== 0n) {
    return [`its cycles count from ${storedNs}, which is not in phase with the base time`];
  }
  return storedNs > nowNs ? [`it starts only at ${storedNs}`] : [];
}
