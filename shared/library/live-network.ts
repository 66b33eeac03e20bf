import type { Applied } from "../engine/apply/applied.ts";
import { Planner } from "../engine/apply/planner.ts";
import { checkText } from "../model/arguments.ts";
import type { Change } from "../model/change.ts";
import { parseChange, parseSchedule } from "../model/parse.ts";
import type { Schedule, ScheduledFlow } from "../model/schedule.ts";
import { type RunOptions, startRun } from "./run-options.ts";

/**
 * A running network, kept in memory. A few flows that fit into free time are placed and verified without a look at the
 * others. Any other change gets a full round, as from `add`.
 */
export class LiveNetwork {
  readonly #planner: Planner;
  #latestTurn: Promise<unknown> = Promise.resolve();

  /** Copies and verifies the schedule. Throws an `InputError` or a `VerificationError`. */
  constructor(schedule: Schedule) {
    this.#planner = new Planner(parseSchedule(schedule));
    this.#planner.prepare();
  }

  /**
   * Plans and verifies a change. Changes take effect one at a time, in the order of the calls, and a time limit counts
   * from a change's turn. If the promise rejects, the network is as it was.
   */
  async apply(change: Change, given: RunOptions = {}): Promise<Applied> {
    const run = startRun(given);
    const [checked, hooks] = [parseChange(change), run.hooks()];
    const turn = this.#latestTurn.then(() => {
      this.#planner.prepare();
      return this.#planner.apply(checked, run.options, hooks);
    });
    this.#latestTurn = turn.catch(() => undefined);
    const applied = await turn;
    // The caller should not wait for what only later changes need.
    if (!applied.quick) setImmediate(() => this.#planner.prepare()).unref();
    return structuredClone(applied);
  }

  /** A copy of a running flow. Undefined if none has the id. */
  flow(id: string): ScheduledFlow | undefined {
    return structuredClone(this.#planner.prepare().get(checkText(id, "id")));
  }

  /** A copy of the whole schedule after the latest change. This takes time by the network's size. */
  schedule(): Schedule {
    return parseSchedule(this.#planner.schedule());
  }
}
