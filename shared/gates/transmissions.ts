import type { Flow } from "../model/flow.ts";
import type { ResolvedSchedule } from "../model/resolve.ts";

/** A flow's frames on one link, once per period. */
export interface Transmission {
  readonly flow: Flow;
  /** From the start of the flow's period. With `wrap` it may lie in a later one. */
  readonly startNs: number;
  readonly lengthNs: number;
  /** How long before `startNs` the first frame is in the queue. Only a burst from a slower link waits. */
  readonly waitNs: number;
}

/** The transmissions on each link, by the link's index. */
export function transmissionsByLink({ network, timedFlows }: ResolvedSchedule): Transmission[][] {
  const byLink = network.links.map((): Transmission[] => []);
  for (const { flow, route, startNs } of timedFlows) {
    const { links, offsetsNs, lengthsNs } = route;
    links.forEach((link, hop) => {
      const inbound = flow.frames > 1 ? links.findIndex(({ to }) => to === link.from) : -1;
      const gainNs = inbound < 0 ? 0 : Math.max(0, lengthsNs[inbound] - lengthsNs[hop]) / flow.frames;
      const waitNs = gainNs * (flow.frames - 1);
      byLink[link.index].push({ flow, startNs: startNs + offsetsNs[hop], lengthNs: lengthsNs[hop], waitNs });
    });
  }
  return byLink;
}

/** The transmission's starts in one cycle, which its period divides. The last may pass the cycle's end. */
export function* startsIn({ flow, startNs }: Transmission, cycleNs: number): Generator<number> {
  for (let periodStartNs = 0; periodStartNs < cycleNs; periodStartNs += flow.periodNs) {
    yield periodStartNs + (startNs % flow.periodNs);
  }
}
