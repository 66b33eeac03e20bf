import type { Configuration } from "../config/index.ts";
import { type Drop, judge, type SimulatedFlow } from "./flow-results.ts";
import { type Conditions, SimulatedNetwork } from "./network.ts";
import type { SimulateOptions } from "./options.ts";
import { conditionsOf, scenarioOf } from "./scenario.ts";
import { planSwitching, startSwitching } from "./switching.ts";
import { type Bench, startBabbling, startTalkers } from "./talkers.ts";

export interface RunResult {
  readonly durationNs: number;
  readonly flows: SimulatedFlow[];
  readonly drops: Drop[];
  /** Of the switch-over. */
  readonly warnings: string[];
}

/** Runs one configuration, or switches over from the first of two to the second. `onSend` sees every transmission. */
export function runConfigurations(
  configurations: readonly Configuration[],
  options: SimulateOptions,
  onSend?: Conditions["onSend"],
): RunResult {
  const revisions = configurations.map(({ deployed }) => deployed);
  const { durationNs, faultsFrom } = scenarioOf(revisions, options);
  const drops = new Map<string, Drop>();
  const conditions: Conditions = {
    ...conditionsOf(revisions, options),
    onSend,
    onDrop: ({ flow }, node, reason) => {
      const key = JSON.stringify([flow.id, node, reason]);
      drops.set(key, { flow: flow.id, node, reason, frames: (drops.get(key)?.frames ?? 0) + 1 });
    },
  };
  const [first, second] = [configurations[0], configurations.at(1)];
  const switching = second && planSwitching(first, second, durationNs, options.abrupt);
  const { fromNs = 0, toNs = durationNs, times = [] } = switching ?? {};
  const network = new SimulatedNetwork(conditions);
  const bench: Bench = { network, conditions, faults: faultsFrom(fromNs, times.at(0)), due: [] };
  network.load(first);
  if (switching) startSwitching(bench, switching);
  else startTalkers(bench, first, { toNs, periodsOf: () => [0, Infinity] });
  if (options.spanningTree) network.sendControlFrames(fromNs);
  startBabbling(bench, second ?? first);
  network.run(toNs + graceNs(configurations));
  const marginNs = Math.max(...revisions.map(({ network }) => network.marginNs));
  const warnings = [...(switching?.warnings ?? [])];
  if (times.some(({ switchNs }) => switchNs >= toNs)) {
    warnings.push("The run ends before the last stage of the switch-over takes over. Give a longer `durationNs`.");
  }
  return { durationNs, flows: judge(revisions, bench.due, marginNs), drops: [...drops.values()], warnings };
}

/** How long after the talkers' last frame the run goes on, so that a late frame is told from a lost one. */
function graceNs(configurations: readonly Configuration[]): number {
  const timedFlows = configurations.flatMap(({ deployed }) => deployed.timedFlows);
  const marginNs = configurations[0].deployed.network.marginNs;
  return (
    timedFlows.reduce((most, { flow, route }) => Math.max(most, route.latencyNs + 8 * flow.periodNs), 0) + 2 * marginNs
  );
}
