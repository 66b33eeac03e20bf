import { hashOf, rangesOf, takeNumber } from "../config/handles.ts";
import type { Recovery, Rule } from "../config/node-config.ts";
import type { YangTree } from "./xml.ts";
import type { YangSwitch } from "./yang-shapes.ts";
import { addressOf } from "./yang-values.ts";

/** Entries of the lists of 802.1CB. */
type Replication = Record<"identities" | "generation" | "recovery" | "tagging", YangTree[]>;

/** The rules of one handle: two while a flow changes over to another ingress port, and otherwise one. */
export type Streams = ReadonlyMap<number, readonly Rule[]>;

/** Frames are numbered once, replicated by forwarding, given their route's VLAN, and eliminated where copies meet. */
export function replicationOf(node: YangSwitch, streams: Streams): Replication {
  const indexOf = indexing(node, streams);
  const identities = new Map<number, YangTree>();
  const tagged = new Map<string, Set<number>>();
  const recoveries = new Map<number, { recovery: Recovery; port: string; handles: Set<number> }>();
  const tag = (port: string, handle: number): void =>
    void tagged.set(port, (tagged.get(port) ?? new Set()).add(handle));
  for (const [handle, rules] of streams) {
    for (const rule of rules) {
      const { mac, vlan, isNumbered, outputs } = rule;
      if (isNumbered) tag(rule.port, handle);
      for (const output of outputs) {
        const { port, recovery } = output;
        if (output.isNumbered) tag(port, handle);
        if (recovery) {
          const index = indexOf(`${mac} ${output.vlan} ${port}`, port, handle + output.vlan - vlan);
          const handles = (recoveries.get(index)?.handles ?? new Set<number>()).add(handle);
          recoveries.set(index, { recovery, port, handles });
        }
        if (output.vlan === vlan) continue;
        const index = indexOf(`${mac} ${vlan} to ${port}`, port, handle);
        identities.set(index, {
          index,
          handle,
          "out-facing": { "output-port": [port] },
          "dmac-vlan-stream-identification": {
            down: { ...addressOf(rule, output.vlan), priority: rule.tagPriority },
            up: { ...addressOf(rule, vlan), priority: rule.tagPriority },
          },
        });
      }
    }
  }
  return {
    identities: [...identities.values()],
    generation: [...streams]
      .filter(([, rules]) => rules.some(({ numbers }) => numbers))
      .map(([handle]) => ({ index: handle, stream: [handle], "direction-out-facing": false })),
    recovery: [...recoveries].map(([index, { recovery, port, handles }]) => ({
      index,
      stream: [...handles],
      port: [port],
      "direction-out-facing": true,
      algorithm: { vector: {} },
      "history-length": recovery.historyLength,
      "reset-timeout": recovery.resetMs,
      "take-no-sequence": recovery.takesUnnumbered ?? false,
      "individual-recovery": false,
    })),
    tagging: [...tagged].map(([port, handles]) => ({
      port,
      "direction-out-facing": true,
      stream: [...handles],
      active: true,
      encapsulation: { "r-tag": {} },
    })),
  };
}

/** Indexes that last: a hash of the entry's name or, in a narrow range, the stream's place in a block for the port. */
function indexing(
  { id, ports, yang }: YangSwitch,
  streams: Streams,
): (name: string, port: string, handle: number) => number {
  const { isNarrow, handles, indexes } = rangesOf(yang);
  const [known, taken] = [new Map<string, number>(), new Set(streams.keys())];
  return (name, port, handle) => {
    const block = ports.find((each) => each.name === port)?.number ?? 1;
    const index =
      known.get(name) ??
      takeNumber(id, taken, indexes, isNarrow ? Math.max(0, block * handles + handle) : hashOf(name));
    known.set(name, index);
    return index;
  };
}
