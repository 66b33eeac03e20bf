import { FLOW_KINDS, type FlowKind, type ReportFlow } from "../../data.ts";
import { lastStartNs, type Slot } from "../../slots.ts";
import type { TimeWindow } from "./time-window.ts";

const NARROWEST_BAR_PX = 1.5;
const SHORTEST_RESOLVED_PERIOD_PX = 4;

export interface Bar {
  readonly flow: ReportFlow;
  readonly x: number;
  readonly width: number;
}

export interface RowShapes {
  readonly bars: readonly Bar[];
  /** Frames too small to draw, as the share of each pixel column that they fill. */
  readonly coverage: Readonly<Record<FlowKind, Float32Array>>;
}

/** What one link shows in a window. The work follows the pixels and the flows, never the number of frames. */
export function shapesOf(slots: readonly Slot[], window: TimeWindow, widthPx: number): RowShapes {
  const pxPerNs = widthPx / window.spanNs;
  const columns = (): Float32Array => new Float32Array(Math.ceil(widthPx));
  const coverage = { unchanged: columns(), new: columns(), moved: columns() };
  const evenCoverage = { unchanged: 0, new: 0, moved: 0 };
  const bars: Bar[] = [];
  for (const slot of slots) {
    const { flow, lengthNs, periodNs } = slot;
    if (periodNs * pxPerNs < SHORTEST_RESOLVED_PERIOD_PX) {
      evenCoverage[flow.kind] += lengthNs / periodNs;
      continue;
    }
    const isWide = lengthNs * pxPerNs >= NARROWEST_BAR_PX;
    for (let startNs = lastStartNs(slot, window.fromNs); startNs < window.toNs; startNs += periodNs) {
      const x = Math.max(0, (startNs - window.fromNs) * pxPerNs);
      const end = Math.min(widthPx, (startNs + lengthNs - window.fromNs) * pxPerNs);
      if (end <= x) continue;
      if (isWide) bars.push({ flow, x, width: end - x });
      else cover(coverage[flow.kind], x, end);
    }
  }
  for (const kind of FLOW_KINDS) {
    if (evenCoverage[kind] > 0) coverage[kind] = coverage[kind].map((share) => share + evenCoverage[kind]);
  }
  return { bars, coverage };
}

function cover(columns: Float32Array, from: number, to: number): void {
  for (let column = Math.floor(from); column < to; column++) {
    columns[column] += Math.min(to, column + 1) - Math.max(from, column);
  }
}
