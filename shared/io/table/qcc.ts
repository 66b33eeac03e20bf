// Flows tables that are headed with the leaves of 802.1Qcc's talker, as in the module ieee802-dot1q-tsn-types.
import { attempt, InputError } from "../../model/errors.ts";
import { positiveCountSchema } from "../../model/fields.ts";
import { show } from "../../model/issues.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import { type Column, type Columns, inModelUnit, numberColumn, plainName } from "./columns.ts";
import { matchColumn } from "./headings.ts";
import { FLOW_COLUMNS } from "./plant-columns.ts";
import type { Row } from "./rows.ts";
import { addFault, readRows, type Table } from "./table.ts";
import { NUMBER } from "./units.ts";

type FlowRow = ProblemFlow & { action?: "add" | "update" | "remove" | "retry" };

const OFFSET = /^(earliest|latest)transmitoffset/;
const ONLY_QCC = /^(maxframesperinterval|numseamlesstrees|intervalnumerator)/;
const NS_PER_SECOND = 1e9;

/** Others write "max frame size" and "max latency" too, and mean something else. */
export function isQccHeader({ cells }: Row): boolean {
  return cells.some(
    (heading) =>
      /^max-(frame-size|latency$)/.test(heading) || [OFFSET, ONLY_QCC].some((name) => name.test(plainName(heading))),
  );
}

/** Its times are nanoseconds, but for the interval, which is a fraction of seconds. Zero stands for "not given". */
export function readQccRows(table: Table): Map<FlowRow, Row> {
  const headingOf = (key: string): string =>
    table.header.cells.find((heading) => matchColumn(FLOW_COLUMNS, heading)?.key === key) ?? "";
  const isQccLatency = /^max[-_]?latency/i.test(headingOf("maxLatencyNs"));
  const offsets = (["releaseNs", "latestStartNs"] as const).filter((key) => OFFSET.test(plainName(headingOf(key))));
  const { periodNs, payloadBytes, maxLatencyNs, redundancy } = FLOW_COLUMNS;
  const hasSize = ["payloadBytes", "wireBytes", "transmissionNs"].some(headingOf);
  const columns: Columns = {
    ...FLOW_COLUMNS,
    ...Object.fromEntries(offsets.map((key) => [key, inModelUnit(FLOW_COLUMNS[key])])),
    ...(isQccLatency && { maxLatencyNs: unlessZero(inModelUnit(maxLatencyNs)) }),
    ...(!hasSize && { payloadBytes: { ...payloadBytes, otherNames: ["max frame size"] } }),
    periodNs: {
      ...periodNs,
      read: (cell, notation) => {
        const [, above, below] = /^(\d+) ?\/ ?(\d+)$/.exec(cell) ?? [];
        return above && notation.exponent === undefined
          ? intervalNs(Number(above), Number(below))
          : periodNs.read(cell, notation);
      },
    },
    redundancy: unlessZero(redundancy),
    numerator: numberColumn(NUMBER, positiveCountSchema, "interval numerator", "numerator"),
    denominator: numberColumn(NUMBER, positiveCountSchema, "interval denominator", "denominator"),
  };
  const flows = new Map<FlowRow, Row>();
  let hasDeadlines = false;
  for (const [values, row] of readRows(table, columns, ["id"]).rowOf) {
    const { numerator, denominator, ...flow } = values as unknown as FlowRow & {
      numerator?: number;
      denominator?: number;
    };
    const periodNs = (numerator ?? denominator) && attempt(() => intervalNs(numerator, denominator, flow.periodNs));
    if (periodNs instanceof InputError) addFault(table, row, periodNs);
    else if (periodNs) flow.periodNs = periodNs;
    if (isQccLatency && flow.maxLatencyNs !== undefined && offsets.some((key) => flow[key] !== undefined)) {
      flow.deadlineNs = Math.min(flow.maxLatencyNs, flow.deadlineNs ?? Infinity);
      hasDeadlines = true;
    }
    flows.set(flow, row);
  }
  if (hasDeadlines) {
    const rule = "for a talker with transmit offsets, 802.1Qcc counts it from the interval's start";
    table.reading.warn(
      `${show(headingOf("maxLatencyNs"))} is a deadline too: ${rule}. To count it from the flow's start, name it "max latency (ns)".`,
    );
  }
  return flows;
}

function unlessZero(column: Column<number | undefined>): Column<number | undefined> {
  return {
    ...column,
    read: (cell, notation) => (/^0+([.,]0*)?( ?\p{L}+)?$/u.test(cell) ? undefined : column.read(cell, notation)),
  };
}

function intervalNs(
  numerator: number | undefined,
  denominator: number | undefined,
  statedNs?: number,
): number | undefined {
  if (numerator === undefined || denominator === undefined) {
    throw new InputError({
      code: "missing-value",
      fault: "its interval lacks a numerator or a denominator",
      fix: "Give both.",
    });
  }
  const ns = (numerator * NS_PER_SECOND) / denominator;
  if (Number.isInteger(ns) && ns === (statedNs ?? ns)) return FLOW_COLUMNS.periodNs.read(String(ns), { exponent: 0 });
  const fault = `the interval of ${numerator}/${denominator} s ${Number.isInteger(ns) ? "is not its period" : "is not a whole number of nanoseconds"}`;
  throw new InputError({ code: "bad-value", fault, fix: "Give it once, as the talker really sends." });
}
