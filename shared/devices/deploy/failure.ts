import { listIds, quote } from "../../support/text.ts";
import type { DeployedDevice, DeployResult } from "./result.ts";

const MOST_NAMED = 30;

/** One line for each fault, and then which device runs what. */
export function failureMessage(reason: string, { devices, switchAtNs, switchOver }: DeployResult): string {
  const faults = devices.flatMap(({ id, address, fault }) => (fault ? `${quote(id)} (${address}): ${fault}.` : []));
  const changing = devices.filter(({ differences }) => differences.length > 0);
  const having = (runs: DeployedDevice["runs"], words: string): string[] => {
    const ids = changing.filter((device) => device.runs === runs).map(({ id }) => id);
    return ids.length > 0 ? [`${words}: ${listIds(ids, MOST_NAMED)}.`] : [];
  };
  const from = switchAtNs === undefined ? "" : `, from ${switchAtNs} on`;
  const state = changing.every(({ runs }) => runs === "old")
    ? ["Nothing has changed: each device runs what it ran before."]
    : [
        ...having("new", `The new schedule${from}`),
        ...having("stage", "A stage between the schedules, which carries all flows"),
        ...having("old", "What they ran before"),
        ...having("unknown", "Not known"),
        switchOver && switchAtNs !== undefined ? "The switch-over takes place, so its steps for talkers are due." : "",
        devices.some(({ runs }) => runs !== "new") ? "Run the same deployment again to complete it." : "",
      ];
  return [...faults, reason, ...state].filter(Boolean).join("\n");
}
