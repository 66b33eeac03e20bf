import { applyChange, type Change, type RoundProblem } from "../../model/change.ts";
import { attempt, InputError } from "../../model/errors.ts";
import type { PlanOptions } from "../../model/options.ts";
import type { Schedule, ScheduledFlow } from "../../model/schedule.ts";
import { nowMs } from "../../solver/stages/budget.ts";
import { type RoundHooks, runRound } from "../../solver/stages/run.ts";
import type { Audit } from "../../verify/audit.ts";
import { auditOf, takeAudit } from "../../verify/verified.ts";
import { type Applied, appliedBy } from "./applied.ts";
import { mayBeQuick, QuickRounds } from "./quick-rounds.ts";

/** Below this, a full round takes no longer than a quick one takes to set up. */
const LEAST_FLOWS_FOR_QUICK_ROUND = 1000;

/** The one way to change a running schedule. It chooses between a quick round and a full one. */
export class Planner {
  private state: Schedule | QuickRounds;
  private audit: Audit | undefined;

  /** Nobody may change `schedule` afterwards. */
  constructor(schedule: Schedule) {
    this.state = schedule;
    this.audit = takeAudit(schedule);
  }

  /** The schedule after the latest change. It shares its flows with this object. */
  schedule(): Schedule {
    return this.state instanceof QuickRounds ? this.state.schedule() : this.state;
  }

  /** Sets quick rounds up now, for a network of any size, and returns the running flows by id. */
  prepare(): ReadonlyMap<string, ScheduledFlow> {
    if (this.state instanceof QuickRounds) return this.state.flows;
    const rounds = this.quickRounds();
    rounds.prepare();
    return rounds.flows;
  }

  /** If it throws, the schedule is as it was. */
  async apply(change: Change, options: PlanOptions, hooks: RoundHooks = {}): Promise<Applied> {
    const beganMs = nowMs();
    const begun = this.begin(change, options);
    if ("applied" in begun) return begun.applied;
    const before = this.schedule();
    const spentSeconds = (hooks.spentSeconds ?? 0) + (nowMs() - beganMs) / 1000;
    this.state = await runRound(begun.problem, options, { ...hooks, spentSeconds });
    return appliedBy(this.state, before);
  }

  /** For a caller that runs the stages itself: settles the change in a quick round, or gives a full round's problem. */
  begin(change: Change, options: PlanOptions): { applied: Applied } | { problem: RoundProblem } {
    const { state } = this;
    const isWorthIt = state instanceof QuickRounds || state.flows.length >= LEAST_FLOWS_FOR_QUICK_ROUND;
    const isQuick = isWorthIt && mayBeQuick(state instanceof QuickRounds ? state.plant : state, change, options);
    const applied = isQuick && attempt(() => this.quickRounds().try(change, options));
    // A full round finds the same fault, and sees the whole network to explain it.
    if (applied && !(applied instanceof InputError)) return { applied };
    this.audit = undefined;
    return { problem: applyChange(this.schedule(), change) };
  }

  private quickRounds(): QuickRounds {
    if (!(this.state instanceof QuickRounds))
      this.state = new QuickRounds(this.state, this.audit ?? auditOf(this.state));
    this.audit = undefined;
    return this.state;
  }
}
