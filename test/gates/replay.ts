// A network of queues and gates, run frame by frame. The plan's timing is used only to judge the outcome.
import { resolveSchedule } from "../../shared/model/resolve.ts";
import { type ExportedList, portKey } from "./exported.ts";

const FULL_FRAME_BYTES = 1542;
const HYPERPERIODS = 3;
const wireNs = (bytes: number, link) => Math.ceil((bytes * 8000) / link.rateMbps);

/** An egress port whose best-effort queue is never empty. */
class Port {
  private nowNs: number;
  private readonly list: ExportedList;
  private readonly device;

  constructor(list: ExportedList, device) {
    this.list = list;
    this.device = device;
    this.nowNs = -list.cycleNs;
  }

  /** Sends the next frame in the scheduled queue, and returns when it starts: Infinity if no window takes it. */
  send(readyNs: number, lengthNs: number): number {
    const { scheduledMask, fullFrameNs, lookaheadNs } = this.device;
    const neededNs = Math.max(lengthNs, lookaheadNs);
    while (this.nowNs < readyNs + 2 * this.list.cycleNs) {
      const { states, leftNs } = this.entryAt(this.nowNs);
      if (this.nowNs >= readyNs && this.staysOpen(scheduledMask, neededNs)) {
        this.nowNs += lengthNs;
        return this.nowNs - lengthNs;
      }
      // The worst best effort: no look-ahead, and sizes such that a full frame starts 1 ns before the gate closes.
      if (states & ~scheduledMask) this.nowNs += leftNs > 1 ? Math.min(fullFrameNs, leftNs - 1) : this.lastFrameNs();
      else this.nowNs += this.nowNs < readyNs ? Math.min(leftNs, readyNs - this.nowNs) : leftNs;
    }
    return Infinity;
  }

  private lastFrameNs(): number {
    return this.entryAt(this.nowNs + 1).states & ~this.device.scheduledMask ? 1 : this.device.fullFrameNs;
  }

  private staysOpen(mask: number, lengthNs: number): boolean {
    for (let timeNs = this.nowNs; timeNs < this.nowNs + lengthNs; timeNs += this.entryAt(timeNs).leftNs) {
      if (!(this.entryAt(timeNs).states & mask)) return false;
    }
    return true;
  }

  private entryAt(timeNs: number) {
    const { cycleNs, entries } = this.list;
    let phaseNs = (((timeNs - this.device.clockLagNs) % cycleNs) + cycleNs) % cycleNs;
    for (const [states, intervalNs] of entries) {
      if (phaseNs < intervalNs) return { states, leftNs: intervalNs - phaseNs };
      phaseNs -= intervalNs;
    }
    throw new Error("The list ends before its cycle.");
  }
}

/** Every scheduled frame on every link, with how much later than planned it left. */
export function replay(schedule, lists: Map<string, ExportedList>, settings = {}) {
  const { scheduledClass = 7, lookaheadBytes = 0, clockLagNs = () => 0 } = settings;
  const { network, timedFlows, hyperperiodNs } = resolveSchedule(schedule);
  const ports = network.links.map(
    (link) =>
      new Port(lists.get(portKey(link.from.id, link.port))!, {
        scheduledMask: 1 << scheduledClass,
        fullFrameNs: wireNs(FULL_FRAME_BYTES, link),
        lookaheadNs: wireNs(lookaheadBytes, link),
        clockLagNs: clockLagNs(link.from),
      }),
  );
  const queued = [];
  const enqueue = (frame, node, readyNs: (link) => number) => {
    for (const link of frame.route.links.filter(({ from }) => from === node)) {
      const item = { ...frame, link, readyNs: readyNs(link) };
      queued.splice(queued.findLastIndex((other) => other.readyNs > item.readyNs) + 1, 0, item);
    }
  };
  for (const { flow, route, startNs } of timedFlows) {
    for (let sendNs = startNs; sendNs < HYPERPERIODS * hyperperiodNs; sendNs += flow.periodNs) {
      for (let number = 0; number < flow.frames; number++) {
        const readyNs = (link) => sendNs + clockLagNs(flow.source) + number * wireNs(flow.size.wireBytes, link);
        enqueue({ flow, route, sendNs, number }, flow.source, readyNs);
      }
    }
  }
  const sent = [];
  for (let frame = queued.pop(); frame; frame = queued.pop()) {
    const { flow, route, link, sendNs, number, readyNs } = frame;
    const lengthNs = wireNs(flow.size.wireBytes, link);
    const startNs = ports[link.index].send(readyNs, lengthNs);
    const plannedNs = sendNs + route.offsetsNs[route.links.indexOf(link)] + number * lengthNs;
    sent.push({
      flow: flow.id,
      port: portKey(link.from.id, link.port),
      startNs,
      lengthNs,
      lateNs: startNs - plannedNs,
    });
    if (startNs === Infinity) continue;
    const { cutThroughBytes, processingNs } = link.to;
    enqueue(frame, link.to, (next) => {
      const cutsThrough = cutThroughBytes !== undefined && next.rateMbps <= link.rateMbps;
      const heardNs = cutsThrough ? Math.min(lengthNs, wireNs(cutThroughBytes, link)) : lengthNs;
      return startNs + heardNs + link.propagationNs + processingNs;
    });
  }
  return sent;
}
