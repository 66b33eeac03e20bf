import * as z from "zod/mini";
import { InputError } from "../../model/errors.ts";
import { limitNsSchema, nsSchema, positiveCountSchema, positiveNsSchema } from "../../model/fields.ts";
import { show } from "../../model/issues.ts";
import { LIMITS } from "../../model/limits.ts";
import type { ProblemNode } from "../../model/problem.ts";
import { listIds } from "../../support/text.ts";
import { withoutLoops } from "../foreign-fields.ts";
import type { Content } from "../input.ts";
import { type Column, inModelUnit, numberColumn } from "./columns.ts";
import { readId } from "./names.ts";
import { checkRowCount, readRows, type Table } from "./table.ts";
import { NUMBER, SIZE, TIME } from "./units.ts";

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
  rate: numberColumn({ ...NUMBER, name: "rate" }, rateSchema, "rate"),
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
  // Every frame of a flow takes the same time, so any limit is met.
  jitterNs: inModelUnit(numberColumn(TIME, limitNsSchema, "jitter")),
};

export function readTsnkitTopology(table: Table): Content {
  const { warn, faults } = table.reading;
  checkRowCount(table.rows, LIMITS.links);
  const read = readRows(table, TSNKIT_LINK_COLUMNS, ["link", "rate", "processingNs", "propagationNs"]);
  if (!read.isWhole) faults.loseNetwork();
  const entries = [...read.rowOf].map(([{ link, rate, processingNs, propagationNs }, row]) => ({
    link: { from: link[0], to: link[1], oneWay: true, rateMbps: rate * MBPS_PER_BIT_PER_NS, propagationNs },
    processingNs,
    row,
  }));
  const links = withoutLoops(
    entries.map(({ link }) => link),
    warn,
  );
  const nodes = new Map<string, ProblemNode>();
  const uneven = new Set<string>();
  for (const { link, processingNs } of entries.filter(({ link }) => link.from !== link.to)) {
    const node = nodes.get(link.from);
    if (!node) nodes.set(link.from, { id: link.from, kind: "host", processingNs });
    else node.kind = "switch";
    if (node && node.processingNs !== processingNs) uneven.add(node.id);
  }
  if (uneven.size > 0) warn(`t_proc differs between the links of ${listIds([...uneven])}. Each node takes its first.`);
  // A node with one link out forwards if frames reach it from somewhere else than that link leads.
  const nextOf = new Map(links.map(({ from, to }) => [from, to]));
  const relays = links.filter(({ from, to }) => (nextOf.get(to) ?? from) !== from).map(({ to }) => to);
  for (const { to } of links) if (!nodes.has(to)) nodes.set(to, { id: to, kind: "host" });
  const rowOf = new Map(entries.map(({ link, row }) => [link, row]));
  return { format: "tsnkit topology", settings: { gridNs: GRID_NS }, nodes: [...nodes.values()], links, relays, rowOf };
}

export function readTsnkitStreams(table: Table): Content {
  checkRowCount(table.rows, LIMITS.flows);
  const needed = ["id", "source", "destinations", "wireBytes", "periodNs", "maxLatencyNs"] as const;
  const read = [...readRows(table, TSNKIT_STREAM_COLUMNS, needed).rowOf];
  const rowOf = new Map(read.map(([{ jitterNs: _jitterNs, ...flow }, row]) => [flow, row]));
  return { format: "tsnkit stream file", flows: [...rowOf.keys()], rowOf };
}
