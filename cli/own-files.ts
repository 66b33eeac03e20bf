// What tsnplan may replace: a file that it wrote itself, and that nobody has changed since.
import { mkdirSync, readFileSync, realpathSync, type Stats, writeFileSync } from "node:fs";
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

/** A file that an output would replace. */
export interface OldFile {
  readonly bytes: Buffer;
  readonly kind: FileKind;
  /** tsnplan wrote it, and nobody has changed it since. */
  readonly isOwn: boolean;
}

/** A command looks at its output before its work and after. A large one takes long to read. */
let latest: { stamp: string; file: OldFile } | undefined;

export function oldFileAt(path: string, { dev, ino, size, ctimeMs }: Stats): OldFile {
  const stamp = [dev, ino, size, ctimeMs].join();
  if (latest?.stamp === stamp) return latest.file;
  const bytes = readFileSync(path);
  const fields = jsonFieldsOf(bytes);
  const kind = kindOf(bytes, fields);
  // Only tsnplan writes schedules, so they are known by their fields wherever they have been copied to.
  const isOwn =
    kind === "schedule" ? (fields ?? []).every((field) => field in scheduleSchema.shape) : isRemembered(path, bytes);
  const file = { bytes, kind, isOwn };
  if (kind === "schedule") latest = { stamp, file };
  return file;
}

export function kindOf(bytes: Buffer, fields = jsonFieldsOf(bytes)): FileKind {
  if (isWorkbook(bytes)) return "workbook";
  if (REPORT_HEAD.test(bytes.toString("latin1", 0, 1000))) return "report";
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

function isRemembered(path: string, bytes: Buffer): boolean {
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
