import type { RequestStatus, TsnplanClient } from "../../client/index.ts";
import type { RequestResult } from "../../functions/contract/result.ts";
import { EXIT_CODES } from "../exit-codes.ts";
import { StatusLine } from "../status-line.ts";
import { describeMoves, rejectionLines, stageTable } from "../summary.ts";
import { counted, grouped, printJson, printLines } from "../terminal.ts";

export function describeStatus(status: RequestStatus): string {
  switch (status.state) {
    case "queued":
      return "queued";
    case "running":
      return `running: ${status.stage}${status.replans > 0 ? ` (replan ${status.replans})` : ""}`;
    case "ending":
      return `ending: the execution is ${status.executionStatus}, and its result is not written yet`;
    case "finished":
      return `finished: ${status.result.outcome}`;
  }
}

/** Shows the stage under way: on a terminal as one line that rewrites itself, elsewhere as a line per stage. */
export async function followRequest(client: TsnplanClient, name: string): Promise<RequestResult> {
  const line = new StatusLine();
  const onStatus = (status: RequestStatus): void => {
    if (process.stderr.isTTY) line.show(describeStatus(status));
    else if (status.state !== "finished") printLines([describeStatus(status)], process.stderr);
  };
  try {
    return await client.wait(name, { onStatus });
  } finally {
    line.close();
  }
}

/** Prints a result, and sets the exit code as `plan` would. */
export function showResult(result: RequestResult, asJson: boolean | undefined): void {
  if (asJson) printJson(result);
  else printLines(resultLines(result), result.error ? process.stderr : process.stdout);
  if (result.error) process.exitCode = result.outcome === "refused" ? EXIT_CODES.badInput : EXIT_CODES.failure;
  else if (result.rejected.length > 0) process.exitCode = EXIT_CODES.rejections;
}

export function resultLines(result: RequestResult): string[] {
  const { network, revision, error, admitted, rejected, moved, stages, replans, cost } = result;
  const warnings = result.warnings.map(({ message }) => `warning: ${message}`);
  if (error) return [...warnings, `error: ${result.outcome} (${error.code}): ${error.message}`];
  const asked = counted(admitted.length + rejected.length, "new flow");
  const replanned = replans > 0 ? `, after ${counted(replans, "replan")}` : "";
  return [
    `Admitted ${grouped(admitted.length)} of ${asked}; ${counted(result.flows, "flow")} in all, ${describeMoves(moved)}.`,
    ...(stages.length > 0 ? ["", ...stageTable(stages), ""] : []),
    ...rejectionLines(rejected),
    ...warnings,
    revision === null
      ? `Dry run on revision ${result.baseRevision} of ${network}: nothing was committed.`
      : `Committed revision ${revision} of ${network}${replanned}.`,
    `Estimated cost: $${cost.estimatedUsd.toFixed(4)}.`,
  ];
}
