// A port's gates as its device runs them, in the device's own time.
import type { GateControlList, NodeConfig } from "../config/node-config.ts";
import { openingsByGate } from "../gates/check.ts";
import type { PortLimits } from "../gates/limits.ts";
import type { Openings } from "../gates/openings.ts";

/** A port's configuration, and how its hardware behaves. */
export interface RunningList
  extends GateControlList,
    Pick<NodeConfig, "classes" | "runsIn">,
    Pick<PortLimits, "lookaheadNs" | "fullFrameNs" | "guardBandNs"> {
  readonly launchLeadNs: number | undefined;
  readonly overrunsGate: boolean;
}

/** One list, for the time in which it is in force. */
interface Term {
  readonly list: RunningList;
  readonly fromNs: number;
  toNs: number;
  /** Before this, the gates are as the list has them then. */
  readonly runsFromNs: number;
  readonly openingsOf: (gates: number) => Openings;
}

export class Gates {
  private readonly terms: Term[] = [];

  /** The list takes over at `atNs`. The kernel starts its first entry in the place of the running list's last. */
  load(list: RunningList, atNs = -Infinity): void {
    const running = this.terms.at(-1);
    const skips = running !== undefined && list.runsIn === "kernel";
    const fromNs = skips ? entryStartNs(running.list, atNs - 1) : atNs;
    if (running) running.toNs = fromNs;
    this.terms.push({ list, fromNs, toNs: Infinity, runsFromNs: atNs, openingsOf: openingsByGate(list.entries) });
  }

  listAt(timeNs: number): RunningList {
    return (this.terms.find(({ toNs }) => timeNs < toNs) ?? this.terms[0]).list;
  }

  /** When a frame that is there at `timeNs` may start. The list in force then decides, as it knows no other. */
  firstStartNs(trafficClass: number, timeNs: number, frameNs: number): number {
    for (const { list, fromNs, toNs, runsFromNs, openingsOf } of this.terms) {
      if (timeNs >= toNs) continue;
      const openings = openingsOf(1 << trafficClass);
      const needsNs = Math.max(list.overrunsGate ? 1 : frameNs, list.lookaheadNs);
      const readyNs = Math.max(timeNs, fromNs);
      const isEarly =
        readyNs < runsFromNs && openings.isOpenThrough(runsFromNs, Math.max(runsFromNs + 1, readyNs + needsNs));
      const startNs = isEarly ? readyNs : openings.firstFit(Math.max(readyNs, runsFromNs), needsNs);
      if (startNs < toNs) return startNs;
    }
    return Infinity;
  }

  /**
   * The latest end of a best-effort frame that starts in `[idleNs, nowNs)`. It may overrun its gate by as much as the
   * guard band is set for, and by its whole length on a device that does not look ahead.
   */
  bestEffortEndNs(idleNs: number, nowNs: number): number {
    let endNs = -Infinity;
    for (const { list, fromNs, toNs, runsFromNs, openingsOf } of this.terms) {
      const { classes, overrunsGate, fullFrameNs, guardBandNs } = list;
      const untilNs = Math.min(nowNs, toNs);
      const [opensNs, closesNs] = openingsOf(classes.bestEffortGates).before(Math.max(untilNs, runsFromNs + 1));
      const lastStartNs = Math.min(untilNs, closesNs) - 1;
      if (lastStartNs < Math.max(idleNs, fromNs) || (closesNs <= runsFromNs && opensNs < runsFromNs)) continue;
      endNs = Math.max(endNs, Math.min(lastStartNs + fullFrameNs, closesNs + (overrunsGate ? Infinity : guardBandNs)));
    }
    return endNs;
  }
}

function entryStartNs({ entries, cycleNs }: RunningList, timeNs: number): number {
  let startNs = Math.floor(timeNs / cycleNs) * cycleNs;
  for (const { intervalNs } of entries) {
    if (startNs + intervalNs > timeNs) break;
    startNs += intervalNs;
  }
  return startNs;
}
