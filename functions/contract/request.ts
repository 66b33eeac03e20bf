import * as z from "zod/mini";
import { exportFormatSchema, exportOptionsSchema } from "../../shared/formats/export/options.ts";
import { type InputFile, readJsonWith, readProblemOrChange } from "../../shared/formats/index.ts";
import { type Change, changeSchema } from "../../shared/model/change.ts";
import { InputError, inFile } from "../../shared/model/errors.ts";
import { countSchema, FORMAT_VERSION, optional, positiveCountSchema } from "../../shared/model/fields.ts";
import { isRecord } from "../../shared/model/first-issue.ts";
import { optionsSchema, type PlanOptions } from "../../shared/model/options.ts";
import { documentKind, parseChange, parseSchedule, parseWith } from "../../shared/model/parse.ts";
import { headerFields, type Problem, problemSchema } from "../../shared/model/problem.ts";
import { runningProblem } from "../../shared/model/schedule.ts";

const exportRequestSchema = z.extend(exportOptionsSchema, { format: exportFormatSchema });

const flagsSchema = z.strictObject({
  replace: optional(z.boolean(), "Lets a problem replace a network that exists."),
  dryRun: optional(z.boolean(), "Answer, and commit nothing."),
  baseRevision: optional(countSchema, "Refuse unless this is the latest revision; 0 is a network that does not exist."),
  workers: optional(positiveCountSchema, "Lambdas per stage, with different seeds. Default: 1."),
  improve: optional(z.boolean(), "Run a strategy on the latest revision, within the shift limits."),
  exports: optional(z.array(z.union([exportFormatSchema, exportRequestSchema])), "Published beside the revision."),
});

/** What may stand at the top level of a request, beside the fields of its problem or change. */
const REQUEST_FIELDS = { ...optionsSchema.shape, ...flagsSchema.shape, options: z.optional(optionsSchema) };

/** The other way to write a request: the problem or change under a key of its own. */
const wrappedRequestSchema = z.strictObject({
  ...REQUEST_FIELDS,
  ...headerFields,
  version: z.optional(headerFields.version),
  problem: z.optional(problemSchema),
  change: z.optional(changeSchema),
});

export type ExportRequest = z.infer<typeof exportRequestSchema>;
export type ServiceRequest = z.infer<typeof wrappedRequestSchema>;

export interface RequestFlags extends Omit<z.infer<typeof flagsSchema>, "exports" | "improve"> {
  readonly exports?: ExportRequest[] | undefined;
}

export interface ParsedRequest {
  readonly body: { readonly problem: Problem } | { readonly change: Change };
  readonly options: PlanOptions;
  readonly flags: RequestFlags;
}

/** Whether a JSON document is something that only the service reads: a schedule, or a file with request fields. */
export function isServiceDocument(data: unknown): boolean {
  if (!isRecord(data)) return false;
  return isWrapped(data) || documentKind(data) === "schedule" || Object.keys(data).some(isRequestField);
}

/** Reads an upload. Throws an `InputError` that names the place and the fix. */
export async function readRequest(file: InputFile): Promise<ParsedRequest> {
  const read = readJsonWith(file, readDocument);
  try {
    if (!("foreign" in read)) return parseRequest(read);
    const bytes = new TextEncoder().encode(JSON.stringify(read.foreign));
    return parseRequest({ ...read.fields, ...(await readProblemOrChange([{ name: file.name, bytes }])) });
  } catch (error) {
    throw inFile(error, file.name);
  }
}

function readDocument(data: unknown): ServiceRequest | { fields: ServiceRequest; foreign: object } {
  if (!isRecord(data) || Object.keys(data).length === 0) {
    const fix = "Upload one JSON object: a problem or a change. Send other formats with tsnplan submit.";
    throw new InputError({ fault: "it holds no request", fix });
  }
  if (isWrapped(data)) return parseWith(wrappedRequestSchema, data);
  const entries = Object.entries(data);
  const fields = parseWith(wrappedRequestSchema, Object.fromEntries(entries.filter(([key]) => isRequestField(key))));
  const body = Object.fromEntries(entries.filter(([key]) => !isRequestField(key)));
  const kind = documentKind(body);
  if (kind === "schedule") return { ...fields, problem: runningProblem(parseSchedule(body)) };
  if (Object.keys(body).length === 0) return fields;
  if (!("version" in body)) return { fields, foreign: body };
  // A newer format is refused as such, not field by field.
  if (typeof body.version === "number" && body.version > FORMAT_VERSION) parseChange({ version: body.version });
  // Checked together, so that a misspelt option is matched against the options too.
  parseWith<unknown>(
    z.strictObject({ ...(kind === "change" ? changeSchema : problemSchema).shape, ...REQUEST_FIELDS }),
    data,
  );
  return kind === "change" ? { ...fields, change: body as Change } : { ...fields, problem: body as Problem };
}

function isWrapped(data: object): boolean {
  return "problem" in data || "change" in data;
}

function isRequestField(key: string): boolean {
  return Object.hasOwn(REQUEST_FIELDS, key);
}

/** Checks a request that a program has put together. */
export function checkRequest(request: ServiceRequest): ParsedRequest {
  return parseRequest(parseWith(wrappedRequestSchema, request));
}

function parseRequest(request: ServiceRequest): ParsedRequest {
  const { $schema: _schema, version: _version, problem, change, options: nested = {}, ...fields } = request;
  const { replace, dryRun, baseRevision, workers, improve, exports, ...topLevel } = fields;
  const twice = Object.keys(nested).find((name) => Reflect.get(topLevel, name) !== undefined);
  if (twice) throw new InputError({ place: twice, fault: 'it is given under "options" too', fix: "Keep one." });
  const options = { ...topLevel, ...nested };
  const flags = { replace, dryRun, baseRevision, workers, exports: exports && exportsOf(exports) };
  if (problem && (change || improve)) {
    const fault = `it holds both a problem and ${change ? "a change" : '"improve"'}`;
    throw new InputError({ fault, fix: "Send them as two requests." });
  }
  if (problem) return { body: { problem }, options, flags };
  if (replace) {
    throw new InputError({ place: "replace", fault: "only a problem can replace a network", fix: "Leave it out." });
  }
  if (!change && !improve && !options.strategy) {
    throw new InputError({ fault: "it holds no problem and no change", fix: 'Add one, or set "improve": true.' });
  }
  if (improve && options.strategy === "none") {
    throw new InputError({ place: "strategy", fault: '"none" improves nothing', fix: "Name a strategy." });
  }
  const strategy = options.strategy ?? (improve ? "max-freeblock" : undefined);
  return { body: { change: change ?? { version: FORMAT_VERSION } }, options: { ...options, strategy }, flags };
}

function exportsOf(given: NonNullable<ServiceRequest["exports"]>): ExportRequest[] {
  const exports = given.map((entry) => (typeof entry === "string" ? { format: entry } : entry));
  if (new Set(exports.map(({ format }) => format)).size === exports.length) return exports;
  throw new InputError({ place: "exports", fault: "a format is listed twice", fix: "List each format once." });
}
