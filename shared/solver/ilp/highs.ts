import type { CallbackData, Highs, Model } from "highs";
import { isUsable } from "../routing/obstruction.ts";
import { forEachPlaced, type Placement, placedFlows, routeOf } from "../search/placement.ts";
import { watchPorts } from "../search/port-check.ts";
import { earliestNs, hasHome, latestNs, type Task } from "../search/task.ts";
import { Timetable } from "../search/timetable.ts";
import { buildModel, type Candidates } from "./build.ts";
import type { Goal } from "./goal.ts";
import type { ProgramSize } from "./program.ts";
import type { ModelSettings, ScheduleModel } from "./schedule-model.ts";

/** Past this factor, HiGHS's least tolerance no longer resolves one unit of time, so its bounds are not taken as proof. */
const LARGEST_TRUSTED_FACTOR = 2e8;
const LARGEST_TRUSTED_COST = 1e13;

export interface HighsRun {
  readonly order: ModelSettings["order"];
  /** Pass only the running flows' start times, and leave it to HiGHS to complete them. */
  readonly isHint: boolean;
  readonly seed: number;
  readonly mostNodes: number | undefined;
  secondsLeft(): number;
  onSize(size: ProgramSize): void;
  /** Called only with placements that passed the check in integers. */
  onPlacement(placement: Placement, cost: number): void;
  onBound(leastCost: number): void;
}

let loading: Promise<Highs> | undefined;

export function loadHighs(): Promise<Highs> {
  // The package's types describe its CommonJS build; as an ES module, its default export is the loader itself.
  loading ??= import("highs").then((module) => (module.default as unknown as () => Promise<Highs>)());
  return loading;
}

/** Solves a stage's model. True if HiGHS got to the end of it. This blocks, and can overrun: call it in a worker. */
export async function runHighs(goal: Goal, task: Task, candidates: Candidates, run: HighsRun): Promise<boolean> {
  const highs = await loadHighs();
  const { model, data } = buildModel(goal, task, candidates.all, run.order);
  const { program } = model;
  run.onSize(program.size);
  const largestCost = Array.from(data.colCost).reduce((most, cost) => Math.max(most, Math.abs(cost)), 0);
  const isTrusted = program.largestFactor <= LARGEST_TRUSTED_FACTOR && largestCost <= LARGEST_TRUSTED_COST;
  const isProof = run.order === "free" && candidates.isComplete && isTrusted;
  const offer = (columnValues: ArrayLike<number>): void => {
    const placement = model.read(columnValues);
    if (isValid(goal, task, placement)) run.onPlacement(placement, goal.sign * goal.value(task, placement));
  };
  let leastCost = -Infinity;
  const raise = (bound: number): void => {
    // Costs are whole numbers.
    const cost = Math.ceil(bound - 0.01 - 1e-13 * Math.abs(bound));
    if (isProof && Number.isFinite(cost) && cost > leastCost) run.onBound((leastCost = cost));
  };
  if (data.numCols === 0) {
    offer([]);
    raise(data.offset ?? 0);
    return true;
  }

  const { callbackType, modelStatus } = highs.constants;
  const onEvent = ({ data: event }: { data: CallbackData }): undefined => {
    if (event.mip_solution) offer(event.mip_solution);
    // While HiGHS completes a hint, the bound that it reports is one for those start times only.
    if (!run.isHint) raise(event.mip_dual_bound ?? -Infinity);
  };
  return highs.withModel(data, (solver) => {
    solver.options.set({
      output_flag: false,
      // On the fixed-order program, presolve takes longer than it saves.
      presolve: run.order === "fixed" ? "off" : "choose",
      random_seed: run.seed % 2 ** 31,
      time_limit: Math.max(0.01, run.secondsLeft()),
      mip_rel_gap: 0,
      mip_abs_gap: 0.9,
      mip_feasibility_tolerance: Math.max(1e-9, Math.min(1e-6, 0.1 / program.largestFactor)),
      mip_max_nodes: Math.min(run.mostNodes ?? Infinity, 2 ** 31 - 1),
    });
    if (program.hasIntegers) passStart(solver, model, run.isHint);
    const status = solver.run({
      [callbackType.mipImprovingSolution]: onEvent,
      [callbackType.mipInterrupt]: onEvent,
    }).modelStatus;
    const isSolved = status === modelStatus.optimal;
    if (isSolved) offer(solver.getSolution().colValue);
    const hasBound = isSolved || status === modelStatus.timeLimit || status === modelStatus.solutionLimit;
    if (hasBound && program.hasIntegers) raise(Number(solver.info.get("mip_dual_bound")));
    return isSolved;
  });
}

function passStart(solver: Model, { task, flows, program }: ScheduleModel, isHint: boolean): void {
  if (!isHint) {
    solver.setSolution({ colValue: program.startValues });
    return;
  }
  const indices = flows
    .filter(({ flow }) => hasHome(task, flow))
    .flatMap(({ start }) => start.terms.map(([column]) => column));
  if (indices.length > 0) solver.setSolution({ indices, values: indices.map((column) => program.startValues[column]) });
}

/** HiGHS works within tolerances, which can hide an overlap. */
function isValid({ kept }: Goal, task: Task, placement: Placement): boolean {
  const timetable = new Timetable(task);
  const fits = placedFlows(placement).every((flow) => {
    const route = routeOf(placement, flow);
    const startNs = placement.startsNs[flow];
    const isOnTime = earliestNs(task, flow, route) <= startNs && startNs <= latestNs(task, flow, route);
    return isOnTime && isUsable(task.network, task.flows[flow], route) && timetable.tryPlace(flow, route, startNs);
  });
  return (
    fits &&
    fitsPorts(task, placement) &&
    (!kept || kept.sign * kept.value(task, placement) <= kept.sign * kept.value(task, task.start))
  );
}

/** The model knows nothing of gate lists, so its bounds hold, and its answers may not. */
function fitsPorts(task: Task, placement: Placement): boolean {
  if (!task.portRules) return true;
  const timetable = new Timetable(task, task.start);
  const ports = watchPorts(task, timetable);
  for (const flow of placedFlows(task.start)) timetable.remove(flow);
  forEachPlaced(placement, (flow, route, startNs) => timetable.place(flow, route, startNs));
  return ports?.fits() ?? true;
}
