// Turns a simulation's options into its times, faults and conditions.

import { InputError } from "../../model/errors.ts";
import type { Flow } from "../../model/flow.ts";
import type { Link } from "../../model/network.ts";
import { Random } from "../../support/random.ts";
import { closestName } from "../../support/spelling.ts";
import { formatNs, quote } from "../../support/text.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import { commonMultiple } from "../gates/timebase.ts";
import { type Conditions, wireNs } from "./network.ts";
import type { CutCable, SimulateOptions } from "./options.ts";
import type { Faults } from "./talkers.ts";

/** Transmissions: what a run keeps to unless it is given a duration, and what it cannot pass. */
const TRANSMISSIONS = { usual: 1_000_000, most: 20_000_000 };
/** A babbling port sends no more frames than this, and through a switch-over so many times more. */
const BABBLED_FRAMES = 20_000;
const LONGEST_BABBLE = 20;
/** Periods after a fault, to show whether a flow recovers. */
const RECOVERY_PERIODS = 6;

export interface Scenario {
  readonly durationNs: number;
  /** Counted from the start of the run. With a switch-over, talkers babble through that instead. */
  readonly faultsFrom: (startNs: number, switchOver?: { loadNs: number; switchNs: number }) => Faults;
}

export function scenarioOf(revisions: readonly DeployedSchedule[], options: SimulateOptions): Scenario {
  const flows = new Map(revisions.flatMap((deployed) => deployed.flows.map((flow) => [flow.id, flow])));
  const perNs = Math.max(
    ...revisions.map(({ timedFlows }) =>
      timedFlows.reduce((sum, { flow, route }) => sum + (flow.frames * route.links.length) / flow.periodNs, 0),
    ),
  );
  const affordableNs = options.durationNs ?? Math.floor(TRANSMISSIONS.usual / perNs);
  const periodOf = (flow: Flow, given?: number): number => given ?? (3 * flow.periodNs <= affordableNs ? 1 : 0);
  const find = (id: string, place: string): Flow => known(flows, id, place, "running flow");
  const late = (options.late ?? []).map(({ flow: id, byNs, period }) => {
    const flow = find(id, "late");
    return { flow, period: periodOf(flow, period), byNs };
  });
  const lost = (options.lose ?? []).map(({ flow: id, at, period }) => {
    const flow = find(id, "lose");
    const crossed = flow.givenTrees.flat().flatMap(({ from, to }) => [from, to]);
    const node = known(new Map(crossed.map((one) => [one.id, one])), at ?? flow.source.id, "lose", "node on its route");
    return { flow, period: periodOf(flow, period), byNs: 0, at: node.id };
  });
  const babbling = (options.babble ?? []).map((talker) => babbleOf(revisions[revisions.length - 1], talker, periodOf));
  const hits = [...late, ...lost, ...babbling];
  const hitNs = ({ flow, period }: (typeof hits)[number]): number =>
    period * flow.periodNs + (flow.definition.startNs ?? 0);

  const periodsNs = [...flows.values()].map(({ periodNs }) => periodNs);
  const longestNs = periodsNs.reduce((most, ns) => Math.max(most, ns), 1);
  const spanNs = Math.min(Number(commonMultiple(periodsNs)), 4 * longestNs);
  const wantedNs = Math.max(
    (revisions.length > 1 ? 12 : 3) * spanNs,
    ...hits.map((hit) => hitNs(hit) + hit.byNs + RECOVERY_PERIODS * Math.max(hit.flow.periodNs, spanNs)),
  );
  const leastNs = Math.max(1, ...hits.map((hit) => hitNs(hit) + 1));
  const durationNs = options.durationNs ?? Math.max(leastNs, Math.min(wantedNs, affordableNs));
  if (durationNs < leastNs) {
    throw new InputError({
      fault: "the run ends before a fault happens",
      fix: `Give a \`durationNs\` of at least ${leastNs}.`,
    });
  }
  if (durationNs * perNs > TRANSMISSIONS.most) {
    const fault = `${formatNs(durationNs)} of this network are more than ${TRANSMISSIONS.most} transmissions`;
    throw new InputError({
      fault,
      fix: `Keep the run and its faults within ${formatNs(Math.floor(TRANSMISSIONS.most / perNs))}.`,
    });
  }
  const faultsFrom: Scenario["faultsFrom"] = (startNs, switchOver) => {
    const hitIn = <Hit extends (typeof hits)[number]>(all: Hit[], id: string, period: number): Hit | undefined =>
      all.find((hit) => hit.flow.id === id && hit.period + Math.ceil(startNs / hit.flow.periodNs) === period);
    const timesOf = ({ flow, period, byNs }: (typeof hits)[number]): [number, number] => {
      const fromNs = switchOver ? switchOver.loadNs - byNs : startNs + period * flow.periodNs;
      return [
        fromNs,
        switchOver ? Math.min(switchOver.switchNs + byNs, fromNs + LONGEST_BABBLE * byNs) : fromNs + byNs,
      ];
    };
    return {
      lateNs: (id, period) => hitIn(late, id, period)?.byNs ?? 0,
      lostAt: (id, period) => hitIn(lost, id, period)?.at,
      babbling: new Map(babbling.map((babble) => [babble.flow.source.id, timesOf(babble)])),
    };
  };
  return { durationNs, faultsFrom };
}

/** It babbles through one period of its slowest flow, and so meets every window of all its flows. */
function babbleOf(
  deployed: DeployedSchedule,
  talker: string,
  periodOf: (flow: Flow) => number,
): { flow: Flow; period: number; byNs: number } {
  known(new Map(deployed.flows.map(({ source }) => [source.id, source])), talker, "babble", "talker");
  const own = deployed.timedFlows.filter(({ flow }) => flow.source.id === talker);
  const { flow } = own.reduce((slowest, timed) => (timed.flow.periodNs > slowest.flow.periodNs ? timed : slowest));
  const shortestNs = own.reduce(
    (least, one) => Math.min(least, wireNs(one.flow, one.route.trees[0].links[0])),
    Infinity,
  );
  return { flow, period: periodOf(flow), byNs: Math.min(flow.periodNs, BABBLED_FRAMES * shortestNs) };
}

export function conditionsOf(
  revisions: readonly DeployedSchedule[],
  options: SimulateOptions,
): Omit<Conditions, "onDrop"> {
  const { network } = revisions[revisions.length - 1];
  const { seed = 1, clockErrorNs = network.marginNs, bestEffortLoad = true } = options;
  const random = new Random(seed);
  // Clocks and delays do most harm at the ends of their ranges.
  const lagsNs = new Map(
    revisions.flatMap((deployed) => deployed.network.nodes.map(({ id }) => [id, random.below(2) * clockErrorNs])),
  );
  const order = new Map([...lagsNs.keys()].map((id, index) => [id, index]));
  const cut = new Set((options.cut ?? []).flatMap((cable) => linksOf(revisions, cable)));
  return {
    lagNs: (node) => lagsNs.get(node) ?? 0,
    // Drawn for each frame by itself, so that a fault changes no other frame's delay.
    delay: ({ flow, period }, node) => {
      const draw = new Random(seed + 7919 * flow.index + 104_729 * period + 1_299_709 * node.index).next();
      return Math.min(1, Math.max(0, 3 * draw - 1));
    },
    turn: (node, stage) => new Random(seed + 7919 * stage + 104_729 * (order.get(node) ?? 0)).next(),
    isCut: (link) => cut.has(link),
    bestEffortLoad,
  };
}

/** Both directions, also where they are given as two one-way links. */
function linksOf(revisions: readonly DeployedSchedule[], { from, to, id }: CutCable): Link[] {
  const hasEnds = (link: Link): boolean =>
    [from, to].every((end) => end === undefined || end === link.from.id || end === link.to.id);
  const isNamed = (from !== undefined && to !== undefined && from !== to) || id !== undefined;
  const found = revisions.map(({ network }) =>
    network.links.filter((link) => isNamed && hasEnds(link) && (id === undefined || link.id === id)),
  );
  const name = quote([from, to, id].filter((part) => part !== undefined).join(","));
  if (found.flat().length === 0) {
    throw new InputError({
      place: "cut",
      fault: `the network has no link ${name}`,
      fix: "Give its two ends, or its id.",
    });
  }
  if (found.some((links) => links.length > 2 || (links.length === 2 && links[0].from !== links[1].to))) {
    throw new InputError({
      place: "cut",
      fault: `${name} could be any of several links`,
      fix: "Give its ends and its id.",
    });
  }
  return found.flat();
}

function known<T>(byId: ReadonlyMap<string, T>, id: string, place: string, what: string): T {
  const found = byId.get(id);
  if (found !== undefined) return found;
  const meant = closestName(id, [...byId.keys()]);
  throw new InputError({
    place,
    fault: `${quote(id)} is no ${what}`,
    fix: meant ? `Did you mean ${quote(meant)}?` : "Check the id.",
  });
}
