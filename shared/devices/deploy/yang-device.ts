// Fits the edit of an export to the switch that was read, or says why the switch cannot take it.
import { formatNs, listIds, quote } from "../../support/text.ts";
import type { GateControlList, NodeConfig } from "../config/node-config.ts";
import { isList, OPERATION, type YangTree, type YangValue } from "../export/xml.ts";
import { yangEdit } from "../export/yang.ts";
import { switchesOf } from "../export/yang-shapes.ts";
import { streamEntriesOf } from "../export/yang-streams.ts";
import { DeviceError } from "../remote/channel.ts";
import { findAll, textAt, type XmlElement } from "../remote/xml.ts";
import { gateLimitsOf, gateTableOf, type Modules } from "../remote/yang-facts.ts";
import type { Wanted } from "./driver.ts";
import { isTree, localName, paired, ptpTimeNs } from "./yang-compare.ts";
import { ownEntries } from "./yang-entries.ts";

/** A switch, as it was read. */
export interface YangDevice {
  readonly modules: Modules;
  /** Its running configuration. */
  readonly stored: XmlElement | undefined;
  /** With their state, by name. */
  readonly interfaces: ReadonlyMap<string, XmlElement>;
  /** The `bridges` with the state of their stream gates. */
  readonly bridges: readonly XmlElement[];
}

const WITHOUT_MODULE = new Map([
  ["ieee802-dot1q-psfp-bridge", "Give its device `policing: none`"],
  ["ieee802-dot1cb-frer", "Plan without redundancy, or with routes that part and meet on other switches"],
]);

/** The whole edit. Throws a `DeviceError` if the switch lacks a port or a module, or has lower limits. */
export function editFor(device: YangDevice, { node, replaced, timebase }: Wanted): YangTree {
  checkPorts(device, node);
  const [wanted, old] = switchesOf(replaced ? [node, replaced] : [node]);
  const leftOver = node.bridge ? ownEntries(device.stored, node, node.bridge) : {};
  const edit = yangEdit(wanted, timebase, [streamEntriesOf(old, timebase), leftOver]);
  const named = JSON.stringify(edit).matchAll(/"([\w-]+):[\w-]+":/g);
  for (const module of new Set([...named].map(([, name]) => name))) {
    const fix = WITHOUT_MODULE.get(module) ?? "Deploy without `streams`, and set those up by other means";
    if (!device.modules.has(module)) throw new DeviceError(`it lacks the YANG module ${module}. ${fix}`);
  }
  const interfaces = { name: "interfaces", namespace: "", text: "", children: [...device.interfaces.values()] };
  return withoutStated(edit, { ...interfaces, children: [interfaces, ...device.bridges] });
}

function checkPorts({ interfaces }: YangDevice, { ports }: NodeConfig): void {
  // A store that starts empty knows only the ports that were configured, so its list proves nothing.
  const listsItsPorts = [...interfaces].some(
    ([name, entry]) =>
      textAt(entry, "oper-status") !== undefined ||
      (findAll(gateTableOf(entry), "admin-cycle-time").length === 0 && !ports.some((port) => port.name === name)),
  );
  for (const { name, gateList, isDown } of ports) {
    if (listsItsPorts && !isDown && !interfaces.has(name)) {
      const own = listIds([...interfaces.keys()], 12);
      throw new DeviceError(`it has no port ${quote(name)}, only ${own}. Name its ports with fromPort and toPort`);
    }
    const fault = gateList && limitFault(gateList, gateTableOf(interfaces.get(name)));
    if (fault) throw new DeviceError(`its port ${quote(name)} takes ${fault}, and plan or sync again`);
  }
}

function limitFault(list: GateControlList, table: XmlElement | undefined): string | undefined {
  const { entries = Infinity, intervalNs = Infinity, cycleNs = Infinity } = gateLimitsOf(table);
  const longestNs = list.entries.reduce((most, entry) => Math.max(most, entry.intervalNs), 0);
  const fault = (limit: string, need: string, setting: string): string =>
    `${limit}, and the list has ${need}. Give its device ${setting}`;
  if (list.entries.length > entries)
    return fault(`${entries} entries`, `${list.entries.length}`, `maxEntries ${entries}`);
  if (longestNs > intervalNs)
    return fault(`intervals up to ${formatNs(intervalNs)}`, formatNs(longestNs), `maxIntervalNs ${intervalNs}`);
  if (list.cycleNs > cycleNs)
    return fault(`cycles up to ${formatNs(cycleNs)}`, formatNs(list.cycleNs), `maxCycleNs ${cycleNs}`);
  return undefined;
}

/** Without the limits and the types of interface that the device has of its own. */
function withoutStated(tree: YangTree, found: XmlElement | undefined): YangTree {
  if (!found) return tree;
  const members = Object.entries(tree).flatMap(([member, value]): [string, YangValue][] => {
    const name = localName(member);
    const own = findAll(found, name);
    const isStated = (one: XmlElement): boolean => /[^0\s]/.test(textAt(one, "numerator") ?? one.text);
    if (name.startsWith("supported-") || (name === "type" && found.name === "interface")) {
      return own.some(isStated) ? [] : [[member, value]];
    }
    if (isTree(value))
      return [[member, withoutStated(value, own[0] && { ...own[0], children: own.flatMap((one) => one.children) })]];
    if (!isList(value) || !value.every(isTree)) return [[member, value]];
    return [[member, paired(name, value, found).pairs.map(([entry, stored]) => withoutStated(entry, stored))]];
  });
  return { ...Object.fromEntries(members), ...(tree[OPERATION] && { [OPERATION]: tree[OPERATION] }) };
}

/** The ports that say that they run another list than the wanted one, though its time has come. */
export function portsRunningOther({ interfaces }: YangDevice, { node, nowNs }: Wanted): string[] {
  return node.ports.flatMap(({ name, gateList }) => {
    const table = gateTableOf(interfaces.get(name));
    const startNs = ptpTimeNs(findAll(table, "admin-base-time").at(0));
    if (!gateList || startNs === undefined || startNs > nowNs) return [];
    const running = findAll(table, "oper-control-list")
      .flatMap((list) => (textAt(list, "index") === undefined ? list.children : list))
      .sort((a, b) => Number(textAt(a, "index")) - Number(textAt(b, "index")))
      .map((entry) => findAll(entry, "sgs-params").at(0) ?? entry)
      .map((entry) => `${textAt(entry, "gate-states-value")} ${textAt(entry, "time-interval-value")}`);
    const wanted = gateList.entries.map(({ states, intervalNs }) => `${states} ${intervalNs}`);
    const isOther = running.length > 0 && String(running) !== String(wanted);
    return isOther || textAt(table, "config-pending") === "true" ? name : [];
  });
}
