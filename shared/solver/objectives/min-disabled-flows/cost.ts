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

/** One whole number per flow that orders sets of flows by how many are required, then by importance, then by seniority. */
export function priceFlows(stakes: readonly (Stake | undefined)[]): Costs {
  const open = stakes.filter((stake) => stake !== undefined);
  const stepsOf = ({ importance }: Stake): number => Math.round(importance * STEPS_PER_IMPORTANCE);
  const stepsPerUnit = open.reduce((divisor, stake) => gcd(divisor, stepsOf(stake)), 0) || 1;
  const hasTies =
    open.some(({ seniority }) => seniority !== open[0].seniority) || open.some((stake) => stepsOf(stake) === 0);
  const tieOf = (stake: Stake): number => (hasTies ? Math.max(stake.seniority, stepsOf(stake) === 0 ? 1 : 0) : 0);
  const perUnit = open.reduce((sum, stake) => sum + tieOf(stake), 1);
  const plainCost = (stake: Stake): number => (stepsOf(stake) / stepsPerUnit) * perUnit + tieOf(stake);
  const isMixed = open.some(({ isRequired }) => isRequired !== open[0].isRequired);
  const perRequired = isMixed ? open.reduce((sum, stake) => sum + plainCost(stake), 1) : Infinity;
  const costOf = (stake: Stake): number => plainCost(stake) + (isMixed && stake.isRequired ? perRequired : 0);
  return {
    leaveOutCosts: Float64Array.from(stakes, (stake) => (stake ? costOf(stake) : Infinity)),
    costScale: { perUnit, stepsPerUnit, perRequired },
  };
}

/** The importance that a cost stands for. */
export function importanceOf({ costScale }: Costs, cost: number): number {
  const { perUnit, stepsPerUnit, perRequired } = costScale;
  return (Math.floor((cost % perRequired) / perUnit) * stepsPerUnit) / STEPS_PER_IMPORTANCE;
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
