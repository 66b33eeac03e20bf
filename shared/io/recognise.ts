import { changeSchema } from "../model/change.ts";
import { isRecord } from "../model/first-issue.ts";
import { ShapeError } from "../model/issues.ts";
import { checkFileSize } from "../model/limits.ts";
import { documentKind, parseChange, parseProblem } from "../model/parse.ts";
import { problemSchema } from "../model/problem.ts";
import { stated } from "../support/stated.ts";
import { decode, isWorkbook } from "./decode.ts";
import type { Content, InputFile, Opened, Part, Reading } from "./input.ts";
import { addItemFaults } from "./json/faults.ts";
import { checkNotForeign } from "./json/foreign.ts";
import { parseJson, withPosition } from "./json/read.ts";

export type Wanted = "problem" | "change" | "either";

/** Opens one file in whichever format its content shows. Reading it then gives a part for each of its tables. */
export async function openFile(file: InputFile, wanted: Wanted, reading: Reading): Promise<() => Promise<Part[]>> {
  const noteFault = (error: unknown): [] => reading.faults.lose(error, file.name);
  // Its fault waits, so that faults come in the order of the files.
  const read = await openContents(file, wanted, reading).catch((error: unknown) => () => noteFault(error));
  return async () => {
    const contents = await Promise.resolve().then(read).catch(noteFault);
    return contents.map((content) => ({ ...(reading.isUpdate ? asUpdate(content) : content), file: file.name }));
  };
}

async function openContents(file: InputFile, wanted: Wanted, reading: Reading): Promise<Opened> {
  checkFileSize(file.bytes.length);
  if (isWorkbook(file.bytes)) return (await import("./workbook/read.ts")).openWorkbook(file.bytes, reading);
  const text = decode(file, reading.options);
  if (looksLikeJson(text)) return () => readJsonContent(text, wanted, reading);
  return (await import("./table/recognise.ts")).openDelimited(text, reading);
}

/** A flows table has sorted its rows itself, since each may name its own action. */
function asUpdate(content: Content): Content {
  const { format, flows, edits } = content;
  if (format === "flows table" || !flows) return content;
  return { ...content, flows: [], edits: { ...edits, update: flows.concat(edits?.update ?? []) } };
}

/** A table's title may start with a bracket too, as in `[Line 3]`, and JSON may have stray text above it. */
function looksLikeJson(text: string): boolean {
  const top = text.trimStart().slice(0, 2000);
  return /^(\{(?![\w -]+\})|\[\s*[[\]{"])/.test(top) || /^\{\s*"[^"\n]*"\s*:/m.test(top);
}

async function readJsonContent(text: string, wanted: Wanted, reading: Reading): Promise<Content[]> {
  const { warn } = reading;
  const data = parseJson(text);
  try {
    if (isRecord(data)) {
      if (Array.isArray(data["links/ports"]))
        return [(await import("./tas-benchmark.ts")).readTasBenchmark(data, warn)];
      if (isTsnbenchStreams(data)) return [(await import("./tsnbench.ts")).readTsnbenchStreams(data, warn)];
      if (isTsnbenchTopology(data)) return [(await import("./tsnbench.ts")).readTsnbenchTopology(data, warn)];
    }
    return readNative({ data, text }, wanted, reading);
  } catch (error) {
    throw withPosition(error, text);
  }
}

function isTsnbenchStreams(data: Record<string, unknown>): boolean {
  return Object.values(data).some((value) => isRecord(value) && ("cycle_time_ns" in value || "sources" in value));
}

function isTsnbenchTopology(data: Record<string, unknown>): boolean {
  const firstNode: unknown = Array.isArray(data.nodes) ? data.nodes[0] : undefined;
  return !("version" in data) && ("directed" in data || (isRecord(firstNode) && "is_switch" in firstNode));
}

function readNative(json: { data: unknown; text: string }, wanted: Wanted, reading: Reading): Content[] {
  const isChange = wanted === "change" || (wanted === "either" && documentKind(json.data) === "change");
  try {
    if (isChange) {
      const { $schema: _schema, version: _version, add, nodes, links, ...edits } = parseChange(json.data);
      return [{ format: "change", flows: add, nodes, links, edits: stated(edits) }];
    }
    const { version: _version, nodes, links, flows, ...settings } = parseProblem(json.data);
    return [{ format: "problem", settings, nodes, links, flows }];
  } catch (error) {
    if (!(error instanceof ShapeError)) throw error;
    checkNotForeign(
      json.data,
      "of tsnplan, TAS_Benchmark or TSNBench",
      "Write its links and flows as tables: tsnplan init shows how.",
    );
    addItemFaults(error, json, isChange ? changeSchema : problemSchema, reading);
    return [];
  }
}
