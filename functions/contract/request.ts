import * as z from "zod/mini";
import {
  type ExportFormat,
  type ExportOptions,
  exportFormatSchema,
  exportOptionsSchema,
} from "../../shared/devices/export/options.ts";
import { type InputFile, readJsonWith, readProblemOrChange } from "../../shared/io/index.ts";
import { type Change, changeSchema } from "../../shared/model/change.ts";
import { aboutFile, InputError } from "../../shared/model/errors.ts";
import { countSchema, FORMAT_VERSION, positiveCountSchema } from "../../shared/model/fields.ts";
import { isRecord } from "../../shared/model/first-issue.ts";
import { withLinkIds } from "../../shared/model/link-ids.ts";
import { type Warn, warnProcess } from "../../shared/model/newer-documents.ts";
import { optionsSchema, type PlanOptions } from "../../shared/model/options.ts";
import { documentKind, parseChange, parseSchedule, parseWith } from "../../shared/model/parse.ts";
import { headerFields, type Problem, problemSchema } from "../../shared/model/problem.ts";
import { runningProblem, scheduleSchema } from "../../shared/model/schedule.ts";
import { closestName } from "../../shared/support/spelling.ts";
import { checkName } from "./keys.ts";
import type { RequestKind } from "./result.ts";

const exportRequestSchema = z.extend(exportOptionsSchema, { format: exportFormatSchema });

const flagsSchema = z.partial(
  z.strictObject({
    replace: z.boolean(),
    sync: z.union([
      z.boolean(),
      z.strictObject({ retryAll: z.optional(z.boolean()), allowRemoval: z.optional(z.boolean()) }),
    ]),
    dryRun: z.boolean(),
    baseRevision: countSchema,
    workers: positiveCountSchema,
    improve: z.boolean(),
    approve: z.union([z.string(), z.strictObject({ name: z.string(), runId: z.optional(z.string()) })]),
    rollback: positiveCountSchema,
    exports: z.array(z.union([exportFormatSchema, exportRequestSchema])),
  }),
);

/** What may stand at the top level of a request, beside the fields of its problem or change. */
const REQUEST_FIELDS = { ...optionsSchema.shape, ...flagsSchema.shape, options: z.optional(optionsSchema) };

/** The other way to write a request: the problem or change under a key of its own. */
const wrappedRequestSchema = z.strictObject({
  ...REQUEST_FIELDS,
  ...headerFields,
  version: z.optional(headerFields.version),
  problem: z.optional(problemSchema),
  change: z.optional(changeSchema),
}) satisfies z.ZodMiniType<ServiceRequest>;

/** One export to publish beside a revision. */
export interface ExportRequest extends ExportOptions {
  format: ExportFormat;
}

/** The dry run to commit. */
export interface Approval {
  name: string;
  /** Refuse if the name has come to stand for another upload. */
  runId?: string | undefined;
}

/** How a request is handled, beside the options for planning it. */
export interface RequestFlags {
  /** Lets a problem replace a network that exists. */
  replace?: boolean | undefined;
  /** The problem is the whole plant as it should be: plan only how it differs from the latest revision. */
  sync?: boolean | { retryAll?: boolean | undefined; allowRemoval?: boolean | undefined } | undefined;
  /** Answer, and commit nothing. */
  dryRun?: boolean | undefined;
  /** Refuse unless this is the latest revision; 0 is a network that does not exist. */
  baseRevision?: number | undefined;
  /** Lambdas per stage, with different seeds. Default: 1. */
  workers?: number | undefined;
  /** Published beside the revision. */
  exports?: ExportRequest[] | undefined;
}

/** One of `problem`, `change`, `improve`, `approve` and `rollback`, with flags and planning options. */
export interface ServiceRequest extends PlanOptions, Omit<RequestFlags, "exports"> {
  $schema?: string | undefined;
  version?: 1 | undefined;
  /** A new network; with `sync` or `replace`, also one that exists. */
  problem?: Problem | undefined;
  /** It applies to the revision that is the latest when its turn comes. */
  change?: Change | undefined;
  /** Run a strategy on the latest revision, within the shift limits. */
  improve?: boolean | undefined;
  /** Commit exactly the schedule of the dry run of this name. */
  approve?: string | Approval | undefined;
  /** Commit this revision's schedule again, as the next one. */
  rollback?: number | undefined;
  /** Published beside the revision. */
  exports?: (ExportFormat | ExportRequest)[] | undefined;
  /** Another place for the planning options. */
  options?: PlanOptions | undefined;
}

export type PlannedBody = { readonly problem: Problem } | { readonly change: Change };
/** Names a schedule that exists already. */
export type AdoptedBody = { readonly approve: Approval } | { readonly rollback: number };

export interface ParsedRequest {
  readonly body: PlannedBody | AdoptedBody;
  readonly options: PlanOptions;
  readonly flags: RequestFlags;
}

export function isPlanned(body: ParsedRequest["body"]): body is PlannedBody {
  return "problem" in body || "change" in body;
}

export function kindOf({ body, flags }: ParsedRequest): RequestKind {
  if ("problem" in body) return flags.sync ? "sync" : flags.replace ? "replace" : "problem";
  if ("change" in body) return "change";
  return "approve" in body ? "approve" : "rollback";
}

/** The request as one flat JSON object, which `readRequest` reads back. */
export function documentOf({ body, options, flags }: ParsedRequest): object {
  if (!isPlanned(body)) return { ...flags, ...body };
  return { ...flags, ...options, ...("problem" in body ? body.problem : body.change) };
}

/** Whether a JSON document is something that only the service reads: a schedule, or a file with request fields. */
export function isServiceDocument(data: unknown): boolean {
  if (!isRecord(data)) return false;
  return isWrapped(data) || documentKind(data) === "schedule" || Object.keys(data).some(isRequestField);
}

/** Reads an upload. Throws an `InputError` that names the place and the fix. */
export async function readRequest(file: InputFile, warn: Warn = warnProcess): Promise<ParsedRequest> {
  const read = readJsonWith(file, (data) => readDocument(data, (message) => warn(`${file.name}: ${message}`)));
  return aboutFile(file.name, async () => {
    if (!("foreign" in read)) return parseRequest(read);
    const bytes = new TextEncoder().encode(JSON.stringify(read.foreign));
    return parseRequest({ ...read.fields, ...(await readProblemOrChange([{ name: file.name, bytes }])) });
  });
}

function readDocument(data: unknown, warn: Warn): ServiceRequest | { fields: ServiceRequest; foreign: object } {
  if (!isRecord(data) || Object.keys(data).length === 0) {
    const fix = "Upload one JSON object: a problem or a change. Send other formats with tsnplan submit.";
    throw new InputError({ fault: "it holds no request", fix });
  }
  if (isWrapped(data)) return parseWith(wrappedRequestSchema, data);
  const entries = Object.entries(data);
  const fields = parseWith(wrappedRequestSchema, Object.fromEntries(entries.filter(([key]) => isRequestField(key))));
  const body = Object.fromEntries(entries.filter(([key]) => !isRequestField(key)));
  const kind = documentKind(body);
  if (kind === "schedule") {
    // A misspelt "dryRun" must not pass for something that a newer release wrote.
    parseWith(wrappedRequestSchema, Object.fromEntries(entries.filter(([key]) => resemblesRequestField(key))));
    return { ...fields, problem: runningProblem(parseSchedule(body, warn)) };
  }
  if (Object.keys(body).length === 0) return fields;
  if (!("version" in body)) return { fields, foreign: body };
  // A newer format is refused as such, not field by field.
  if (typeof body.version === "number" && body.version > FORMAT_VERSION) parseChange({ version: body.version });
  // Checked together, so that a misspelt option is matched against the options too.
  parseWith<unknown>(
    z.strictObject({ ...(kind === "change" ? changeSchema : problemSchema).shape, ...REQUEST_FIELDS }),
    data,
  );
  return kind === "change"
    ? { ...fields, change: body as unknown as Change }
    : { ...fields, problem: body as unknown as Problem };
}

function isWrapped(data: object): boolean {
  return "problem" in data || "change" in data;
}

function isRequestField(key: string): boolean {
  return Object.hasOwn(REQUEST_FIELDS, key);
}

function resemblesRequestField(key: string): boolean {
  return !Object.hasOwn(scheduleSchema.shape, key) && closestName(key, Object.keys(REQUEST_FIELDS)) !== undefined;
}

/** Checks a request that a program has put together. */
export function checkRequest(request: ServiceRequest): ParsedRequest {
  return parseRequest(parseWith(wrappedRequestSchema, request));
}

function parseRequest(request: ServiceRequest): ParsedRequest {
  const {
    $schema: _schema,
    version: _version,
    problem,
    change,
    approve: _approve,
    rollback: _rollback,
    options: nested = {},
    ...fields
  } = request;
  const { replace, sync, dryRun, baseRevision, workers, improve, exports, ...topLevel } = fields;
  const twice = Object.keys(nested).find((name) => Reflect.get(topLevel, name) !== undefined);
  if (twice) throw new InputError({ place: twice, fault: 'it is given under "options" too', fix: "Keep one." });
  const options = { ...topLevel, ...nested };
  const flags = { replace, sync, dryRun, baseRevision, workers, exports: exports && exportsOf(exports) };
  const adopted = adoptedBodyOf(request);
  if (adopted) return { body: adopted, options: {}, flags };
  if (problem && (change || improve)) {
    const fault = `it holds both a problem and ${change ? "a change" : '"improve"'}`;
    throw new InputError({ fault, fix: "Send them as two requests." });
  }
  if (sync && (replace || !problem)) {
    const fault = replace ? 'it keeps what runs, and "replace" does not' : "it needs a problem: the whole plant";
    throw new InputError({
      place: "sync",
      fault,
      fix: replace ? "Keep one of the two." : "Send that, or leave it out.",
    });
  }
  if (problem) return { body: { problem: { ...problem, links: withLinkIds(problem.links) } }, options, flags };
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

function adoptedBodyOf(request: ServiceRequest): AdoptedBody | undefined {
  const { approve, rollback } = request;
  if (approve === undefined && rollback === undefined) return undefined;
  const kind = approve === undefined ? "rollback" : "approve";
  const allowed = [kind, "$schema", "version", "baseRevision", "exports", ...(kind === "rollback" ? ["dryRun"] : [])];
  const [stray] = Object.entries(request).find(([key, value]) => value !== undefined && !allowed.includes(key)) ?? [];
  if (stray) {
    const fault = `it has no effect beside "${kind}", which commits a schedule as it is`;
    throw new InputError({ place: stray, fault, fix: "Leave it out, or send two requests." });
  }
  if (approve === undefined) return rollback === undefined ? undefined : { rollback };
  const approval = typeof approve === "string" ? { name: approve } : approve;
  checkName("request", approval.name);
  return { approve: approval };
}

function exportsOf(given: NonNullable<ServiceRequest["exports"]>): ExportRequest[] {
  const exports = given.map((entry) => (typeof entry === "string" ? { format: entry } : entry));
  if (new Set(exports.map(({ format }) => format)).size === exports.length) return exports;
  throw new InputError({ place: "exports", fault: "a format is listed twice", fix: "List each format once." });
}
