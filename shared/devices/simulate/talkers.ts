// What the talkers hand to their ports, faults included.
import type { TimedFlow } from "../../model/resolve.ts";
import { groupBy } from "../../support/group-by.ts";
import type { Configuration } from "../config/index.ts";
import type { Sending } from "../config/node-config.ts";
import { type Conditions, type SimulatedNetwork, wireNs } from "./network.ts";
import type { Egress, Frame } from "./port.ts";

/** What a flow's frames are judged by. */
export interface Duty {
  /** The ids of the nodes that must get them. */
  readonly listeners: readonly string[];
  /** Those that the steps of a switch-over leave without frames for a while. */
  readonly interrupted?: readonly string[];
  readonly plannedLatencyNs: number;
}

/** A frame that was due. */
export interface DueFrame extends Frame {
  /** Its flow's start in that period, in true time. */
  readonly dueNs: number;
  readonly duty: Duty;
  /** The steps of a switch-over kept its talker from sending it. */
  readonly isLeftOut: boolean;
  /** A fault hit it directly. */
  readonly isFaulted: boolean;
}

/** What goes wrong at the talkers. Periods count from time 0. */
export interface Faults {
  readonly lateNs: (flow: string, period: number) => number;
  readonly lostAt: (flow: string, period: number) => string | undefined;
  readonly babbling: ReadonlyMap<string, readonly [fromNs: number, toNs: number]>;
}

/** When talkers send by one configuration. All but the first two fields are for a switch-over. */
export interface Run {
  /** No frame is sent later. */
  readonly toNs: number;
  /** A talker's periods that start in this time. */
  readonly periodsOf: (talker: string) => readonly [fromNs: number, untilNs: number];
  readonly leavesOut?: (sending: Sending, periodStartNs: number) => boolean;
  /** Whether both schedules have the flow. Any other owes no frames while it is stopped. */
  readonly isLasting?: (flow: string) => boolean;
  /** In place of what its schedule says. */
  readonly dutyOf?: (flow: string, dueNs: number) => Duty | undefined;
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
  /** Unless the export sets the streams up, the tag picks the queue. */
  readonly priority: number;
}

/** Of the configuration that was loaded last. */
function waysOf({ network }: Bench, { nodes, deployed }: Configuration): Way[] {
  const sendings = groupBy(
    nodes.flatMap((node) => node.sendings),
    ({ flow }) => flow,
  );
  return deployed.timedFlows.flatMap((timed) =>
    (sendings.get(timed.flow.id) ?? []).flatMap((sending) => {
      const { egress, config } = network.device(timed.flow.source.id).latest;
      const [own, priority] = [egress.get(sending.port), config.hasStreams ? sending.priority : sending.tagPriority];
      return own ? { timed, sending, egress: own, priority } : [];
    }),
  );
}

export function startTalkers(bench: Bench, configuration: Configuration, run: Run): void {
  for (const [{ flow, route }, ways] of groupBy(waysOf(bench, configuration), ({ timed }) => timed)) {
    const [{ sending }] = ways;
    const lagNs = bench.conditions.lagNs(flow.source.id);
    const [fromNs, untilNs] = run.periodsOf(flow.source.id);
    const planned = { listeners: flow.destinations.map(({ id }) => id), plannedLatencyNs: route.latencyNs };
    const plan = (period: number): void => {
      const periodStartNs = period * sending.periodNs;
      if (periodStartNs >= untilNs || periodStartNs + sending.startNs >= run.toNs) return;
      bench.network.at(periodStartNs + sending.startNs + lagNs, (dueNs) => {
        const isLeftOut = run.leavesOut?.(sending, periodStartNs) ?? false;
        const duty = run.dutyOf?.(flow.id, dueNs) ?? planned;
        if (!isLeftOut || run.isLasting?.(flow.id)) send(bench, ways, { period, dueNs, duty, isLeftOut });
        plan(period + 1);
      });
    };
    plan(Math.ceil(fromNs / sending.periodNs));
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
          const { timed, sending, egress, priority } = turns[turn % turns.length];
          const frame = { flow: timed.flow, sending, period: -1, number: turn, reached: [], arrivalNs: 0, passed: [] };
          network.transmit({ frame, egress, vlan: sending.vlan, priority, isNumbered: sending.isNumbered }, atNs);
        }
      });
    }
  }
}

function send(
  bench: Bench,
  ways: readonly Way[],
  due: Pick<DueFrame, "period" | "dueNs" | "duty" | "isLeftOut">,
): void {
  const { network, faults, conditions } = bench;
  const { period, dueNs, duty, isLeftOut } = due;
  const [{ timed, sending }] = ways;
  const { flow } = timed;
  const talker = flow.source.id;
  const [lateNs, lostAt] = [faults.lateNs(flow.id, period), faults.lostAt(flow.id, period)];
  const [fromNs, toNs] = faults.babbling.get(talker) ?? [Infinity, -Infinity];
  const isBabbling = (afterNs: number): boolean =>
    dueNs + duty.plannedLatencyNs > fromNs && dueNs < toNs + duty.plannedLatencyNs + afterNs;
  // A babbled frame can take the place of the first true one after it, at a stream gate.
  const isFaulted = lateNs > 0 || lostAt !== undefined || isBabbling(flow.periodNs);
  for (let number = 0; number < sending.frames; number++) {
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
      duty,
      isLeftOut,
      isFaulted,
    };
    bench.due.push(frame);
    if (isLeftOut) continue;
    if (lostAt === talker) conditions.onDrop(frame, talker, "lost");
    for (const way of lostAt === talker || isBabbling(0) ? [] : ways) {
      const { egress, priority } = way;
      const { launchLeadNs, runsIn } = egress.port.gates.listAt(dueNs - egress.port.lagNs);
      if (launchLeadNs !== undefined && lateNs > (runsIn === "kernel" ? launchLeadNs : 0)) {
        conditions.onDrop(frame, talker, "launch-time");
      } else {
        const copy = { frame, egress, priority, vlan: way.sending.vlan, isNumbered: way.sending.isNumbered };
        network.at(dueNs + lateNs + number * wireNs(flow, egress.link), (nowNs) => network.enqueue(copy, nowNs));
      }
    }
  }
}
