import * as z from "zod/mini";
import { InputError } from "../../model/errors.ts";
import { limitNsSchema, nsSchema, positiveCountSchema, positiveNsSchema } from "../../model/fields.ts";
import { show } from "../../model/issues.ts";
import { parseWith } from "../../model/parse.ts";
import type { ProblemNode } from "../../model/problem.ts";
import { listIds } from "../../model/text.ts";
import type { Content } from "../input.ts";
import { type Column, inModelUnit, numberColumn, readId } from "./columns.ts";
import { readRows, type Table } from "./table.ts";
import { NUMBER, parseQuantity, SIZE, TIME } from "./units.ts";

/** tsnkit's time slot. */
const GRID_NS = 100;
const MBPS_PER_BIT_PER_NS = 1000;
const rateSchema = z.number().check(z.gte(1e-6), z.lte(1e6));

/** tsnkit's ids are integers, which pandas and spreadsheets may save as `15.0`. */
function numberedColumn(...names: string[]): Column<string> {
  return { names, read: (cell) => readId(cell.replace(/^(\d+)[.,]0+$/, "$1")) };
}

/** A Python tuple or list of node ids. */
function nodesColumn(name: string, form: RegExp, example: string): Column<string[]> {
  const read = (cell: string): string[] => {
    const inner = form.exec(cell)?.[1];
    if (inner !== undefined) return inner.split(/[,;]/).map((id) => readId(id.trim().replace(/^'(.*)'$/, "$1")));
    throw new InputError({ fault: `${show(cell)} is not in tsnkit's form`, fix: `Write it as in "${example}".` });
  };
  return { names: [name], read };
}

export const TSNKIT_LINK_COLUMNS = {
  link: nodesColumn("link", /^\(([^,;()]+[,;][^,;()]+)\)$/, "(0, 1)"),
  queues: numberColumn(NUMBER, positiveCountSchema, "q_num"),
  rate: { names: ["rate"], read: (cell: string) => parseWith(rateSchema, parseQuantity(cell, NUMBER)) },
  processingNs: inModelUnit(numberColumn(TIME, nsSchema, "t_proc")),
  propagationNs: inModelUnit(numberColumn(TIME, nsSchema, "t_prop")),
};

export const TSNKIT_STREAM_COLUMNS = {
  id: numberedColumn("stream", "id"),
  source: numberedColumn("src"),
  destinations: nodesColumn("dst", /^\[([^[\]]+)\]$/, "[7, 8]"),
  wireBytes: numberColumn(SIZE, positiveCountSchema, "size"),
  periodNs: inModelUnit(numberColumn(TIME, positiveNsSchema, "period")),
  maxLatencyNs: inModelUnit(numberColumn(TIME, limitNsSchema, "deadline")),
  // A frame that never waits has no jitter, so any limit is met.
  jitterNs: inModelUnit(numberColumn(TIME, limitNsSchema, "jitter")),
};

export function readTsnkitTopology(table: Table): Content {
  const needed = ["link", "rate", "processingNs", "propagationNs"] as const;
  const { values, lines } = readRows(table, TSNKIT_LINK_COLUMNS, needed);
  const nodes = new Map<string, ProblemNode>();
  const uneven = new Set<string>();
  for (const { link, processingNs } of values) {
    const node = nodes.get(link[0]);
    if (!node) nodes.set(link[0], { id: link[0], kind: "host", processingNs });
    else node.kind = "switch";
    if (node && node.processingNs !== processingNs) uneven.add(node.id);
  }
  for (const { link } of values) if (!nodes.has(link[1])) nodes.set(link[1], { id: link[1], kind: "host" });
  if (uneven.size > 0)
    table.warn(`t_proc differs between the links of ${listIds([...uneven])}. Each node takes its first.`);
  const links = values.map(({ link: [from, to], rate, propagationNs }) => ({
    from,
    to,
    oneWay: true,
    rateMbps: rate * MBPS_PER_BIT_PER_NS,
    propagationNs,
  }));
  return { format: "tsnkit topology", settings: { gridNs: GRID_NS }, nodes: [...nodes.values()], links, lines };
}

export function readTsnkitStreams(table: Table): Content {
  const needed = ["id", "source", "destinations", "wireBytes", "periodNs", "maxLatencyNs"] as const;
  const { values, lines } = readRows(table, TSNKIT_STREAM_COLUMNS, needed);
  const flows = values.map(({ id, source, destinations, wireBytes, periodNs, maxLatencyNs }) => ({
    id,
    source,
    destinations,
    wireBytes,
    periodNs,
    maxLatencyNs,
  }));
  return { format: "tsnkit stream file", flows, lines };
}
