import { roundUp } from "../../support/arithmetic.ts";
import { diffDevices } from "../config/compare.ts";
import type { Configuration } from "../config/index.ts";
import type { Sending } from "../config/node-config.ts";
import { planSwitchOver, type SwitchOver } from "../switch-over/steps.ts";
import { type Drop, judge, type SimulatedFlow } from "./flow-results.ts";
import { type Conditions, SimulatedNetwork } from "./network.ts";
import type { SimulateOptions } from "./options.ts";
import { conditionsOf, scenarioOf } from "./scenario.ts";
import { type Bench, startBabbling, startTalkers } from "./talkers.ts";

export interface RunResult {
  readonly durationNs: number;
  readonly flows: SimulatedFlow[];
  readonly drops: Drop[];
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
  const devices = second ? diffDevices(first, second).devices : [];
  const steps = second && planSwitchOver(first, second, devices).steps;
  const switchNs = steps ? roundUp(Math.ceil(durationNs / 2), Number(steps.stepNs)) : Infinity;
  const fromNs = steps ? switchNs - Math.ceil(durationNs / 2) : 0;
  const toNs = fromNs + durationNs;
  const network = new SimulatedNetwork(conditions);
  const bench: Bench = { network, conditions, faults: faultsFrom(fromNs), due: [] };
  network.load(first);
  if (second && steps) {
    const loadNs = options.abrupt ? switchNs : switchNs - Math.ceil(durationNs / 8);
    const [sendsOld, sendsNew] = talkersOf(options.abrupt ? undefined : steps, loadNs, switchNs);
    startTalkers(bench, first, { fromNs, toNs, sends: sendsOld });
    const configured = new Set(devices.map(({ id }) => id));
    network.load(second, (node) => ({ loadNs, switchNs, reloads: () => configured.has(node) }));
    startTalkers(bench, second, { fromNs: switchNs, toNs, sends: sendsNew });
  } else {
    startTalkers(bench, first, { fromNs, toNs, sends: () => true });
  }
  startBabbling(bench, second ?? first);
  network.run(toNs + graceNs(configurations));
  const marginNs = Math.max(...revisions.map(({ network }) => network.marginNs));
  return { durationNs, flows: judge(revisions, bench.due, marginNs), drops: [...drops.values()] };
}

type Sends = (sending: Sending, periodStartNs: number) => boolean;

/** In which periods talkers send by the old configuration and by the new, if they follow `steps`. */
function talkersOf(steps: SwitchOver | undefined, loadNs: number, switchNs: number): [Sends, Sends] {
  if (!steps) return [(_, periodStartNs) => periodStartNs < switchNs, () => true];
  const [stopped, started] = [new Set(steps.stopFirst), new Set(steps.startLater)];
  const skips = new Map(steps.skip.map((skip) => [skip.id, skip]));
  return [
    ({ flow: id, startNs }, periodStartNs) =>
      stopped.has(id)
        ? periodStartNs + startNs + steps.drainNs <= loadNs
        : periodStartNs < switchNs - (skips.get(id)?.beforeNs ?? 0),
    ({ flow: id }, periodStartNs) =>
      periodStartNs >= switchNs + (started.has(id) ? steps.startAfterNs : (skips.get(id)?.afterNs ?? 0)),
  ];
}

/** How long after the talkers' last frame the run goes on, so that a late frame is told from a lost one. */
function graceNs(configurations: readonly Configuration[]): number {
  const timedFlows = configurations.flatMap(({ deployed }) => deployed.timedFlows);
  const marginNs = configurations[0].deployed.network.marginNs;
  return (
    timedFlows.reduce((most, { flow, route }) => Math.max(most, route.latencyNs + 8 * flow.periodNs), 0) + 2 * marginNs
  );
}
