import type { ObjectiveName } from "../../model/options.ts";
import { OBJECTIVES } from "../objectives/index.ts";
import { hasHome, waitsComeLast } from "../search/task.ts";
import type { Budget } from "./budget.ts";
import { type Incumbent, reportOf, taskOf, withReport } from "./incumbent.ts";
import { openingReport, optimise } from "./optimise.ts";
import type { Round } from "./round.ts";
import { selectByCriticalLinks } from "./selection.ts";
import { admitWaitsLast } from "./waits-last.ts";

export const STAGE_NAMES = ["select", "admit", "strategy", "min-rescheduling"] as const;
export type StageName = (typeof STAGE_NAMES)[number];

interface Stage {
  /** Undefined for selection, and for the strategy of a round that has none. */
  objective(round: Round): ObjectiveName | undefined;
  /** Whether the round can have work for it at all. */
  isPlanned(round: Round): boolean;
  hasWork(round: Round, incumbent: Incumbent): boolean;
  /** Its claim on the time that is left, against the claims of the planned stages after it. */
  readonly claim: number;
}

const STAGES: Record<StageName, Stage> = {
  select: {
    objective: () => undefined,
    isPlanned: (round) => round.options.select === "critical-links" && hasMovableFlows(round),
    hasWork: (_round, { selection }) => !selection,
    claim: 1,
  },
  admit: {
    objective: () => "min-disabled-flows",
    isPlanned: () => true,
    hasWork: (round, { startsNs }) => startsNs.includes(null) || round.degraded.length > 0,
    claim: 6,
  },
  strategy: {
    objective: ({ strategy }) => strategy,
    isPlanned: ({ strategy }) => strategy !== undefined,
    hasWork: (round, { startsNs }) => startsNs.some((ns, flow) => ns !== null && round.shiftLimitsNs[flow] > 0),
    claim: 3,
  },
  "min-rescheduling": {
    objective: () => "min-rescheduling",
    isPlanned: (round) =>
      hasMovableFlows(round) ||
      [...round.origins].some(([flow, { isRetimed, ran }]) => isRetimed && round.homesNs[flow] !== ran.startNs),
    hasWork: (round, incumbent) => {
      const task = taskOf(round, incumbent, "min-rescheduling");
      return task.homesNs.some((homeNs, flow) => homeNs >= 0 && task.start.startsNs[flow] !== homeNs);
    },
    claim: 2,
  },
};

function hasMovableFlows(round: Round): boolean {
  return round.shiftLimitsNs.some((limitNs, flow) => limitNs > 0 && hasHome(round, flow));
}

/** The objectives that the round's schedule reports, in order, also those that turn out to have nothing to do. */
export function plannedObjectives(round: Round): ObjectiveName[] {
  return Object.values(STAGES).flatMap((stage) => (stage.isPlanned(round) && stage.objective(round)) || []);
}

export function hasWork(name: StageName, round: Round, incumbent: Incumbent): boolean {
  return STAGES[name].isPlanned(round) && STAGES[name].hasWork(round, incumbent);
}

function ownSeconds(stage: Stage, round: Round): number | undefined {
  const objective = stage.objective(round);
  return objective && round.options.stageLimits?.[objective]?.timeLimitSeconds;
}

/** How long a stage's first answer may take. No time is kept for a strategy while first fit has flows left to try. */
export function constructSeconds(name: StageName, round: Round, remainingSeconds: number): number {
  return name === "admit" ? Math.min(remainingSeconds, ownSeconds(STAGES.admit, round) ?? Infinity) : 0;
}

/** The stage's own time limit, or else its share. What it does not use is there for the stages after it. */
export function stageSeconds(name: StageName, round: Round, remainingSeconds: number): number {
  const stage = STAGES[name];
  const later = STAGE_NAMES.slice(STAGE_NAMES.indexOf(name) + 1)
    .map((laterName) => STAGES[laterName])
    .filter((laterStage) => laterStage.isPlanned(round));
  const shareSeconds = (remainingSeconds * stage.claim) / later.reduce((sum, { claim }) => sum + claim, stage.claim);
  // Later stages that all have limits of their own need no more than these.
  const leftOverSeconds = later.reduce(
    (left, laterStage) => left - (ownSeconds(laterStage, round) ?? Infinity),
    remainingSeconds,
  );
  return Math.max(0, Math.min(remainingSeconds, ownSeconds(stage, round) ?? Math.max(shareSeconds, leftOverSeconds)));
}

/** A stage: from a round, an incumbent and a budget to an incumbent that is no worse in any objective so far. */
export async function runStage(
  name: StageName,
  round: Round,
  incumbent: Incumbent,
  budget: Budget,
): Promise<Incumbent> {
  if (name === "select") return selectByCriticalLinks(round, incumbent);
  if (name === "admit" && waitsComeLast(round)) return admitWaitsLast(round, incumbent, budget);
  const objective = STAGES[name].objective(round);
  return objective ? optimise(objective, round, incumbent, budget) : incumbent;
}

/** Of several runs of one stage from the same incumbent: the best placement, with the best bound of them all. */
export function bestIncumbent(name: StageName, round: Round, incumbents: readonly Incumbent[]): Incumbent {
  const objective = STAGES[name].objective(round);
  if (!objective) return incumbents.find(({ selection }) => selection) ?? incumbents[0];
  const { sign } = OBJECTIVES[objective];
  const runs = incumbents
    .flatMap((incumbent) => {
      const report = reportOf(incumbent, objective);
      return report ? [{ incumbent, report }] : [];
    })
    .sort((a, b) => sign * (a.report.value - b.report.value));
  if (runs.length === 0) return incumbents[0];
  const [{ incumbent, report }] = runs;
  const bound = sign * Math.min(sign * report.value, Math.max(...runs.map((run) => sign * run.report.bound))) + 0;
  const seconds = Math.max(...runs.map((run) => run.report.seconds));
  return withReport(incumbent, {
    ...report,
    bound,
    seconds,
    status: bound === report.value ? "optimal" : report.status,
  });
}

/** Records that a stage broke off. The incumbent stays valid, and the later stages go on from it. */
export function markStageFailed(name: StageName, round: Round, incumbent: Incumbent): Incumbent {
  const objective = STAGES[name].objective(round);
  if (!objective) return incumbent;
  const report =
    reportOf(incumbent, objective) ?? openingReport(OBJECTIVES[objective], taskOf(round, incumbent, objective));
  return withReport(incumbent, report.status === "optimal" ? report : { ...report, status: "failed" });
}
