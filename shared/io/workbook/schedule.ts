import type { PortSummary } from "../../devices/gates/summary.ts";
import { hopOf } from "../../model/network.ts";
import { withoutRoutes } from "../../model/past.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import { resolveSchedule, type TimedFlow } from "../../model/resolve.ts";
import type { Schedule } from "../../model/schedule.ts";
import { flowEventsOf } from "../revision.ts";
import { writeTree } from "../table/route-columns.ts";
import type { Sheet } from "../table/write.ts";
import { workbookOf } from "./write.ts";

/** A sheet holds 1,048,576 rows, the header among them. */
const ROWS_PER_SHEET = 1_000_000;
/** A cell holds no more. */
const LONGEST_TEXT = 32_767;

const us = (ns: number | undefined): number | undefined => (ns === undefined ? undefined : ns / 1000);

/** A verified schedule for people to read, sort and filter. `convert` writes the workbook that can be planned again. */
export function scheduleWorkbook(schedule: Schedule, ports: readonly PortSummary[]): Promise<Uint8Array> {
  const { timedFlows } = resolveSchedule(schedule);
  const sheets = [flowsSheet(schedule, timedFlows), leftOutSheet(schedule), portsSheet(ports), hopsSheet(timedFlows)];
  return workbookOf(sheets.flatMap(inPages));
}

function inPages(sheet: Sheet): Sheet[] {
  const rows = sheet.rows.map((row) =>
    row.map((cell) =>
      typeof cell === "string" && cell.length > LONGEST_TEXT ? `${cell.slice(0, LONGEST_TEXT - 1)}…` : cell,
    ),
  );
  return Array.from({ length: Math.max(1, Math.ceil(rows.length / ROWS_PER_SHEET)) }, (_, page) => ({
    ...sheet,
    name: page === 0 ? sheet.name : `${sheet.name} ${page + 1}`,
    rows: rows.slice(page * ROWS_PER_SHEET, (page + 1) * ROWS_PER_SHEET),
  }));
}

function flowsSheet(schedule: Schedule, timedFlows: readonly TimedFlow[]): Sheet {
  const events = flowEventsOf(schedule);
  const degraded = new Set(schedule.degraded);
  return {
    name: "Scheduled flows",
    header: [
      "flow",
      "talker",
      "listeners",
      "period (us)",
      "frames",
      "start (us)",
      "planned latency (us)",
      "max latency (us)",
      "latency to spare (us)",
      "wait queue",
      "this revision",
      "routes",
    ],
    rows: timedFlows.map(({ flow, route, startNs }) => {
      const { maxLatencyNs } = flow.definition;
      return [
        flow.id,
        flow.source.id,
        flow.destinations.map(({ id }) => id).join(", "),
        us(flow.periodNs),
        flow.frames,
        us(startNs),
        us(route.latencyNs),
        us(maxLatencyNs),
        us(maxLatencyNs === undefined ? undefined : maxLatencyNs - route.latencyNs),
        route.queue || undefined,
        [...(events.get(flow.id) ?? []), ...(degraded.has(flow.id) ? ["degraded"] : [])].join(", "),
        route.trees.map(({ links }) => writeTree(links.map(hopOf))).join(" | "),
      ];
    }),
  };
}

function leftOutSheet({ lost = [], rejected, pending = [] }: Schedule): Sheet {
  const row = (flow: ProblemFlow, state: string, reason?: string, message?: string): (string | undefined)[] => {
    const { id, source, destinations } = withoutRoutes(flow);
    return [id, source, destinations?.join(", "), state, reason, message];
  };
  return {
    name: "Left out",
    header: ["flow", "talker", "listeners", "state", "reason", "explanation"],
    rows: [
      ...lost.map(({ flow, reason, message }) => row(flow, "lost", reason, message)),
      ...rejected.map(({ flow, reason, message, kept }) =>
        row(flow, kept ? "update rejected" : "rejected", reason, message),
      ),
      ...pending.map((flow) => row(flow, "pending")),
    ],
  };
}

function portsSheet(ports: readonly PortSummary[]): Sheet {
  return {
    name: "Ports",
    header: ["node", "port", "neighbour", "cycle (us)", "flows", "gate list entries", "best effort (%)"],
    rows: ports.map(({ node, port, to, cycleNs, flows, entries, bestEffortShare }) => {
      return [node, port, to, us(cycleNs), flows, entries, Number((100 * bestEffortShare).toFixed(2))];
    }),
  };
}

function hopsSheet(timedFlows: readonly TimedFlow[]): Sheet {
  return {
    name: "Hops",
    header: ["flow", "route", "node", "port", "neighbour", "wait (us)", "start (us)", "end (us)"],
    rows: timedFlows.flatMap(({ flow, route, startNs }) =>
      route.trees.flatMap(({ links, offsetsNs, lengthsNs, waitsNs }, tree) =>
        links.map(({ from, port, to }, hop) => {
          const fromNs = startNs + offsetsNs[hop];
          return [flow.id, tree + 1, from.id, port, to.id, us(waitsNs?.[hop]), us(fromNs), us(fromNs + lengthsNs[hop])];
        }),
      ),
    ),
  };
}
