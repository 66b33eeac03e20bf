import type { Recovery, Rule } from "../config/node-config.ts";
import type { YangTree } from "./xml.ts";
import type { Numbering } from "./yang-numbers.ts";
import { addressOf } from "./yang-values.ts";

/** Entries of the lists of 802.1CB. */
type Replication = Record<"identities" | "generation" | "recovery" | "tagging", YangTree[]>;

/** Frames are numbered once, replicated by forwarding, given their route's VLAN, and eliminated where copies meet. */
export function replicationOf(rules: readonly Rule[], { handleOf, indexOf }: Numbering): Replication {
  const identities: YangTree[] = [];
  const tagged = new Map<string, Set<number>>();
  const recoveries = new Map<number, { recovery: Recovery; port: string; handles: number[] }>();
  const tag = (port: string, handle: number): void =>
    void tagged.set(port, (tagged.get(port) ?? new Set()).add(handle));
  for (const rule of rules) {
    const { vlan, isNumbered, outputs } = rule;
    if (isNumbered) tag(rule.port, handleOf(rule));
    for (const output of outputs) {
      const { port, recovery } = output;
      if (output.isNumbered) tag(port, handleOf(rule));
      if (recovery) {
        const index = indexOf("recovery", rule, output);
        recoveries.set(index, { recovery, port, handles: [...(recoveries.get(index)?.handles ?? []), handleOf(rule)] });
      }
      if (output.vlan === vlan) continue;
      identities.push({
        index: indexOf("renaming", rule, output),
        handle: handleOf(rule),
        "out-facing": { "output-port": [port] },
        "dmac-vlan-stream-identification": {
          down: { ...addressOf(rule, output.vlan), priority: rule.tagPriority },
          up: { ...addressOf(rule, vlan), priority: rule.tagPriority },
        },
      });
    }
  }
  return {
    identities,
    generation: rules
      .filter(({ numbers }) => numbers)
      .map((rule) => ({
        index: handleOf(rule),
        stream: [handleOf(rule)],
        "direction-out-facing": false,
      })),
    recovery: [...recoveries].map(([index, { recovery, port, handles }]) => ({
      index,
      stream: handles,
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
