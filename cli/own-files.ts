// What tsnplan may replace: a file that it wrote itself, and that nobody has changed since.
import { mkdirSync, readFileSync, realpathSync, writeFileSync } from "node:fs";
import { homedir } from "node:os";
import { dirname, join } from "node:path";
import { isWorkbook } from "../shared/io/decode.ts";
import { readJson } from "../shared/io/index.ts";
import { scheduleSchema } from "../shared/model/schedule.ts";
import { sha256 } from "../shared/support/hash.ts";

/** An output takes the place of a file of its own kind, or of one that is easily made again. */
export type FileKind = "schedule" | "problem" | "JSON file" | "report" | "workbook" | "text file";

const REPORT_HEAD = /^<!doctype html>[^]*"Content-Security-Policy" content="default-src &#39;none&#39;/;
/** In any encoding. */
const JSON_HEAD = /^[^!-~]*\{/;
const FIELD_START = '\n  "';

export function kindOf(bytes: Buffer): FileKind {
  if (isWorkbook(bytes)) return "workbook";
  if (REPORT_HEAD.test(bytes.toString("latin1", 0, 1000))) return "report";
  const fields = jsonFieldsOf(bytes);
  if (!fields) return "text file";
  if (!["version", "nodes", "links", "flows"].every((field) => fields.includes(field))) return "JSON file";
  return fields.includes("stages") || fields.includes("rejected") ? "schedule" : "problem";
}

/** The top-level fields of a JSON object. The layout of `formatJson` shows them without the cost of parsing. */
function jsonFieldsOf(bytes: Buffer): string[] | undefined {
  const head = bytes.toString("latin1", 0, 100);
  if (!JSON_HEAD.test(head)) return undefined;
  if (!head.startsWith('{\n  "version": 1,\n')) {
    if (!head.includes("\0") && !bytes.includes('"flows"')) return [];
    try {
      return Object.keys(readJson({ name: "", bytes }) as object);
    } catch {
      return undefined;
    }
  }
  const fields: string[] = [];
  for (let at = bytes.indexOf(FIELD_START); at >= 0; at = bytes.indexOf(FIELD_START, at)) {
    at += FIELD_START.length;
    fields.push(bytes.toString("utf8", at, bytes.indexOf('"', at)));
  }
  return fields;
}

/** Only tsnplan writes schedules, so they are known by their fields wherever they have been copied to. */
export function isOwn(path: string, bytes: Buffer): boolean {
  if (kindOf(bytes) === "schedule") return (jsonFieldsOf(bytes) ?? []).every((field) => field in scheduleSchema.shape);
  try {
    return readFileSync(recordOf(path), "utf8") === digestOf(bytes);
  } catch {
    return false;
  }
}

/** Outputs have no room for a mark, and a list beside them would be sent to the devices with them. */
export function remember(path: string, bytes: Buffer): void {
  try {
    const record = recordOf(path);
    mkdirSync(dirname(record), { recursive: true });
    writeFileSync(record, digestOf(bytes));
  } catch {
    // Without a record, the next run keeps a copy that nobody needs.
  }
}

function recordOf(path: string): string {
  const cache = process.env.XDG_CACHE_HOME || process.env.LOCALAPPDATA || join(homedir(), ".cache");
  return join(cache, "tsnplan", "written", digestOf(realpathSync(path)));
}

function digestOf(content: string | Buffer): string {
  return sha256(content).toString("hex");
}
