// Loads the devices and directs the talkers during a switch-over, as an engineer would who follows its steps.

import { roundUp } from "../../support/arithmetic.ts";
import { diffDevices } from "../config/compare.ts";
import type { Configuration } from "../config/index.ts";
import { planTransition, type Transition } from "../switch-over/index.ts";
import { planSteps } from "../switch-over/steps.ts";
import { type Bench, type Run, startTalkers } from "./talkers.ts";

export interface Switching extends Transition {
  readonly before: Configuration;
  /** When the talkers start and stop. */
  readonly fromNs: number;
  readonly toNs: number;
  /** Each stage's nodes are loaded within `loadingNs` from its `loadNs`. */
  readonly times: readonly { readonly loadNs: number; readonly switchNs: number }[];
  readonly loadingNs: number;
}

/** The switch-over is half way through the run. */
export function planSwitching(
  before: Configuration,
  after: Configuration,
  durationNs: number,
  isAbrupt = false,
): Switching {
  const transition = isAbrupt ? atOnce(before, after) : planTransition(before, after);
  const { stepNs, makeBeforeBreak: later } = transition.switchOver;
  const halfNs = Math.ceil(durationNs / 2);
  const switchNs = roundUp(halfNs, Number(stepNs));
  const loadingNs = isAbrupt ? 0 : Math.floor(durationNs / 32);
  const times = transition.stages.map((stage, at) => {
    if (at === 0 || !later) return { loadNs: isAbrupt ? switchNs : switchNs - Math.ceil(durationNs / 8), switchNs };
    const loadNs = switchNs + at * later.waitNs + (at - 1) * loadingNs;
    return { loadNs, switchNs: stage === after ? roundUp(loadNs + 2 * loadingNs, Number(later.stepNs)) : switchNs };
  });
  const fromNs = switchNs - halfNs;
  return { ...transition, before, fromNs, toNs: fromNs + durationNs, times, loadingNs };
}

function atOnce(before: Configuration, after: Configuration): Transition {
  const steps = { ...planSteps(before, after).steps, stopFirst: [], skip: [], startLater: [], pauseBestEffort: [] };
  return { switchOver: steps, stages: [after], handovers: [], warnings: [] };
}

export function startSwitching(bench: Bench, switching: Switching): void {
  const { before, stages, switchOver, times, loadingNs, fromNs, toNs } = switching;
  const [{ loadNs, switchNs }] = times;
  const loadNsOf = (at: number, node: string): number =>
    times[at].loadNs + Math.floor(loadingNs * bench.conditions.turn(node, at));
  /** From when a talker sends by a stage. */
  const startNsOf = (at: number, talker: string): number =>
    at === 0 ? switchNs : at < stages.length ? loadNsOf(at, talker) : Infinity;
  const [stopped, started] = [new Set(switchOver.stopFirst), new Set(switchOver.startLater)];
  const skips = new Map(switchOver.skip.map((skip) => [skip.id, skip]));
  const common = { toNs, ...expectations(switching) };
  startTalkers(bench, before, {
    ...common,
    periodsOf: () => [fromNs, switchNs],
    leavesOut: ({ flow, startNs }, periodStartNs) =>
      stopped.has(flow)
        ? periodStartNs + startNs + switchOver.drainNs > loadNs
        : periodStartNs >= switchNs - (skips.get(flow)?.beforeNs ?? 0),
  });
  stages.forEach((stage, at) => {
    const changed = new Map(diffDevices([before, ...stages][at], stage).devices.map(({ id, ports }) => [id, ports]));
    bench.network.load(stage, (node) => ({
      loadNs: loadNsOf(at, node),
      switchNs: times[at].switchNs,
      reloaded: changed.get(node) ?? [],
      paused: switchOver.pauseBestEffort.filter((one) => one.node === node).map(({ port }) => port),
    }));
    startTalkers(bench, stage, {
      ...common,
      periodsOf: (talker) => [startNsOf(at, talker), startNsOf(at + 1, talker)],
      leavesOut: ({ flow }, periodStartNs) =>
        periodStartNs < switchNs + (started.has(flow) ? switchOver.startAfterNs : (skips.get(flow)?.afterNs ?? 0)),
    });
  });
}

/**
 * Until the last stage is loaded, a flow that is handed over takes either route, and owes frames to the listeners of
 * both.
 */
function expectations({ before, stages, handovers, times, loadingNs }: Switching): Pick<Run, "isLasting" | "dutyOf"> {
  const [old, fresh] = [before, stages[stages.length - 1]].map(
    ({ deployed }) => new Map(deployed.timedFlows.map(({ flow, route }) => [flow.id, route.latencyNs])),
  );
  const handedOver = new Map(handovers.map((handover) => [handover.id, handover]));
  const doneNs = Math.max(times[0].switchNs, times[times.length - 1].loadNs + loadingNs);
  return {
    isLasting: (flow) => old.has(flow) && fresh.has(flow),
    dutyOf: (flow, dueNs) => {
      const handover = dueNs < doneNs ? handedOver.get(flow) : undefined;
      const plannedLatencyNs = Math.max(old.get(flow) ?? 0, fresh.get(flow) ?? 0);
      return handover && { listeners: handover.served, interrupted: handover.interrupted, plannedLatencyNs };
    },
  };
}
