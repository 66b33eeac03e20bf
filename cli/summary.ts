import { type Move, type Rejection, relativeGap, type Schedule, type StageReport } from "../shared/model/schedule.ts";
import { formatNs, quote } from "../shared/model/text.ts";
import { counted, firstLines, grouped, percent, table } from "./terminal.ts";

const MOST_REJECTIONS = 5;

/** What a round did, for people. */
export function summaryLines(schedule: Schedule, output: string): string[] {
  const { flows, rejected, moved, added = flows, stages, selection } = schedule;
  const running = flows.length - added.length;
  const lines = [
    `Admitted ${grouped(added.length)} of ${counted(added.length + rejected.length, running > 0 ? "new flow" : "flow")}.`,
  ];
  if (running > 0) {
    const kept = `Kept ${counted(running, "running flow")}; ${describeMoves(moved)}.`;
    lines[0] = added.length + rejected.length > 0 ? `${lines[0]} ${kept}` : kept;
  }
  if (selection) {
    const { selectedFlows, criticalLinks } = selection;
    lines.push(`Selected ${counted(selectedFlows, "flow")} on ${counted(criticalLinks.length, "critical link")}.`);
  }
  if (stages.length > 0) lines.push("", ...stageTable(stages), "");
  if (rejected.length > 0) {
    lines.push(...rejectionLines(rejected), "To see what would admit one, run: tsnplan explain SCHEDULE FLOW", "");
  }
  return [...lines, `Verified and wrote ${output}.`];
}

/** What a round did, for programs. */
export function summaryJson(schedule: Schedule, output: string): object {
  const { flows, added = flows, moved, selection, stages } = schedule;
  const rejected = schedule.rejected.map(({ flow: _definition, ...rejection }) => rejection);
  return { output, admitted: flows.length, added: added.length, rejected, moved, selection, stages };
}

export function describeMoves(moved: readonly Move[]): string {
  if (moved.length === 0) return "none moved";
  const largestNs = moved.reduce((most, { fromNs, toNs }) => Math.max(most, Math.abs(toNs - fromNs)), 0);
  return `${grouped(moved.length)} moved, by ${moved.length > 1 ? "at most " : ""}${formatNs(largestNs)}`;
}

export function rejectionLines(rejected: readonly Pick<Rejection, "id" | "reason" | "message">[]): string[] {
  if (rejected.length === 0) return [];
  const reasons = rejected.map(({ id, reason, message }) => `  ${quote(id)} (${reason}): ${message}`);
  return [`Rejected ${counted(rejected.length, "flow")}:`, ...firstLines(reasons, MOST_REJECTIONS)];
}

export function stageTable(stages: readonly StageReport[]): string[] {
  const rows = stages.map((stage) => [
    stage.objective,
    grouped(stage.value),
    grouped(stage.bound),
    percent(relativeGap(stage)),
    `${stage.seconds.toFixed(2)} s`,
    stage.status,
  ]);
  return table([["stage", "value", "bound", "gap", "time", "status"], ...rows], [0, 5]);
}
