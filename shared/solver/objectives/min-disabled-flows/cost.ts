import { gcd } from "../../../support/arithmetic.ts";
import { isPlaced, type Placement } from "../../search/placement.ts";
import { isFallback, type Task } from "../../search/task.ts";
import type { Workspace } from "../../search/workspace.ts";

/** Importance counts to six decimals, so that costs are whole numbers and their sums exact. */
const STEPS_PER_IMPORTANCE = 1e6;

/** What is lost with a flow that admission may leave out. */
export interface Stake {
  readonly isRequired: boolean;
  readonly importance: number;
  /** Settles ties: 0 for a new flow, and more for one that was running. */
  readonly seniority: number;
}

export type Costs = Pick<Task, "leaveOutCosts" | "costScale">;

function stepsOf({ importance = 1 }: { readonly importance?: number | undefined }): number {
  return Math.round(importance * STEPS_PER_IMPORTANCE);
}

/**
 * One whole number per flow that orders sets of flows by how many are required, then by importance, then by seniority.
 * Where their sum would not be exact, importance loses its last digits. It is rounded down, so bounds stay true.
 */
export function priceFlows(stakes: readonly (Stake | undefined)[]): Costs {
  const exactSteps = stakes.reduce((divisor, stake) => (stake ? gcd(divisor, stepsOf(stake)) : divisor), 0) || 1;
  for (let stepsPerUnit = exactSteps; ; stepsPerUnit *= 10) {
    const costs = priceInUnits(stakes, stepsPerUnit);
    const total = costs.leaveOutCosts.reduce((sum, cost) => (cost < Infinity ? sum + cost : sum), 0);
    if (total <= Number.MAX_SAFE_INTEGER) return costs;
  }
}

function priceInUnits(stakes: readonly (Stake | undefined)[], stepsPerUnit: number): Costs {
  const open = stakes.filter((stake) => stake !== undefined);
  const unitsOf = (stake: Stake): number => Math.floor(stepsOf(stake) / stepsPerUnit);
  const hasTies = open.some((stake) => stake.seniority !== open[0].seniority || unitsOf(stake) === 0);
  const tieOf = (stake: Stake): number => (hasTies ? Math.max(stake.seniority, unitsOf(stake) === 0 ? 1 : 0) : 0);
  const perUnit = open.reduce((sum, stake) => sum + tieOf(stake), 1);
  const plainCost = (stake: Stake): number => unitsOf(stake) * perUnit + tieOf(stake);
  const isMixed = open.some(({ isRequired }) => isRequired !== open[0].isRequired);
  const perRequired = isMixed ? open.reduce((sum, stake) => sum + plainCost(stake), 1) : Infinity;
  const costOf = (stake: Stake): number => plainCost(stake) + (isMixed && stake.isRequired ? perRequired : 0);
  return {
    leaveOutCosts: Float64Array.from(stakes, (stake) => (stake ? costOf(stake) : Infinity)),
    costScale: { perUnit, stepsPerUnit, perRequired },
  };
}

/** The importance that a cost stands for. Given the placement that has this cost, it includes what was rounded off. */
export function importanceOf(task: Task, cost: number, placement?: Placement): number {
  const { perUnit, stepsPerUnit, perRequired } = task.costScale;
  let steps = Math.floor((cost % perRequired) / perUnit) * stepsPerUnit;
  placement?.routes.forEach((route, flow) => {
    if (!route && !isFallback(task, flow)) steps += stepsOf(task.flows[flow].definition) % stepsPerUnit;
  });
  return steps / STEPS_PER_IMPORTANCE;
}

/** An update's cost includes that of its fallback, which counts only while neither is placed. */
function costAt(task: Task, placement: Placement, flow: number): number {
  if (isPlaced(placement, flow)) return 0;
  const twin = task.twins[flow];
  return task.leaveOutCosts[flow] + (twin < 0 || isPlaced(placement, twin) ? 0 : task.leaveOutCosts[twin]);
}

export function leftOutCost(task: Task, placement: Placement): number {
  return task.flows.reduce(
    (cost, { index }) => (isFallback(task, index) ? cost : cost + costAt(task, placement, index)),
    0,
  );
}

/** The cost with the workspace's uncommitted changes. It is infinite while a flow that must stay is out. */
export function currentCost(workspace: Workspace): number {
  const { task, timetable, committed, changed } = workspace;
  let cost = workspace.committedCost;
  for (const flow of changed) {
    const asked = isFallback(task, flow) ? task.twins[flow] : flow;
    if (asked === flow || !workspace.hasChanged(asked))
      cost += costAt(task, timetable, asked) - costAt(task, committed, asked);
  }
  return cost;
}
