// A switch's streams in YANG: identification and replication (802.1CB), forwarding, and policing (802.1Qci).
import { createHash } from "node:crypto";
import { InputError } from "../../model/errors.ts";
import { groupBy } from "../../support/group-by.ts";
import { quote } from "../../support/text.ts";
import type { Bridge, NodeConfig, Rule, StreamGate } from "../config/node-config.ts";
import type { Timebase } from "../gates/timebase.ts";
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

/** `running` is what the switch has now, whose entries are removed. */
export function yangStreams(node: NodeConfig, bridge: Bridge, timebase: Timebase, running?: NodeConfig): YangTree {
  const entries = entriesOf(node, bridge, timebase);
  const old = running?.bridge && entriesOf(running, running.bridge, timebase);
  const list = (name: string, kind: keyof Entries): YangTree => {
    const edits = editsOf(KEYS[kind], entries[kind], old?.[kind] ?? []);
    return edits.length > 0 ? { [name]: edits } : {};
  };
  const vlans = vlansOf(node, bridge);
  const gates = list("stream-gate-instance-table", "gates");
  const component = {
    name: bridge.componentName,
    ...container("filtering-database", { ...list("filtering-entry", "forwarding"), ...vlans.registration }),
    ...vlans.allocation,
    ...container("ieee802-dot1q-psfp-bridge:stream-gates", gates),
    ...("stream-gate-instance-table" in gates && {
      "ieee802-dot1q-psfp-bridge:stream-filters": filtersOf(bridge, entries.gates),
    }),
  };
  return {
    "ieee802-dot1q-bridge:bridges": { bridge: [{ name: bridge.name, component: [component] }] },
    ...list("ieee802-dot1cb-stream-identification:stream-identity", "identities"),
    ...container("ieee802-dot1cb-frer:frer", {
      ...list("sequence-generation", "generation"),
      ...list("sequence-recovery", "recovery"),
      ...list("sequence-identification", "tagging"),
    }),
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

function entriesOf(node: NodeConfig, bridge: Bridge, timebase: Timebase): Entries {
  const { rules } = node;
  const numberOf = numbering();
  const isKnown = ({ gate, isNumbered, numbers }: Rule): boolean => gate !== undefined || isNumbered || numbers;
  const identities = rules.filter(isKnown).map((rule) => ({
    index: numberOf(rule, rule.vlan),
    handle: numberOf(rule, rule.vlan),
    "out-facing": { "input-port": [rule.port] },
    "null-stream-identification": addressOf(rule, rule.vlan),
  }));
  const forwarding = bridge.forwarding.flatMap(({ mac, vlan, ports: outputs }) => {
    const ports = outputs.map((port) => ({
      "port-ref": portNumber(node, port),
      "static-filtering-entries": { "control-element": "forward" },
    }));
    const address = addressOf({ mac }, vlan)["destination-mac"];
    const entry = { "database-id": vlan, vids: String(vlan), address, "entry-type": "static", "port-map": ports };
    return ports.length > 0 ? entry : [];
  });
  const gates = rules.flatMap((rule) =>
    rule.gate ? { "stream-gate-instance-id": numberOf(rule, rule.vlan), ...streamGate(rule, rule.gate, timebase) } : [],
  );
  const shut = {
    "stream-gate-instance-id": STRAY,
    "gate-enable": false,
    "admin-gate-states": "closed",
    // The module wants a cycle even of a gate without a list.
    "admin-cycle-time": { numerator: 1, denominator: 1000 },
  };
  const { identities: renamings, ...replication } = replicationOf(rules, numberOf);
  return {
    identities: [...identities, ...renamings],
    forwarding,
    gates: bridge.policedPriorities.length === 0 ? [] : [...gates, shut],
    ...replication,
  };
}

function streamGate({ flow, priority }: Rule, gate: StreamGate, timebase: Timebase): YangTree {
  const entries = gateIntervals(gate).map(({ isOpen, intervalNs }, index) => ({
    index,
    "operation-name": "ieee802-dot1q-psfp:set-gate-and-ipv",
    "time-interval-value": intervalNs,
    "gate-state-value": isOpen ? "open" : "closed",
    "ipv-spec": PRIORITY_NAMES[priority],
    ...(isOpen &&
      gate.wireBytes !== undefined && {
        "interval-octet-max": gate.frames * Math.max(1, gate.wireBytes - UNCOUNTED_BYTES),
      }),
  }));
  return {
    "gate-enable": true,
    "admin-gate-states": "closed",
    "admin-control-list": { "gate-control-entry": entries },
    "admin-cycle-time": cycleSeconds(gate.periodNs, `flow ${quote(flow)}`),
    "admin-base-time": ptpTime(gateBaseTimeNs(gate, timebase)),
    "config-change": true,
  };
}

/** Each stream goes through its gate. Any other frame of a scheduled priority meets one that is shut. */
function filtersOf({ policedPriorities }: Bridge, gates: readonly YangTree[]): YangTree {
  const filters = gates.flatMap(({ "stream-gate-instance-id": id }): YangTree[] => {
    const rest = { "max-sdu-size": 0, "stream-gate-ref": id };
    if (id !== STRAY)
      return [{ "stream-filter-instance-id": id, "stream-handle": id, "priority-spec": "wildcard", ...rest }];
    return policedPriorities.map((priority) => ({
      "stream-filter-instance-id": STRAY + priority,
      wildcard: [null],
      "priority-spec": PRIORITY_NAMES[priority],
      ...rest,
    }));
  });
  return { ...REPLACE, ...(filters.length > 0 && { "stream-filter-instance-table": filters }) };
}

/** Each VLAN has its ports, beside those it had, and a database of its own. In a ring, no spanning tree blocks it. */
function vlansOf(node: NodeConfig, { vlanMembers, hasLoop }: Bridge): { registration: YangTree; allocation: YangTree } {
  const members = groupBy(vlanMembers, ({ vlan }) => vlan);
  if (members.size === 0) return { registration: {}, allocation: {} };
  const vids = [...members.keys()];
  const member = { "registrar-admin-control": "fixed-new-ignored", "vlan-transmitted": "tagged" };
  const registrations = [...members].map(([vlan, ports]) => ({
    "database-id": vlan,
    vids: String(vlan),
    "entry-type": "static",
    "port-map": ports.flatMap(({ port }) =>
      port === undefined ? [] : { "port-ref": portNumber(node, port), "static-vlan-registration-entries": member },
    ),
  }));
  return {
    registration: { "vlan-registration-entry": registrations },
    allocation: {
      "bridge-vlan": { vlan: vids.map((vid) => ({ vid })), "vid-to-fid": vids.map((vid) => ({ vid, fid: vid })) },
      ...(hasLoop && { "bridge-mst": { "fid-to-mstid": vids.map((fid) => ({ fid, mstid: TE_MSTID })) } }),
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

function portNumber({ id, ports }: NodeConfig, port: string): number {
  const number = ports.find(({ name }) => name === port)?.number;
  if (number !== undefined) return number;
  throw new InputError({ place: `node ${quote(id)}`, fault: `its portNumbers lack ${quote(port)}`, fix: "Add it." });
}
