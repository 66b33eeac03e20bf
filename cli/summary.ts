import type { UnmetFlow } from "../shared/index.ts";
import { textInTableWords } from "../shared/io/table/words.ts";
import { type PastLimit, pastLimitOf, restartedOf } from "../shared/model/compare/shifts.ts";
import { hasOneWay } from "../shared/model/flow.ts";
import {
  type LostListeners,
  listsOf,
  type Move,
  relativeGap,
  type Schedule,
  type StageReport,
} from "../shared/model/schedule.ts";
import { formatNs, listIds, quote } from "../shared/support/text.ts";
import { counted, decimal, firstLines, grouped, headed, percent, table } from "./terminal.ts";

const MOST_REASONS = 5;

interface Reason extends UnmetFlow {
  readonly kept?: boolean | undefined;
}

/** The lists of a round, as a schedule or a result of the service has them. */
export interface SummaryLists extends Pick<Schedule, "updated" | "rerouted" | "retimed" | "degraded"> {
  readonly rejected: readonly Reason[];
  readonly lost?: readonly Reason[] | undefined;
  readonly lostListeners?: readonly LostListeners[] | undefined;
}

/** The command took clearly longer than it was given. */
export interface Overrun {
  readonly seconds: number;
  readonly timeLimitSeconds: number;
}

export function areTables(files: readonly string[] = []): boolean {
  return files.length > 0 && files.every((name) => /\.([ct]sv|xls[xm]?|ods)$/i.test(name));
}

/** Stored reasons name fields as JSON does. Whoever gave tables is told of columns. */
export function inWordsOf<T extends Reason>(files: readonly string[] | undefined, reasons: readonly T[]): T[] {
  return reasons.map((reason) =>
    areTables(files) ? { ...reason, message: textInTableWords(reason.message) } : reason,
  );
}

/** Whether a round calls for exit code 3. */
export function leavesOut({ rejected, lost = [], lostListeners = [] }: SummaryLists): boolean {
  return rejected.length + lost.length + lostListeners.length > 0;
}

/** What a round did, for people. */
export function summaryLines(schedule: Schedule, output: string, overrun?: Overrun, previous?: Schedule): string[] {
  const { rejected, lost = [], pending = [], stages, selection } = schedule;
  const restarted = restartedOf(schedule, previous);
  const lines = [
    headline(schedule, previous ? describeMoves([...schedule.moved, ...restarted]) : describeListedMoves(schedule)),
    ...changedFlowLines(schedule),
    ...restartedLines(restarted),
    ...pastLimitLines(pastLimitOf(schedule, previous)),
    ...unprotectedLines(schedule),
  ];
  if (selection) {
    const { selectedFlows, criticalLinks } = selection;
    lines.push(`Selected ${counted(selectedFlows, "flow")} on ${counted(criticalLinks.length, "critical link")}.`);
  }
  if (stages.length > 0) lines.push("", ...stageTable(stages), "");
  if (leavesOut(schedule)) {
    const hint = "To see what would admit one, run: tsnplan explain SCHEDULE FLOW";
    lines.push(...leftOutLines(schedule), ...(rejected.length + lost.length > 0 ? [hint] : []), "");
  }
  if (schedule.degraded) lines.push("To see what a degraded flow needs, run: tsnplan explain SCHEDULE FLOW");
  if (pending.length > 0) {
    const ids = listIds(pending.map(({ id }) => id));
    lines.push(`Still pending from earlier rounds: ${ids}. Use --retry-all to try again, or --remove to withdraw.`);
  }
  if (overrun) {
    const took = `This took ${overrun.seconds.toFixed(2)} s, past the time limit of ${overrun.timeLimitSeconds} s`;
    lines.push(`${took}: whatever the limit, every flow gets one try at placement, and the result is verified.`);
  }
  return [...lines, `Verified and wrote ${output}.`];
}

/** What a round did, for programs. */
export function summaryJson(schedule: Schedule, output: string, overrun?: Overrun, previous?: Schedule): object {
  const { flows, added = flows, selection, stages } = schedule;
  const { moved, updated, rerouted, retimed, degraded, lostListeners } = listsOf(schedule);
  const [rejected, lost] = [schedule.rejected, schedule.lost ?? []].map((list) =>
    list.map(({ flow: _definition, ...reason }) => reason),
  );
  const pending = (schedule.pending ?? []).map(({ id }) => id);
  const lists = { rejected, moved, updated, rerouted, retimed, lost, lostListeners, degraded, pending };
  const restarted = restartedOf(schedule, previous);
  const pastLimit = pastLimitOf(schedule, previous);
  return {
    output,
    admitted: flows.length,
    added: added.length,
    ...lists,
    ...(restarted.length > 0 && { restarted }),
    ...(pastLimit.length > 0 && { pastLimit }),
    selection,
    stages,
    overrun,
  };
}

function headline({ flows, rejected, added = flows.map(({ id }) => id), lost = [] }: Schedule, moves: string): string {
  const running = flows.length - added.length;
  const asked = added.length + rejected.filter(({ kept }) => !kept).length;
  if (running + lost.length === 0) return `Admitted ${grouped(added.length)} of ${counted(asked, "flow")}.`;
  const share = `${lost.length > 0 ? `${grouped(running)} of ` : ""}${counted(running + lost.length, "running flow")}`;
  const kept = `Kept ${share}; ${moves}.`;
  return asked > 0 ? `Admitted ${grouped(added.length)} of ${counted(asked, "new flow")}. ${kept}` : kept;
}

/** The running flows that are not as they were. */
export function changedFlowLines({ updated, rerouted, retimed, degraded }: SummaryLists): string[] {
  const line = (ids: readonly string[] | undefined, say: (flows: string) => string): string[] =>
    ids?.length ? [`${say(counted(ids.length, "flow"))}: ${listIds(ids)}.`] : [];
  return [
    ...line(updated, (flows) => `Updated ${flows}`),
    ...line(rerouted, (flows) => `Rerouted ${flows}`),
    ...line(retimed, (flows) => `The timing of ${flows} changed with the network`),
    ...line(
      degraded,
      (flows) => `Degraded, with fewer routes than asked for, ${degraded?.length === 1 ? "is" : "are"} ${flows}`,
    ),
  ];
}

function restartedLines(restarted: readonly Move[]): string[] {
  const ids = restarted.map(({ id }) => id);
  return ids.length > 0
    ? [`Another start for ${counted(ids.length, "updated or rerouted flow")}: ${listIds(ids, Infinity)}.`]
    : [];
}

function pastLimitLines(shifts: readonly PastLimit[]): string[] {
  const lines = shifts.map(
    ({ id, shiftNs, limitNs }) => `  ${quote(id)} by ${formatNs(shiftNs)}; its limit is ${formatNs(limitNs)}`,
  );
  return headed(`Moved ${counted(shifts.length, "flow")} past the shift limit:`, lines);
}

/** The redundant flows of this round whose routes all coincide, because the network has no second way. */
function unprotectedLines({ flows, added = [], updated = [], rerouted = [] }: Schedule): string[] {
  const candidates = flows.filter(hasOneWay);
  if (candidates.length === 0) return [];
  const placed = new Set([...added, ...updated, ...rerouted]);
  const ids = candidates.map(({ id }) => id).filter((id) => placed.has(id));
  return ids.length > 0 ? [`Warning: redundancy does not protect ${listIds(ids)}: the network has only one way.`] : [];
}

export function describeMoves(moved: readonly Move[]): string {
  if (moved.length === 0) return "none moved";
  const largestNs = moved.reduce((most, { fromNs, toNs }) => Math.max(most, Math.abs(toNs - fromNs)), 0);
  return `${grouped(moved.length)} moved, by ${moved.length > 1 ? "at most " : ""}${formatNs(largestNs)}`;
}

/** Without the schedule before, nothing tells whether an updated or rerouted flow has kept its start. */
export function describeListedMoves(lists: SummaryLists & { readonly moved: readonly Move[] }): string {
  const { moved, updated = [], rerouted = [] } = lists;
  return `${updated.length + rerouted.length > 0 ? "updates and reroutes aside, " : ""}${describeMoves(moved)}`;
}

/** What is lost or rejected, the worst first. */
export function leftOutLines({ rejected, lost = [], lostListeners = [] }: SummaryLists): string[] {
  const cutOff = lostListeners.map(({ id, listeners, message }) => `  ${quote(id)}, ${listIds(listeners)}: ${message}`);
  return [
    ...headed(`Lost ${counted(lost.length, "running flow")}:`, reasonLines(lost)),
    ...headed(`Lost listeners of ${counted(cutOff.length, "flow")}:`, firstLines(cutOff, MOST_REASONS)),
    ...rejectionLines(rejected),
  ];
}

export function rejectionLines(rejected: readonly Reason[]): string[] {
  const updates = rejected.filter(({ kept }) => kept);
  const flows = rejected.filter(({ kept }) => !kept);
  const runOn = updates.length === 1 ? "the flow runs on as it was" : "the flows run on as they were";
  return [
    ...headed(`Rejected ${counted(updates.length, "update")}; ${runOn}:`, reasonLines(updates)),
    ...headed(`Rejected ${counted(flows.length, "flow")}:`, reasonLines(flows)),
  ];
}

export function reasonLines(reasons: readonly Reason[], most = MOST_REASONS): string[] {
  return firstLines(
    reasons.map(({ id, reason, message }) => `  ${quote(id)} (${reason}): ${message}`),
    most,
  );
}

export function stageTable(stages: readonly StageReport[]): string[] {
  const rows = stages.map((stage) => [
    stage.objective,
    decimal(stage.value),
    decimal(stage.bound),
    percent(relativeGap(stage)),
    `${stage.seconds.toFixed(2)} s`,
    stage.status,
  ]);
  return table([["stage", "value", "bound", "gap", "time", "status"], ...rows], [0, 5]);
}
