// What the talkers hand to their ports, faults included.
import type { Stream } from "../gates/addresses.ts";
import type { Configuration } from "../gates/configuration.ts";
import { type Conditions, type Frame, type SimulatedNetwork, type Way, wireNs } from "./network.ts";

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
  readonly sends: (stream: Stream, periodStartNs: number) => boolean;
}

export interface Stage {
  readonly network: SimulatedNetwork;
  readonly conditions: Conditions;
  readonly faults: Faults;
  readonly due: DueFrame[];
}

export function startTalkers(stage: Stage, { tables }: Configuration, ways: readonly Way[], run: Run): void {
  const waysOf = new Map<Stream, Way[]>();
  tables.sendings.forEach(({ stream }, index) => waysOf.set(stream, [...(waysOf.get(stream) ?? []), ways[index]]));
  for (const [stream, own] of waysOf) {
    const { periodNs, source } = stream.flow;
    const lagNs = stage.conditions.lagNs(source.id);
    const plan = (period: number): void => {
      const startNs = period * periodNs + stream.startNs;
      if (startNs >= run.toNs) return;
      stage.network.at(startNs + lagNs, (nowNs) => {
        if (run.sends(stream, period * periodNs)) send(stage, stream, own, period, nowNs);
        plan(period + 1);
      });
    };
    plan(Math.ceil(run.fromNs / periodNs));
  }
}

/** Each port of a babbling talker sends its flows' frames in turn, back to back. */
export function startBabbling({ network, faults }: Stage, { tables }: Configuration, ways: readonly Way[]): void {
  for (const [talker, [fromNs, toNs]] of faults.babbling) {
    const own = tables.sendings.flatMap(({ stream: { flow } }, index) =>
      flow.source.id === talker ? { flow, way: ways[index] } : [],
    );
    for (const port of new Set(own.map(({ way }) => way.port))) {
      const turns = own.filter(({ way }) => way.port === port);
      network.at(fromNs, () => {
        for (let turn = 0, atNs = Math.max(fromNs, port.idleNs); atNs < toNs; turn++, atNs = port.idleNs) {
          const { flow, way } = turns[turn % turns.length];
          network.transmit({ flow, period: -1, number: turn, reached: [], arrivalNs: 0, passed: [] }, way, atNs);
        }
      });
    }
  }
}

function send(stage: Stage, { flow, route }: Stream, ways: readonly Way[], period: number, dueNs: number): void {
  const { network, faults, conditions } = stage;
  const talker = flow.source.id;
  const [lateNs, lostAt] = [faults.lateNs(flow.id, period), faults.lostAt(flow.id, period)];
  const [fromNs, toNs] = faults.babbling.get(talker) ?? [Infinity, -Infinity];
  const endNs = dueNs + route.latencyNs;
  // A babbled frame can take the place of the first true one after it, at a stream gate.
  const isFaulted =
    lateNs > 0 || lostAt !== undefined || (endNs > fromNs && dueNs < toNs + route.latencyNs + flow.periodNs);
  const isSilenced = endNs > fromNs && dueNs < toNs + route.latencyNs;
  for (let number = 0; number < flow.frames; number++) {
    const plannedLatencyNs = route.latencyNs;
    const frame = {
      flow,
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
    stage.due.push(frame);
    if (lostAt === talker) conditions.onDrop(frame, talker, "lost");
    for (const way of lostAt === talker || isSilenced ? [] : ways) {
      const { hasLaunchTime, hardware, marginNs } = way.port.gates.listAt(dueNs - way.port.lagNs);
      if (hasLaunchTime && lateNs > (hardware.runsIn === "kernel" ? marginNs : 0)) {
        conditions.onDrop(frame, talker, "launch-time");
      } else {
        network.at(dueNs + lateNs + number * wireNs(flow, way.output.link), (nowNs) =>
          network.enqueue(frame, way, nowNs),
        );
      }
    }
  }
}
