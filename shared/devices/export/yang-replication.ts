import type { Stream } from "../gates/addresses.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import { ingressPort, type Rule } from "../gates/streams.ts";
import type { YangTree } from "./xml.ts";
import { addressOf } from "./yang-values.ts";

/** The number of a stream's entry of some kind. Entries keep theirs from one revision to the next. */
export type Numbering = (stream: Stream, vlan: number, kind?: string) => number;

/** Entries of the lists of 802.1CB. */
type Replication = Record<"identities" | "generation" | "recovery" | "tagging", YangTree[]>;

/** Frames are numbered once, replicated by forwarding, given their route's VLAN, and eliminated where copies meet. */
export function replicationOf(deployed: DeployedSchedule, rules: readonly Rule[], numberOf: Numbering): Replication {
  const identities: YangTree[] = [];
  const tagged = new Map<string, Set<number>>();
  const recoveries = new Map<number, { stream: Stream; port: string; handles: number[] }>();
  const tag = (port: string, handle: number): void =>
    void tagged.set(port, (tagged.get(port) ?? new Set()).add(handle));
  for (const { stream, inbound, vlan, isNumbered, outputs } of rules) {
    const handle = numberOf(stream, vlan);
    if (isNumbered) tag(ingressPort(deployed, inbound), handle);
    for (const output of outputs) {
      const { port } = output.link;
      if (output.isNumbered) tag(port, handle);
      if (output.eliminates) {
        const index = numberOf(stream, output.vlan, port);
        recoveries.set(index, { stream, port, handles: [...(recoveries.get(index)?.handles ?? []), handle] });
      }
      if (output.vlan === vlan) continue;
      identities.push({
        index: numberOf(stream, vlan, `to ${port}`),
        handle,
        "out-facing": { "output-port": [port] },
        "dmac-vlan-stream-identification": {
          down: { ...addressOf(stream, output.vlan), priority: stream.tagPriority },
          up: { ...addressOf(stream, vlan), priority: stream.tagPriority },
        },
      });
    }
  }
  return {
    identities,
    generation: rules
      .filter(({ numbers }) => numbers)
      .map(({ stream, vlan }) => ({
        index: numberOf(stream, vlan),
        stream: [numberOf(stream, vlan)],
        "direction-out-facing": false,
      })),
    recovery: [...recoveries].map(([index, { stream, port, handles }]) => ({
      index,
      stream: handles,
      port: [port],
      "direction-out-facing": true,
      algorithm: { vector: {} },
      ...recoveryLimits(stream),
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

/** The history covers all frames that can be under way, and outlives a period or two without any. */
function recoveryLimits({ flow, route }: Stream): YangTree {
  return {
    "history-length": flow.frames * (1 + Math.ceil(route.latencyNs / flow.periodNs)),
    "reset-timeout": Math.ceil((3 * flow.periodNs + route.latencyNs) / 1e6),
  };
}
