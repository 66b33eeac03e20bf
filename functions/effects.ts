import { listsOf, pendingFlows, type Schedule } from "../shared/model/schedule.ts";
import type { EffectCounts, Effects } from "./contract/result.ts";

export const NO_EFFECTS: Effects = {
  admitted: [],
  rejected: [],
  moved: [],
  removed: [],
  updated: [],
  rerouted: [],
  retimed: [],
  lost: [],
  lostListeners: [],
  degraded: [],
  pending: [],
};

export const EFFECT_LISTS = Object.keys(NO_EFFECTS) as (keyof Effects)[];

/** What the schedule says about its round, and what only the revision before could tell. */
export function effectsOf(schedule: Schedule, known: Partial<Effects> = {}): Effects {
  const { added: admitted, ...lists } = listsOf(schedule);
  const rejected = lists.rejected.map(({ flow: _flow, ...rejection }) => rejection);
  const lost = lists.lost.map(({ flow: _flow, ...loss }) => loss);
  const pending = pendingFlows(schedule).map(({ id }) => id);
  return { ...NO_EFFECTS, ...lists, admitted, rejected, lost, pending, ...known };
}

export function countEffects(effects: Effects): EffectCounts {
  return Object.fromEntries(EFFECT_LISTS.map((list) => [list, effects[list].length])) as EffectCounts;
}
