// What the talkers hand to their ports, faults included.
import type { TimedFlow } from "../../model/resolve.ts";
import { groupBy } from "../../support/group-by.ts";
import type { Configuration } from "../config/index.ts";
import type { Sending } from "../config/node-config.ts";
import { type Conditions, type SimulatedNetwork, wireNs } from "./network.ts";
import type { Egress, Frame } from "./port.ts";

/** A frame that was due, with what it is judged by. */
export interface DueFrame extends Frame {
  /** Its flow's start in that period, in true time. */
  readonly dueNs: number;
  readonly plannedLatencyNs: number;
  /** A fault hit it directly. */
  readonly isFaulted: boolean;
}

/** What goes wrong at the talkers. Periods count from time 0. */
export interface Faults {
  readonly lateNs: (flow: string, period: number) => number;
  readonly lostAt: (flow: string, period: number) => string | undefined;
  readonly babbling: ReadonlyMap<string, readonly [fromNs: number, toNs: number]>;
}

/** The periods in which a flow sends: those that start from `fromNs` and that `sends` allows, up to `toNs`. */
export interface Run {
  readonly fromNs: number;
  readonly toNs: number;
  readonly sends: (sending: Sending, periodStartNs: number) => boolean;
}

export interface Bench {
  readonly network: SimulatedNetwork;
  readonly conditions: Conditions;
  readonly faults: Faults;
  readonly due: DueFrame[];
}

/** A flow's way out of one port of its talker. */
interface Way {
  readonly timed: TimedFlow;
  readonly sending: Sending;
  readonly egress: Egress;
}

/** Of the configuration that was loaded last. */
function waysOf({ network }: Bench, { nodes, deployed }: Configuration): Way[] {
  const sendings = groupBy(
    nodes.flatMap((node) => node.sendings),
    ({ flow }) => flow,
  );
  return deployed.timedFlows.flatMap((timed) =>
    (sendings.get(timed.flow.id) ?? []).flatMap((sending) => {
      const egress = network.device(timed.flow.source.id).latest.egress.get(sending.port);
      return egress ? { timed, sending, egress } : [];
    }),
  );
}

export function startTalkers(bench: Bench, configuration: Configuration, run: Run): void {
  for (const [{ flow }, ways] of groupBy(waysOf(bench, configuration), ({ timed }) => timed)) {
    const [{ sending }] = ways;
    const lagNs = bench.conditions.lagNs(flow.source.id);
    const plan = (period: number): void => {
      const startNs = period * sending.periodNs + sending.startNs;
      if (startNs >= run.toNs) return;
      bench.network.at(startNs + lagNs, (nowNs) => {
        if (run.sends(sending, period * sending.periodNs)) send(bench, ways, period, nowNs);
        plan(period + 1);
      });
    };
    plan(Math.ceil(run.fromNs / sending.periodNs));
  }
}

/** Each port of a babbling talker sends its flows' frames in turn, back to back. */
export function startBabbling(bench: Bench, configuration: Configuration): void {
  const { network, faults } = bench;
  for (const [talker, [fromNs, toNs]] of faults.babbling) {
    const own = waysOf(bench, configuration).filter(({ timed }) => timed.flow.source.id === talker);
    for (const [port, turns] of groupBy(own, ({ egress }) => egress.port)) {
      network.at(fromNs, () => {
        for (let turn = 0, atNs = Math.max(fromNs, port.idleNs); atNs < toNs; turn++, atNs = port.idleNs) {
          const { timed, sending, egress } = turns[turn % turns.length];
          const frame = { flow: timed.flow, sending, period: -1, number: turn, reached: [], arrivalNs: 0, passed: [] };
          network.transmit({ frame, egress, vlan: sending.vlan, priority: sending.priority }, atNs);
        }
      });
    }
  }
}

function send(bench: Bench, ways: readonly Way[], period: number, dueNs: number): void {
  const [
    {
      timed: { flow, route },
      sending,
    },
  ] = ways;
  const { network, faults, conditions } = bench;
  const talker = flow.source.id;
  const [lateNs, lostAt] = [faults.lateNs(flow.id, period), faults.lostAt(flow.id, period)];
  const [fromNs, toNs] = faults.babbling.get(talker) ?? [Infinity, -Infinity];
  const endNs = dueNs + route.latencyNs;
  // A babbled frame can take the place of the first true one after it, at a stream gate.
  const isFaulted =
    lateNs > 0 || lostAt !== undefined || (endNs > fromNs && dueNs < toNs + route.latencyNs + flow.periodNs);
  const isSilenced = endNs > fromNs && dueNs < toNs + route.latencyNs;
  for (let number = 0; number < sending.frames; number++) {
    const plannedLatencyNs = route.latencyNs;
    const frame = {
      flow,
      sending,
      period,
      number,
      lostAt,
      reached: [],
      arrivalNs: 0,
      passed: [],
      dueNs,
      plannedLatencyNs,
      isFaulted,
    };
    bench.due.push(frame);
    if (lostAt === talker) conditions.onDrop(frame, talker, "lost");
    for (const {
      egress,
      sending: { vlan, priority },
    } of lostAt === talker || isSilenced ? [] : ways) {
      const { launchLeadNs, runsIn } = egress.port.gates.listAt(dueNs - egress.port.lagNs);
      if (launchLeadNs !== undefined && lateNs > (runsIn === "kernel" ? launchLeadNs : 0)) {
        conditions.onDrop(frame, talker, "launch-time");
      } else {
        network.at(dueNs + lateNs + number * wireNs(flow, egress.link), (nowNs) =>
          network.enqueue({ frame, egress, vlan, priority }, nowNs),
        );
      }
    }
  }
}
