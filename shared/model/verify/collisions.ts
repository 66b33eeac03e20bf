import { lcm } from "../arithmetic.ts";
import type { Schedule } from "../schedule.ts";
import { quote } from "../text.ts";
import type { Traffic } from "./flows.ts";
import { type Wiring, wireName } from "./network.ts";
import type { Transmissions } from "./trace.ts";

export interface LinkSums {
  lastStartsNs: number;
  leastDistancesNs: number;
}

/** All bursts on one link until its own pattern repeats. Ends include the margin. */
interface Timeline {
  readonly repeatNs: number;
  readonly startsNs: Float64Array;
  readonly endsNs: Float64Array;
  readonly flows: Int32Array;
}

/** Lays out one link at a time, reports the first collision on each, and sums what the objectives need. */
export function checkLinks(
  schedule: Schedule,
  { wires }: Wiring,
  traffic: Traffic,
  hyperperiodNs: number,
  faults: string[],
): LinkSums {
  const { marginNs = 0 } = schedule;
  const sums: LinkSums = { lastStartsNs: 0, leastDistancesNs: 0 };
  groupByWire(traffic.sent, wires.length).forEach((rows, wire) => {
    if (rows.length === 0) return;
    const { repeatNs, startsNs, endsNs } = layOut(rows, traffic, marginNs);
    // Intervals are disjoint exactly if the k-th smallest end is at most the (k+1)-th smallest start.
    startsNs.sort();
    endsNs.sort();
    const last = startsNs.length - 1;
    let collides = endsNs[last] > startsNs[0] + repeatNs;
    let leastDistanceNs = repeatNs - startsNs[last];
    for (let k = 0; k < last; k++) {
      if (endsNs[k] > startsNs[k + 1]) collides = true;
      leastDistanceNs = Math.min(leastDistanceNs, startsNs[k + 1] - startsNs[k]);
    }
    sums.lastStartsNs += hyperperiodNs - repeatNs + startsNs[last];
    sums.leastDistancesNs += leastDistanceNs;
    if (collides) {
      faults.push(`link ${wireName(wires[wire])}: ${describeCollision(schedule, layOut(rows, traffic, marginNs))}`);
    }
  });
  return sums;
}

function groupByWire({ count, wire }: Transmissions, wireCount: number): Int32Array[] {
  const firsts = new Int32Array(wireCount + 1);
  for (let row = 0; row < count; row++) firsts[wire[row] + 1]++;
  for (let index = 0; index < wireCount; index++) firsts[index + 1] += firsts[index];
  const rows = new Int32Array(count);
  const nexts = firsts.slice();
  for (let row = 0; row < count; row++) rows[nexts[wire[row]]++] = row;
  return Array.from({ length: wireCount }, (_, index) => rows.subarray(firsts[index], firsts[index + 1]));
}

function layOut(rows: Int32Array, { sent, periodsNs }: Traffic, marginNs: number): Timeline {
  let repeatNs = 1;
  let count = 0;
  for (let k = 0; k < rows.length; k++) {
    const periodNs = periodsNs[sent.flow[rows[k]]];
    if (periodNs !== repeatNs) {
      const longerNs = lcm(repeatNs, periodNs);
      count *= longerNs / repeatNs;
      repeatNs = longerNs;
    }
    count += repeatNs / periodNs;
  }
  const startsNs = new Float64Array(count);
  const endsNs = new Float64Array(count);
  const flows = new Int32Array(count);
  let next = 0;
  for (let k = 0; k < rows.length; k++) {
    const row = rows[k];
    const flow = sent.flow[row];
    const periodNs = periodsNs[flow];
    const firstNs = sent.startNs[row] < periodNs ? sent.startNs[row] : sent.startNs[row] % periodNs;
    for (let startNs = firstNs; startNs < repeatNs; startNs += periodNs) {
      startsNs[next] = startNs;
      endsNs[next] = startNs + sent.lengthNs[row] + marginNs;
      flows[next++] = flow;
    }
  }
  return { repeatNs, startsNs, endsNs, flows };
}

function describeCollision(schedule: Schedule, { repeatNs, startsNs, endsNs, flows }: Timeline): string {
  const { marginNs = 0 } = schedule;
  const order = Int32Array.from(flows.keys()).sort((a, b) => startsNs[a] - startsNs[b]);
  const nextStartNs = (k: number): number =>
    k + 1 < order.length ? startsNs[order[k + 1]] : startsNs[order[0]] + repeatNs;
  const position = order.findIndex((burst, k) => endsNs[burst] > nextStartNs(k));
  const earlier = order[position];
  const later = order[(position + 1) % order.length];
  const [first, second] = [earlier, later].map((burst) => quote(schedule.flows[flows[burst]].id));
  const pair = first === second ? `two periods of flow ${first}` : `flows ${first} and ${second}`;
  const idleNs = nextStartNs(position) - (endsNs[earlier] - marginNs);
  return idleNs < 0
    ? `${pair} collide at ${startsNs[later]} ns, ${-idleNs} ns before the link is free`
    : `${pair} are ${idleNs} ns apart at ${startsNs[later]} ns, less than the margin of ${marginNs} ns`;
}
