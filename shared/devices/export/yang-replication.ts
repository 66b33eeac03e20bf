import type { Recovery, Rule } from "../config/node-config.ts";
import type { YangTree } from "./xml.ts";
import { addressOf } from "./yang-values.ts";

/** The number of a stream's entry of some kind. Entries keep theirs from one revision to the next. */
export type Numbering = (rule: Rule, vlan: number, kind?: string) => number;

/** Entries of the lists of 802.1CB. */
type Replication = Record<"identities" | "generation" | "recovery" | "tagging", YangTree[]>;

/** Frames are numbered once, replicated by forwarding, given their route's VLAN, and eliminated where copies meet. */
export function replicationOf(rules: readonly Rule[], numberOf: Numbering): Replication {
  const identities: YangTree[] = [];
  const tagged = new Map<string, Set<number>>();
  const recoveries = new Map<number, { recovery: Recovery; port: string; handles: number[] }>();
  const tag = (port: string, handle: number): void =>
    void tagged.set(port, (tagged.get(port) ?? new Set()).add(handle));
  for (const rule of rules) {
    const { vlan, isNumbered, outputs } = rule;
    const handle = numberOf(rule, vlan);
    if (isNumbered) tag(rule.port, handle);
    for (const output of outputs) {
      const { port, recovery } = output;
      if (output.isNumbered) tag(port, handle);
      if (recovery) {
        const index = numberOf(rule, output.vlan, port);
        recoveries.set(index, { recovery, port, handles: [...(recoveries.get(index)?.handles ?? []), handle] });
      }
      if (output.vlan === vlan) continue;
      identities.push({
        index: numberOf(rule, vlan, `to ${port}`),
        handle,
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
        index: numberOf(rule, rule.vlan),
        stream: [numberOf(rule, rule.vlan)],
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
      "take-no-sequence": false,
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
