// A switch's streams in YANG: identification and replication (802.1CB), forwarding, and policing (802.1Qci).
import { groupBy } from "../../support/group-by.ts";
import type { Bridge, Rule } from "../config/node-config.ts";
import { lackOf } from "../config/yang-check.ts";
import type { Timebase } from "../gates/timebase.ts";
import { container, OPERATION, REPLACE, type YangTree } from "./xml.ts";
import { filteringEntries, vlansOf } from "./yang-forwarding.ts";
import { type Policing, policingOf } from "./yang-policing.ts";
import { replicationOf } from "./yang-replication.ts";
import type { YangSwitch } from "./yang-shapes.ts";
import { addressOf, macAddress, supportedLeaves } from "./yang-values.ts";

/** The lists that an edit adds to, with their keys. */
const KEYS = {
  identities: ["index"],
  forwarding: ["database-id", "vids", "address"],
  generation: ["index"],
  recovery: ["index"],
  tagging: ["port", "direction-out-facing"],
} as const;

interface Entries extends Record<keyof typeof KEYS, YangTree[]> {
  /** By component. */
  readonly policing: ReadonlyMap<string, Policing>;
}

/** Entries that a switch has now. Only their keys count. */
export interface OldEntries extends Partial<Record<keyof typeof KEYS, YangTree[]>> {
  readonly policing?: ReadonlyMap<string, Pick<Policing, "gates">>;
}

export function streamEntriesOf(node: YangSwitch | undefined, timebase: Timebase): OldEntries {
  return node?.bridge ? entriesOf(node, node.bridge, timebase) : {};
}

export function yangStreams(
  node: YangSwitch,
  bridge: Bridge,
  timebase: Timebase,
  old: readonly OldEntries[],
): YangTree {
  const entries = entriesOf(node, bridge, timebase);
  const list = (name: string, kind: keyof typeof KEYS): YangTree => {
    // Entries that the user now sets up are no longer tsnplan's to remove.
    const isOwn = kind !== "forwarding" || node.yang.setsForwarding;
    const edits = isOwn
      ? editsOf(
          KEYS[kind],
          entries[kind],
          old.flatMap((one) => one[kind] ?? []),
        )
      : [];
    return edits.length > 0 ? { [name]: edits } : {};
  };
  const vlans = vlansOf(node, bridge);
  const forwarding = {
    ...container("filtering-database", { ...list("filtering-entry", "forwarding"), ...vlans.registration }),
    ...vlans.allocation,
  };
  const { bridgeAddress } = node.yang;
  const names = new Set([...entries.policing.keys(), ...old.flatMap(({ policing }) => [...(policing?.keys() ?? [])])]);
  if (node.yang.setsForwarding) names.add(bridge.componentName);
  const component = [...names].map((name) => ({
    name,
    ...(bridgeAddress && { type: "ieee802-dot1q-bridge:c-vlan-component" }),
    ...(name === bridge.componentName && forwarding),
    ...policingEdits(
      node,
      entries.policing.get(name),
      old.flatMap(({ policing }) => policing?.get(name)?.gates ?? []),
    ),
  }));
  const identity = bridgeAddress && {
    address: macAddress(bridgeAddress),
    "bridge-type": "ieee802-dot1q-bridge:customer-vlan-bridge",
  };
  return {
    ...(names.size > 0 && {
      "ieee802-dot1q-bridge:bridges": { bridge: [{ name: bridge.name, ...identity, component }] },
    }),
    ...list("ieee802-dot1cb-stream-identification:stream-identity", "identities"),
    ...container("ieee802-dot1cb-frer:frer", {
      ...list("sequence-generation", "generation"),
      ...list("sequence-recovery", "recovery"),
      ...list("sequence-identification", "tagging"),
    }),
  };
}

function policingEdits({ yang }: YangSwitch, policing: Policing | undefined, oldGates: readonly YangTree[]): YangTree {
  const gates = editsOf(["stream-gate-instance-id"], policing?.gates ?? [], oldGates);
  if (gates.length === 0) return {};
  return {
    "ieee802-dot1q-psfp-bridge:stream-gates": {
      "stream-gate-instance-table": gates,
      ...(yang.setsSupported && supportedLeaves({})),
    },
    "ieee802-dot1q-psfp-bridge:stream-filters": policing?.filters ?? REPLACE,
  };
}

/** Replaces each entry whole, and removes those that only the running configuration has. */
function editsOf(keys: readonly string[], entries: readonly YangTree[], old: readonly YangTree[]): YangTree[] {
  const keyOf = (entry: YangTree): YangTree => Object.fromEntries(keys.map((key) => [key, entry[key]]));
  const gone = new Map(old.map(keyOf).map((key) => [JSON.stringify(key), key]));
  for (const entry of entries) gone.delete(JSON.stringify(keyOf(entry)));
  return [
    ...[...gone.values()].map((key): YangTree => ({ ...key, [OPERATION]: "remove" })),
    ...entries.map((entry) => ({ ...entry, ...REPLACE })),
  ];
}

function entriesOf(node: YangSwitch, bridge: Bridge, timebase: Timebase): Entries {
  const hasReplication = !lackOf(node, "redundancy");
  const identified = node.rules.filter(({ handle, gate }) => handle !== undefined && (hasReplication || gate));
  const streams = groupBy(identified, ({ handle = 0 }) => handle);
  const { identities: renamings, ...replication } = replicationOf(node, hasReplication ? streams : new Map());
  return {
    identities: [...[...streams].map(([handle, rules]) => identityOf(node, handle, rules)), ...renamings],
    forwarding: node.yang.setsForwarding ? filteringEntries(node, bridge) : [],
    policing: policingOf(node, bridge, streams, timebase),
    ...replication,
  };
}

function identityOf({ shape }: YangSwitch, handle: number, rules: readonly Rule[]): YangTree {
  const [{ mac, vlan, sourceMac, port, outputs }] = rules;
  return {
    index: handle,
    handle,
    "out-facing": {
      "input-port": [...new Set(rules.map((rule) => rule.port))],
      ...(shape.policesByPort && { "output-port": [outputs.at(0)?.port ?? port] }),
    },
    ...(sourceMac === undefined
      ? { "null-stream-identification": addressOf({ mac }, vlan) }
      : { "smac-vlan-stream-identification": { "source-mac": macAddress(sourceMac), tagged: "tagged", vlan } }),
  };
}
