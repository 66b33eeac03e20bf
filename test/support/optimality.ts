import assert from "node:assert/strict";
import { RequiredFlowsError } from "../../shared/model/errors.ts";
import { OBJECTIVES } from "../../shared/solver/objectives/index.ts";
import { finishSchedule } from "../../shared/solver/stages/finish.ts";
import { initialIncumbent, taskOf } from "../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../shared/solver/stages/round.ts";
import { hasWork, runStage, STAGE_NAMES } from "../../shared/solver/stages/table.ts";
import { allowedRuns, bestValues, fewestRejections, fitTogether, signOf } from "./brute-force.ts";
import { Rules } from "./rules.ts";

/** Runs the stages in a row, and returns the incumbent before the first and after each. */
export async function runStages(round, budget = {}) {
  const incumbents = [initialIncumbent(round)];
  for (const name of STAGE_NAMES) {
    const last = incumbents.at(-1);
    incumbents.push(hasWork(name, round, last) ? await runStage(name, round, last, { seconds: 100, ...budget }) : last);
  }
  return incumbents;
}

/**
 * Asserts that the planner's answer is valid and optimal in the strict order, and that all it claims is true.
 * `plainProblem` says the same to the brute force, which takes a flow whose route is broken as a new one.
 */
export async function assertOptimal(problem, options, plainProblem = problem) {
  const rules = new Rules(plainProblem);
  const round = prepareRound(problem, options);
  const [initial, , admitted, tidied, last] = await runStages(round);
  const fewest = fewestRejections(rules, options);
  if (fewest === undefined) return assert.throws(() => finishSchedule(round, last), RequiredFlowsError);
  const schedule = finishSchedule(round, last);
  assert.deepEqual(rules.faults(schedule, options.maxShiftNs), []);

  const objectives = schedule.stages.map(({ objective }) => objective);
  const optima = [fewest, ...bestValues(rules, schedule, objectives.slice(1), options)];
  const startsOf = { "min-disabled-flows": [initial, admitted], "min-rescheduling": [tidied, last] };
  schedule.stages.forEach(({ objective, value, bound, status }, at) => {
    const claims = (startsOf[objective] ?? [admitted, tidied]).flatMap((incumbent) => {
      const task = taskOf(round, incumbent, objective);
      const own = OBJECTIVES[objective];
      return [...own.bounds(task)].map((claim) => own.reported?.(task, claim) ?? claim);
    });
    for (const claim of [bound, ...claims]) {
      assert.ok(signOf(objective) * (claim - optima[at]) <= 0, `${objective}: bound ${claim}, optimum ${optima[at]}`);
    }
    assert.equal(value, rules.value(objective, rules.runsOf(schedule), options.weights), `${objective}: misreported`);
    assert.equal(value, optima[at], `${objective}: ${status} at ${value}, optimum ${optima[at]}`);
  });
  assertTrueReasons(rules, schedule, options);
  return schedule;
}

/** A reason other than "not-placed" claims that the flow cannot join the admitted ones, on any route. */
export function assertTrueReasons(rules, schedule, options) {
  const admitted = rules.runsOf(schedule).map((run) => allowedRuns(rules, run.flow, [run], options));
  for (const { id, reason, message } of [...schedule.rejected, ...(schedule.lost ?? [])]) {
    const flow = rules.flows.find((other) => other.id === id);
    const routes = rules.routes(flow);
    const runs = allowedRuns(rules, flow, rules.courses(flow), options);
    const claim = `${id}: ${reason}: ${message}`;
    if (routes.length === 0) assert.equal(reason, "no-route", claim);
    if (reason === "no-route") assert.equal(rules.courses(flow).filter(({ queue }) => !queue).length, 0, claim);
    if (["latency", "window", "frame-too-long"].includes(reason)) assert.equal(runs.length, 0, claim);
    if (reason === "latency") {
      const isLate = (route) => rules.timing(flow, route).latencyNs > flow.maxLatencyNs;
      const fits = (route) => rules.run(flow, route, 0).frames.every(({ busyNs }) => busyNs <= flow.periodNs);
      assert.ok(routes.filter(fits).every(isLate), claim);
    }
    if (reason !== "not-placed") assert.ok(!fitTogether(rules, [runs, ...admitted]), claim);
  }
}
