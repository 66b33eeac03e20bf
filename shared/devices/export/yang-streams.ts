// A switch's streams in YANG: identification and replication (802.1CB), forwarding, and policing (802.1Qci).
import { createHash } from "node:crypto";
import { InputError } from "../../model/errors.ts";
import type { Node } from "../../model/network.ts";
import { listIds, quote } from "../../support/text.ts";
import type { Stream } from "../gates/addresses.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import { ingressPort, type Rule, type StreamGate, type StreamTables } from "../gates/streams.ts";
import type { Timebase } from "../gates/timebase.ts";
import type { ExportInput } from "./exporter.ts";
import { hasLoop } from "./loops.ts";
import { byNode } from "./node-files.ts";
import { gateBaseTimeNs, gateIntervals } from "./stream-gates.ts";
import { OPERATION, type YangTree } from "./xml.ts";
import { type Numbering, replicationOf } from "./yang-replication.ts";
import { addressOf, cycleSeconds, ptpTime } from "./yang-values.ts";

const PRIORITY_NAMES = ["zero", "one", "two", "three", "four", "five", "six", "seven"];
/** Preamble, addresses, checksum and inter-frame gap, which are no part of the service data unit. */
const UNCOUNTED_BYTES = 36;
/** Streams' numbers stay below it. The first filter that matches counts, so those for stray frames come last. */
const STRAY = 2 ** 31 - 8;
/** The spanning tree instance that leaves its VLANs to static entries. */
const TE_MSTID = 4094;
const REPLACE = { [OPERATION]: "replace" } as const;

/** The lists that an edit adds to, with their keys. */
const KEYS = {
  identities: ["index"],
  forwarding: ["database-id", "vids", "address"],
  gates: ["stream-gate-instance-id"],
  generation: ["index"],
  recovery: ["index"],
  tagging: ["port", "direction-out-facing"],
} as const;

type Entries = Record<keyof typeof KEYS, YangTree[]>;

export function yangStreams(
  { deployed, running, timebase, warn }: ExportInput,
  tables: StreamTables,
): (node: Node) => YangTree {
  const rulesOf = byNode(tables.rules, ({ inbound }) => inbound.to);
  const oldRulesOf = byNode(running?.tables?.rules ?? [], ({ inbound }) => inbound.to);
  const unnumbered = [...rulesOf.keys()].filter(
    ({ isSwitch, definition }) => isSwitch && !definition.device?.portNumbers,
  );
  if (unnumbered.length > 0) {
    warn(
      `Forwarding entries name ports by number, and those of ${listIds(unnumbered.map(({ id }) => id))} are guessed. ` +
        "Check them, or give portNumbers in each switch's device.",
    );
  }
  const isMeshed = hasLoop(deployed.network);
  return (node) => {
    const rules = rulesOf.get(node) ?? [];
    const entries = entriesOf(deployed, node, rules, timebase);
    const filters = filtersOf(deployed, entries.gates);
    const oldNode = running?.deployed.network.nodeById.get(node.id);
    const old = running && oldNode && entriesOf(running.deployed, oldNode, oldRulesOf.get(oldNode) ?? [], timebase);
    const list = (name: string, kind: keyof Entries): YangTree => {
      const edits = editsOf(KEYS[kind], entries[kind], old?.[kind] ?? []);
      return edits.length > 0 ? { [name]: edits } : {};
    };
    const { bridgeName, componentName, policing } = deployed.hardwareOf(node);
    const vlans = vlansOf(deployed, node, rules, isMeshed);
    const isPoliced = policing !== "none";
    const gates = list("stream-gate-instance-table", "gates");
    const component = {
      name: componentName,
      ...container("filtering-database", { ...list("filtering-entry", "forwarding"), ...vlans.registration }),
      ...vlans.allocation,
      ...container("ieee802-dot1q-psfp-bridge:stream-gates", gates),
      ...((isPoliced || "stream-gate-instance-table" in gates) && {
        "ieee802-dot1q-psfp-bridge:stream-filters": filters,
      }),
    };
    return {
      "ieee802-dot1q-bridge:bridges": { bridge: [{ name: bridgeName, component: [component] }] },
      ...list("ieee802-dot1cb-stream-identification:stream-identity", "identities"),
      ...container("ieee802-dot1cb-frer:frer", {
        ...list("sequence-generation", "generation"),
        ...list("sequence-recovery", "recovery"),
        ...list("sequence-identification", "tagging"),
      }),
    };
  };
}

function container(name: string, content: YangTree): YangTree {
  return Object.keys(content).length > 0 ? { [name]: content } : {};
}

/** Replaces each entry whole, and removes those that only the running configuration has. */
function editsOf(keys: readonly string[], entries: readonly YangTree[], old: readonly YangTree[]): YangTree[] {
  const keyOf = (entry: YangTree): YangTree => Object.fromEntries(keys.map((key) => [key, entry[key]]));
  const kept = new Set(entries.map((entry) => JSON.stringify(keyOf(entry))));
  const gone = old.map(keyOf).filter((key) => !kept.has(JSON.stringify(key)));
  return [
    ...gone.map((key): YangTree => ({ ...key, [OPERATION]: "remove" })),
    ...entries.map((entry) => ({ ...entry, ...REPLACE })),
  ];
}

function entriesOf(deployed: DeployedSchedule, node: Node, rules: readonly Rule[], timebase: Timebase): Entries {
  const numberOf = numbering();
  const portNumber = portNumbering(deployed, node);
  const isKnown = ({ gate, isNumbered, numbers }: Rule): boolean => gate !== undefined || isNumbered || numbers;
  const identities = rules.filter(isKnown).map(({ stream, vlan, inbound }) => ({
    index: numberOf(stream, vlan),
    handle: numberOf(stream, vlan),
    "out-facing": { "input-port": [ingressPort(deployed, inbound)] },
    "null-stream-identification": addressOf(stream, vlan),
  }));
  const forwarding = rules.flatMap(({ stream, vlan, outputs }) => {
    const ports = outputs.map(({ link }) => ({
      "port-ref": portNumber(link.port),
      "static-filtering-entries": { "control-element": "forward" },
    }));
    const address = addressOf(stream, vlan)["destination-mac"];
    const entry = { "database-id": vlan, vids: String(vlan), address, "entry-type": "static", "port-map": ports };
    return ports.length > 0 ? entry : [];
  });
  const gates = rules.flatMap(({ stream, vlan, gate }) =>
    gate ? { "stream-gate-instance-id": numberOf(stream, vlan), ...streamGate(stream, gate, timebase) } : [],
  );
  const shut = {
    "stream-gate-instance-id": STRAY,
    "gate-enable": false,
    "admin-gate-states": "closed",
    // The module wants a cycle even of a gate without a list.
    "admin-cycle-time": { numerator: 1, denominator: 1000 },
  };
  const { identities: renamings, ...replication } = replicationOf(deployed, rules, numberOf);
  return {
    identities: [...identities, ...renamings],
    forwarding,
    gates: deployed.hardwareOf(node).policing === "none" ? [] : [...gates, shut],
    ...replication,
  };
}

function streamGate({ flow, priority }: Stream, gate: StreamGate, timebase: Timebase): YangTree {
  const entries = gateIntervals(gate, flow.periodNs).map(({ isOpen, intervalNs }, index) => ({
    index,
    "operation-name": "ieee802-dot1q-psfp:set-gate-and-ipv",
    "time-interval-value": intervalNs,
    "gate-state-value": isOpen ? "open" : "closed",
    "ipv-spec": PRIORITY_NAMES[priority],
    ...(isOpen &&
      gate.wireBytes !== undefined && {
        "interval-octet-max": flow.frames * Math.max(1, gate.wireBytes - UNCOUNTED_BYTES),
      }),
  }));
  return {
    "gate-enable": true,
    "admin-gate-states": "closed",
    "admin-control-list": { "gate-control-entry": entries },
    "admin-cycle-time": cycleSeconds(flow.periodNs, `flow ${quote(flow.id)}`),
    "admin-base-time": ptpTime(gateBaseTimeNs(gate, flow.periodNs, timebase)),
    "config-change": true,
  };
}

/** Each stream goes through its gate. Any other frame of a scheduled priority meets one that is shut. */
function filtersOf({ priorities }: DeployedSchedule, gates: readonly YangTree[]): YangTree {
  const filters = gates.flatMap(({ "stream-gate-instance-id": id }): YangTree[] => {
    const rest = { "max-sdu-size": 0, "stream-gate-ref": id };
    if (id !== STRAY)
      return [{ "stream-filter-instance-id": id, "stream-handle": id, "priority-spec": "wildcard", ...rest }];
    return priorities.map((priority) => ({
      "stream-filter-instance-id": STRAY + priority,
      wildcard: [null],
      "priority-spec": PRIORITY_NAMES[priority],
      ...rest,
    }));
  });
  return { ...REPLACE, ...(filters.length > 0 && { "stream-filter-instance-table": filters }) };
}

/** Each VLAN has its ports, beside those it had, and a database of its own. In a ring, no spanning tree blocks it. */
function vlansOf(
  deployed: DeployedSchedule,
  node: Node,
  rules: readonly Rule[],
  isMeshed: boolean,
): { registration: YangTree; allocation: YangTree } {
  const portNumber = portNumbering(deployed, node);
  const members = new Map<number, Set<string>>();
  const join = (vlan: number, port: string): void => void members.set(vlan, (members.get(vlan) ?? new Set()).add(port));
  for (const { inbound, vlan, outputs } of rules) {
    join(vlan, ingressPort(deployed, inbound));
    for (const output of outputs) for (const either of [vlan, output.vlan]) join(either, output.link.port);
  }
  if (members.size === 0) return { registration: {}, allocation: {} };
  const vids = [...members.keys()];
  const member = { "registrar-admin-control": "fixed-new-ignored", "vlan-transmitted": "tagged" };
  const registrations = [...members].map(([vlan, ports]) => ({
    "database-id": vlan,
    vids: String(vlan),
    "entry-type": "static",
    "port-map": [...ports].map((port) => ({
      "port-ref": portNumber(port),
      "static-vlan-registration-entries": member,
    })),
  }));
  return {
    registration: { "vlan-registration-entry": registrations },
    allocation: {
      "bridge-vlan": { vlan: vids.map((vid) => ({ vid })), "vid-to-fid": vids.map((vid) => ({ vid, fid: vid })) },
      ...(isMeshed && { "bridge-mst": { "fid-to-mstid": vids.map((fid) => ({ fid, mstid: TE_MSTID })) } }),
    },
  };
}

function numbering(): Numbering {
  const owners = new Map<number, string>();
  return ({ mac }, vlan, kind = "") => {
    const name = `${mac} ${vlan} ${kind}`;
    let number = createHash("sha256").update(name).digest().readUInt32BE() % STRAY;
    while ((owners.get(number) ?? name) !== name) number = (number + 1) % STRAY;
    owners.set(number, name);
    return number;
  };
}

/** Unless the device gives them: the numbers that the ports' names end in, if those will do, or else their order. */
function portNumbering(deployed: DeployedSchedule, node: Node): (port: string) => number {
  const given = node.definition.device?.portNumbers;
  const names = [
    ...new Set([...node.ports.map(({ port }) => port), ...node.incoming.map((link) => ingressPort(deployed, link))]),
  ];
  const endings = names.map((name) => Number(/\d+$/.exec(name)?.[0]));
  const willDo = new Set(endings).size === names.length && endings.every((number) => number >= 1 && number <= 4095);
  const numbers = new Map(
    given ? Object.entries(given) : names.map((name, index) => [name, willDo ? endings[index] : index + 1]),
  );
  return (port) => {
    const number = numbers.get(port);
    if (number !== undefined) return number;
    throw new InputError({
      place: `node ${quote(node.id)}`,
      fault: `its portNumbers lack ${quote(port)}`,
      fix: "Add it.",
    });
  };
}
