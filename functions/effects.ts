import { pendingFlows, type Schedule } from "../shared/model/schedule.ts";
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
  const { added = [], moved, updated = [], rerouted = [], retimed = [], lostListeners = [], degraded = [] } = schedule;
  const rejected = schedule.rejected.map(({ flow: _flow, ...rejection }) => rejection);
  const lost = (schedule.lost ?? []).map(({ flow: _flow, ...loss }) => loss);
  const pending = pendingFlows(schedule).map(({ id }) => id);
  const lists = {
    admitted: added,
    rejected,
    moved,
    updated,
    rerouted,
    retimed,
    lost,
    lostListeners,
    degraded,
    pending,
  };
  return { ...NO_EFFECTS, ...lists, ...known };
}

export function countEffects(effects: Effects): EffectCounts {
  return Object.fromEntries(EFFECT_LISTS.map((list) => [list, effects[list].length])) as EffectCounts;
}
