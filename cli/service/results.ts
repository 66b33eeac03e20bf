import type { RequestStatus, TsnplanClient } from "../../client/index.ts";
import type { RequestResult } from "../../functions/contract/result.ts";
import { listIds } from "../../shared/support/text.ts";
import { networkLines, removalLines } from "../change-summary.ts";
import { EXIT_CODES } from "../exit-codes.ts";
import { inFlags } from "../gate-options.ts";
import { StatusLine } from "../status-line.ts";
import { changedFlowLines, describeListedMoves, leavesOut, leftOutLines, reasonLines, stageTable } from "../summary.ts";
import { counted, grouped, printJson, printLines } from "../terminal.ts";

export function describeStatus(status: RequestStatus): string {
  switch (status.state) {
    case "queued":
      return status.position === undefined ? "queued" : `queued: place ${grouped(status.position)}`;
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
  const code = exitCodeOf(result);
  if (code !== EXIT_CODES.success) process.exitCode = code;
}

function exitCodeOf(result: RequestResult): number {
  if (result.error?.code === "required-flows") return EXIT_CODES.requiredFlows;
  if (result.error) return result.outcome === "refused" ? EXIT_CODES.badInput : EXIT_CODES.failure;
  if (result.revision === null && result.outcome !== "dry-run") return EXIT_CODES.failure;
  return leavesOut(result) ? EXIT_CODES.rejections : EXIT_CODES.success;
}

export function resultLines(result: RequestResult): string[] {
  const { error, admitted, removed, pending, stages, networkChange, cost } = result;
  const warnings = result.warnings.map(
    ({ code, message }) => `warning: ${code === "export" ? inFlags(message) : message}`,
  );
  if (error)
    return [
      ...warnings,
      `error: ${result.outcome} (${error.code}): ${error.code === "export-impossible" ? inFlags(error.message) : error.message}`,
      ...reasonLines(error.flows ?? [], Infinity),
    ];
  const asked = counted(admitted.length + result.rejected.filter(({ kept }) => !kept).length, "new flow");
  return [
    ...(networkChange ? ["The change to the network:", ...networkLines(networkChange)] : []),
    ...removalLines({ removed, withdrawn: [] }),
    `Admitted ${grouped(admitted.length)} of ${asked}; ${counted(result.flows, "flow")} in all, ${describeListedMoves(result)}.`,
    ...changedFlowLines(result),
    ...(stages.length > 0 ? ["", ...stageTable(stages), ""] : []),
    ...leftOutLines(result),
    ...(pending.length > 0
      ? [`Pending: ${listIds(pending)}. Try again with --retry or --retry-all, or withdraw with --remove.`]
      : []),
    ...warnings,
    ...endingLines(result),
    `Estimated cost: $${cost.estimatedUsd.toFixed(4)}.`,
  ];
}

function endingLines({ outcome, network, name, runId, revision, baseRevision, replans }: RequestResult): string[] {
  if (revision !== null)
    return [
      `Committed revision ${revision} of ${network}${replans > 0 ? `, after ${counted(replans, "replan")}` : ""}.`,
    ];
  if (outcome !== "dry-run") return [`It ended as ${outcome}, and made no revision of ${network}.`];
  return [
    `Dry run on revision ${baseRevision} of ${network}: nothing was committed.`,
    `To commit exactly this: tsnplan approve ${name} --run-id ${runId}`,
  ];
}
