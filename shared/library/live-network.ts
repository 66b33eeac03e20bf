import type { RunOptions } from "../engine/apply/planner.ts";
import { QuickRounds } from "../engine/apply/quick-rounds.ts";
import { checkHooks, checkText } from "../model/arguments.ts";
import { applyChange, type Change } from "../model/change.ts";
import type { PlanOptions } from "../model/options.ts";
import { parseChange, parseOptions, parseSchedule } from "../model/parse.ts";
import type { Loss, LostListeners, Move, Rejection, Schedule, ScheduledFlow } from "../model/schedule.ts";
import { nowMs } from "../solver/stages/budget.ts";
import { type RoundHooks, runRound } from "../solver/stages/run.ts";
import { auditOwn } from "../verify/verified.ts";

/** What one change did to a `LiveNetwork`. The lists mean what they do in a schedule. */
export interface Applied {
  /** The flows that are new or not as they were, as they run now. */
  flows: ScheduledFlow[];
  /** The ids of the running flows that the change stopped. */
  removed: string[];
  /** The ids of the flows that run now and did not before. */
  added: string[];
  /** The ids of the running flows that have a new definition. */
  updated: string[];
  /** The ids of the running flows that have other routes. */
  rerouted: string[];
  /** The ids of the running flows whose timing on their route changed with the network. */
  retimed: string[];
  /** The other running flows whose start changed. */
  moved: Move[];
  /** The new flows and updates that were left out. */
  rejected: Rejection[];
  /** The running flows that could not be kept. */
  lost: Loss[];
  /** The multicast flows from which listeners were cut off. */
  lostListeners: LostListeners[];
  /** It needed no full round, and so took no time by the network's size. */
  quick: boolean;
}

/**
 * A running network, kept in memory. A few flows that fit into free time are placed and verified without a look at the
 * others. Any other change gets a full round, as from `add`.
 */
export class LiveNetwork {
  /** After a full round, just its schedule: the caller should not wait for what only later changes need. */
  #state: QuickRounds | Schedule;
  #latestTurn: Promise<unknown> = Promise.resolve();

  /** Copies and verifies the schedule. Throws an `InputError` or a `VerificationError`. */
  constructor(schedule: Schedule) {
    this.#state = prepared(parseSchedule(schedule));
  }

  /**
   * Plans and verifies a change. Changes take effect one at a time, in the order of the calls, and a time limit counts
   * from a change's turn. If the promise rejects, the network is as it was.
   */
  async apply(change: Change, options: RunOptions = {}): Promise<Applied> {
    const { signal, onProgress, ...given } = checkHooks(options);
    const [checked, planOptions] = [parseChange(change), parseOptions(given)];
    const turn = this.#latestTurn.then(() => this.#plan(checked, planOptions, { signal, onProgress }));
    this.#latestTurn = turn.catch(() => undefined);
    return structuredClone(await turn);
  }

  /** A copy of a running flow. Undefined if none has the id. */
  flow(id: string): ScheduledFlow | undefined {
    return structuredClone(this.#rounds().flows.get(checkText(id, "id")));
  }

  /** A copy of the whole schedule after the latest change. This takes time by the network's size. */
  schedule(): Schedule {
    return parseSchedule(this.#schedule());
  }

  #rounds(): QuickRounds {
    if (!(this.#state instanceof QuickRounds)) this.#state = prepared(this.#state);
    return this.#state;
  }

  #schedule(): Schedule {
    return this.#state instanceof QuickRounds ? this.#state.schedule() : this.#state;
  }

  async #plan(change: Change, options: PlanOptions, hooks: RoundHooks): Promise<Applied> {
    const beganMs = nowMs();
    const quick = this.#rounds().try(change, options);
    if (quick) return { ...quick, retimed: [], moved: [], rejected: [], lost: [], lostListeners: [], quick: true };
    const before = this.#schedule();
    const problem = applyChange(before, change);
    const after = await runRound(problem, options, { ...hooks, spentSeconds: (nowMs() - beganMs) / 1000 });
    this.#state = after;
    setImmediate(() => this.#rounds()).unref();
    return appliedBy(after, before);
  }
}

function prepared(schedule: Schedule): QuickRounds {
  const rounds = new QuickRounds(schedule, auditOwn(schedule));
  rounds.prepare();
  return rounds;
}

function appliedBy(after: Schedule, before: Schedule): Applied {
  const {
    added = [],
    updated = [],
    rerouted = [],
    retimed = [],
    moved,
    rejected,
    lost = [],
    lostListeners = [],
  } = after;
  const changedIds = new Set([...added, ...updated, ...rerouted, ...retimed, ...moved.map(({ id }) => id)]);
  const presentIds = new Set([...after.flows, ...lost].map(({ id }) => id));
  const flows = after.flows.filter(({ id }) => changedIds.has(id));
  const removed = before.flows.map(({ id }) => id).filter((id) => !presentIds.has(id));
  return { flows, removed, added, updated, rerouted, retimed, moved, rejected, lost, lostListeners, quick: false };
}
