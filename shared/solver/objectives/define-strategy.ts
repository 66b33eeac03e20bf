import { anneal } from "../search/anneal.ts";
import { canKeepRoom, restack } from "../search/room.ts";
import type { Task } from "../search/task.ts";
import type { Bounds, Objective, StrategyObjective } from "./objective.ts";

type Defaulted = "bounds" | "search" | "tidy";

/** A strategy needs a value and a score. Without a search it is annealed, and without bounds nothing is proven of it. */
export function defineStrategy(
  given: Omit<StrategyObjective, Defaulted> & Partial<Pick<StrategyObjective, Defaulted>>,
): StrategyObjective {
  return {
    *bounds(task): Bounds {
      yield plainBound(given, task);
    },
    search: (workspace) => anneal(workspace, given.score(workspace)),
    ...given,
    tidy: [
      ...(given.tidy ?? []),
      { isNeeded: canKeepRoom, run: (workspace) => restack(workspace, given.score(workspace)) },
    ],
  };
}

/** Holds for every value that is a count, or a time within the horizon summed over links. */
export function plainBound({ sign }: Pick<Objective, "sign">, task: Task): number {
  return sign > 0 ? 0 : task.network.links.length * task.horizonNs;
}
