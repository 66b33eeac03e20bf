import * as z from "zod/mini";
import { wrongArgument } from "../model/arguments.ts";
import { isResolvable } from "../model/flow.ts";
import { resolveNetwork } from "../model/network.ts";
import { documentKind, parseProblem, parseSchedule, parseWith } from "../model/parse.ts";
import { withoutPlace, withoutRoutes } from "../model/past.ts";
import type { Problem, ProblemFlow } from "../model/problem.ts";
import { networkOf, pendingFlows, type Schedule } from "../model/schedule.ts";
import { listIds } from "../support/text.ts";
import type { Sheet } from "./table/write.ts";

/** How a schedule becomes a plant again. */
export interface ConvertOptions {
  /** Whether running flows keep their starts, routes and waits. Without them, a plan starts afresh. Default: true. */
  readonly placements?: boolean | undefined;
  /** Told of pending flows that are left out because their talker or a listener is gone. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** One table as CSV. */
export interface TableFile {
  /** `flows.csv`, `links.csv`, `nodes.csv` or `settings.csv`. */
  readonly name: string;
  /** To be saved as UTF-8. */
  readonly content: string;
}

const optionsSchema = z.strictObject({ placements: z.optional(z.boolean()), onWarning: z.optional(z.unknown()) });

/** The plant that a schedule is for: its network and settings, its running flows, and its pending ones. */
export function toProblem(source: Schedule | Problem, options: ConvertOptions = {}): Problem {
  const { placements = true } = parseWith(optionsSchema, options);
  const { onWarning = () => {} } = options;
  if (typeof onWarning !== "function") throw wrongArgument("onWarning", onWarning, "a function");
  const placed = ({ latencyNs: _latencyNs, ...flow }: ProblemFlow): ProblemFlow => {
    if (placements || flow.startNs === undefined) return flow;
    // A flow that must not be rerouted has its route for a reason.
    return flow.reroute === false ? withoutPlace(flow) : withoutRoutes(withoutPlace(flow));
  };
  if (documentKind(source) !== "schedule") {
    const problem = parseProblem(source);
    return { ...problem, flows: problem.flows.map(placed) };
  }
  const schedule = parseSchedule(source);
  return { ...networkOf(schedule), flows: [...schedule.flows, ...usablePending(schedule, onWarning)].map(placed) };
}

/** A pending flow may name equipment that has been removed since. */
function usablePending(schedule: Schedule, warn: (message: string) => void): ProblemFlow[] {
  const network = resolveNetwork(schedule);

  const gone: string[] = [];
  const flows = pendingFlows(schedule).flatMap((flow) => {
    const usable = [flow, withoutRoutes(flow)].find((each) => isResolvable(schedule, network, each));
    if (!usable) gone.push(flow.id);
    return usable ?? [];
  });
  if (gone.length > 0) warn(`left out pending flows whose nodes are gone: ${listIds(gone)}.`);
  return flows;
}

export async function tableFilesOf(sheets: readonly Sheet[]): Promise<TableFile[]> {
  const { csvOf } = await import("./table/write.ts");
  return Promise.all(
    sheets.map(async (sheet) => ({ name: `${sheet.name.toLowerCase()}.csv`, content: await csvOf(sheet) })),
  );
}

async function sheetsFor(source: Schedule | Problem, options: ConvertOptions): Promise<Sheet[]> {
  const problem = toProblem(source, options);
  return (await import("./table/write.ts")).sheetsOf(problem);
}

/** A problem, or the plant of a schedule, as four CSV files that `readProblem` reads back. */
export async function toTables(source: Schedule | Problem, options: ConvertOptions = {}): Promise<TableFile[]> {
  return tableFilesOf(await sheetsFor(source, options));
}

/** The same tables as the sheets of one .xlsx workbook. */
export async function toWorkbook(source: Schedule | Problem, options: ConvertOptions = {}): Promise<Uint8Array> {
  const sheets = await sheetsFor(source, options);
  return (await import("./workbook/write.ts")).workbookOf(sheets);
}
