// What Linux cannot do cleanly when it runs lists and stream gates with timers.

import { isDeepStrictEqual } from "node:util";
import { listIds } from "../../support/text.ts";
import type { Configuration } from "../config/index.ts";
import type { NodeConfig, Rule } from "../config/node-config.ts";
import { KERNEL_MARGIN_NS } from "../gates/deployed.ts";
import type { GateEntry } from "../gates/entries.ts";

/**
 * At a switch-over the kernel skips the last entry. Best-effort frames pile up in a long one, and overrun the first
 * new window.
 */
export function pilesUpBestEffort(
  entries: readonly GateEntry[],
  { classes, runsIn }: Pick<NodeConfig, "classes" | "runsIn">,
): boolean {
  const { states, intervalNs } = entries[entries.length - 1];
  return runsIn === "kernel" && (states & classes.bestEffortGates) !== 0 && intervalNs > KERNEL_MARGIN_NS;
}

/** Whether a `running` rule has the same stream gate, which a script then leaves alone. */
export function runsGate(running: readonly Rule[], rule: Rule): boolean {
  const gateOf = ({ port, mac, sourceMac, vlan, gate }: Rule): unknown => [port, mac, sourceMac, vlan, gate];
  return running.some((old) => old.mac === rule.mac && isDeepStrictEqual(gateOf(old), gateOf(rule)));
}

export function unpolicedWarnings(before: Configuration, after: Configuration): string[] {
  const running = new Map(before.nodes.map((node) => [node.id, node]));
  const unpoliced = after.nodes
    .filter(({ runsIn }) => runsIn === "kernel")
    .flatMap(({ id, rules }) =>
      rules.filter((rule) => rule.gate && !runsGate(running.get(id)?.rules ?? [], rule)).map(({ flow }) => [id, flow]),
    );
  if (unpoliced.length === 0) return [];
  const [nodes, flows] = [0, 1].map((part) => listIds([...new Set(unpoliced.map((one) => one[part]))]));
  return [
    `On ${nodes}, the kernel does not police ${flows} from when a script is loaded until its switch-over, so a faulty ` +
      "talker of those can delay other flows. Keep that time short.",
  ];
}
