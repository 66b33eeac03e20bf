import { withStreamNumbers } from "../../devices/gates/stream-numbers.ts";
import { RequiredFlowsError, type UnmetFlow } from "../../model/errors.ts";
import type { ObjectiveName, PlanOptions } from "../../model/options.ts";
import type { Problem } from "../../model/problem.ts";
import { networkOf, type Schedule, type StageReport } from "../../model/schedule.ts";
import { stated } from "../../support/stated.ts";
import { formatNs } from "../../support/text.ts";
import { requireValid } from "../../verify/verified.ts";
import { OBJECTIVES } from "../objectives/index.ts";
import type { Placement } from "../search/placement.ts";
import { requireExportable } from "./export-guard.ts";
import { type Incumbent, reportOf, taskOf } from "./incumbent.ts";
import { openingReport, reported } from "./optimise.ts";
import { leewaysOf, type Round, requirementOf } from "./round.ts";
import { type RoundLists, roundListsOf } from "./round-lists.ts";
import { plannedObjectives } from "./table.ts";

/**
 * Turns the incumbent into a schedule that the verifier has passed. Throws a `RequiredFlowsError` if it leaves out a
 * required flow or moves one past its own limit, a `VerificationError` if it is wrong, and an `InputError` if its
 * devices cannot run it.
 */
export function finishSchedule(round: Round, incumbent: Incumbent): Schedule {
  const stages = plannedObjectives(round).map((objective) => finalReport(round, incumbent, objective));
  const isProven = reportOf(incumbent, "min-disabled-flows")?.status === "optimal";
  const task = taskOf(round, incumbent, "min-disabled-flows");
  const lists = roundListsOf(round, task, isProven);
  const unmet = [...requiredLeftOut(round, lists), ...requiredMovedTooFar(round, task.start)];
  if (unmet.length > 0) throw new RequiredFlowsError(unmet);
  const schedule: Schedule = {
    ...scheduleOf(
      networkOf(round.problem),
      { ...lists, pending: [...(round.problem.past?.pending ?? [])] },
      round.options,
    ),
    ...(incumbent.selection && { selection: incumbent.selection.report }),
    stages,
  };
  const valid = requireValid(withStreamNumbers(schedule, round.problem), round.problem);
  requireExportable(valid, round);
  return valid;
}

/** A schedule but for its stages. Of the options, it keeps those that the verifier needs. */
export function scheduleOf(
  network: Omit<Problem, "flows">,
  { flows, rejected, moved, added, ...rare }: Pick<Schedule, "flows" | "rejected" | "moved" | "added" | "pending">,
  { maxShiftNs, weights, mayDrop }: PlanOptions,
): Omit<Schedule, "stages"> {
  return {
    ...network,
    flows,
    rejected,
    moved,
    added,
    ...Object.fromEntries(Object.entries(rare).filter(([, list]) => list?.length)),
    request: stated({ maxShiftNs, weights, mayDrop: mayDrop || undefined }),
  };
}

function requiredLeftOut({ problem, options }: Round, { rejected, lost, lostListeners }: RoundLists): UnmetFlow[] {
  const failures = [...lost, ...lostListeners.map((loss) => ({ ...loss, reason: "no-route" })), ...rejected];
  if (failures.length === 0) return [];
  const isRequired = requirementOf(problem, options);
  const requiredIds = new Set(problem.flows.filter((_, flow) => isRequired(flow)).map(({ id }) => id));
  return failures.filter(({ id }) => requiredIds.has(id)).map(({ id, reason, message }) => ({ id, reason, message }));
}

function requiredMovedTooFar({ problem, options, origins, running }: Round, placement: Placement): UnmetFlow[] {
  const leewayOf = leewaysOf(problem, options);
  return [...origins].flatMap(([flow, { ran, isRetimed }]): UnmetFlow | [] => {
    if (!isRetimed || flow >= problem.flows.length) return [];
    const shiftIn = ({ routes, startsNs }: Placement): number =>
      routes[flow] ? Math.abs(startsNs[flow] - (ran.startNs ?? 0)) : 0;
    const { isRequired, ownLimitNs } = leewayOf(flow);
    if (!isRequired || shiftIn(placement) <= ownLimitNs) return [];
    // A later stage may have found less, but the next round begins as this one did.
    const needed = formatNs(Math.max(shiftIn(placement), shiftIn(running)));
    const fault = `the network's new timing would move it past its own shift limit of ${formatNs(ownLimitNs)}`;
    const raise = problem.past?.retimed?.isCutShort ? "Give a longer time limit, or raise" : "Raise";
    return { id: ran.id, reason: "blocked", message: `${fault}. ${raise} its max shift (maxShiftNs) to ${needed}` };
  });
}

/** A later stage can improve an earlier one's value by chance, so values are taken from the final placement. */
function finalReport(round: Round, incumbent: Incumbent, name: ObjectiveName): StageReport {
  const objective = OBJECTIVES[name];
  const task = taskOf(round, incumbent, name);
  const own = reportOf(incumbent, name) ?? openingReport(objective, task);
  const value = own === incumbent.stages.at(-1) ? own.value : objective.value(task, task.start);
  const report = reported(objective, task, { ...own, value }, task.start);
  if (report.value === report.bound) return { ...report, status: "optimal" };
  // An optimum of rounded costs proves only the bound.
  return report.status === "optimal" ? { ...report, status: "exhausted" } : report;
}
