import { isDeepStrictEqual } from "node:util";
import type { RoundProblem } from "../model/change.ts";
import type { ProblemFlow } from "../model/problem.ts";
import type { ScheduledFlow } from "../model/schedule.ts";
import { definitionFault, routesOf } from "./definitions.ts";
import { flowFault } from "./flows.ts";
import { Transition } from "./impact.ts";
import type { Plant, Wiring } from "./network.ts";
import type { Records } from "./records.ts";
import {
  continuationFault,
  hasSameRoutes,
  hasSameWaits,
  isSpeltAlike,
  lostListenersFault,
  type RunningFlow,
} from "./running-flow.ts";

const PLANT_FIELDS = [
  "cycleNs",
  "defaults",
  "marginNs",
  "gridNs",
  "wrap",
  "waitQueues",
  "deployment",
  "nodes",
  "links",
] as const;

/** The flows that a round is asked to place or to keep, and what went before. */
export type Demand = Pick<RoundProblem, "flows" | "past">;

export function checkSamePlant(schedule: Plant, problem: Plant, faults: string[]): void {
  for (const field of PLANT_FIELDS) {
    if (!isDeepStrictEqual(schedule[field], problem[field])) faults.push(`"${field}" differs from the problem`);
  }
}

/** Checks that the records answer the demand: nothing is lost, invented, redefined, rerouted or moved in silence. */
export function checkAnswer(demand: Demand, records: Records, wiring: Wiring, faults: string[]): void {
  const answer = new Answer(demand, records, wiring);
  const askedIds = new Set<string>();
  for (const asked of demand.flows) {
    const { size } = askedIds;
    const fault = askedIds.add(asked.id).size === size ? "the problem has it twice" : answer.faultOf(asked);
    if (fault) faults.push(flowFault(asked.id, fault));
  }
  for (const answered of [records.admitted, records.rejected, records.lost]) {
    for (const id of answered.keys()) if (!askedIds.has(id)) faults.push(flowFault(id, "the problem does not have it"));
  }
  checkPending(demand.past?.pending ?? [], records.lists.pending ?? [], faults);
}

function checkPending(carried: readonly ProblemFlow[], pending: readonly ProblemFlow[], faults: string[]): void {
  const unmatched = new Map(pending.map((flow) => [flow.id, flow]));
  for (const flow of carried) {
    const found = unmatched.get(flow.id);
    if (!found) faults.push(flowFault(flow.id, "it was pending, and is gone"));
    else if (!isDeepStrictEqual(found, flow)) faults.push(flowFault(flow.id, "its pending definition changed"));
    unmatched.delete(flow.id);
  }
  for (const id of unmatched.keys()) faults.push(flowFault(id, "it is listed as pending, but was not"));
}

function isRunning(flow: ProblemFlow): flow is RunningFlow {
  return flow.startNs !== undefined;
}

class Answer {
  private readonly demand: Demand;
  private readonly records: Records;
  private readonly transition: Transition;
  private readonly cycleNs: number | undefined;
  private readonly replaced: ReadonlyMap<string, RunningFlow>;
  private readonly retried: ReadonlySet<string>;
  private readonly readded: ReadonlySet<string>;
  private greatestNeed: number | undefined;
  private pushable: ReadonlySet<string> | undefined;

  constructor(demand: Demand, records: Records, wiring: Wiring) {
    this.demand = demand;
    this.records = records;
    this.transition = new Transition(wiring, demand.past?.network);
    this.cycleNs = wiring.plant.cycleNs;
    this.replaced = new Map(demand.past?.replaced?.map((flow) => [flow.id, flow]));
    this.retried = new Set(demand.past?.retried);
    this.readded = new Set(demand.past?.readded);
  }

  faultOf(asked: ProblemFlow): string | undefined {
    const { admitted, rejected, added, updated } = this.records;
    const { id } = asked;
    const flow = admitted.get(id);
    const rejection = rejected.get(id);
    const replaced = this.replaced.get(id);
    const old = replaced ?? (isRunning(asked) ? asked : undefined);
    if (rejection) {
      if (definitionFault(asked, rejection.flow, this.cycleNs)) return "its definition differs from the problem";
      if (rejection.kept && !replaced) return "its update is rejected, but the problem has none";
    }
    if (asked.required && !this.retried.has(id)) {
      if (rejection) return "it is required, and is rejected";
      if (this.records.lost.has(id)) return "it is required, and is lost";
      if (this.records.lostListeners.has(id)) return "it is required, and lost listeners";
    }
    if (!old) return this.newFlowFault(asked, flow);
    if (!flow) return this.lossFault(asked, old);
    const isReadded = this.readded.has(id) && updated.has(id);
    if (added.has(id) && !isReadded) return "it was running, but is listed as added";
    if (isReadded && !added.has(id)) return "it was removed and added, but is not listed as added";
    if (replaced && !rejection) return this.updateFault(asked, replaced, flow);
    if (updated.has(id)) return "it is listed as updated, but the problem has no update";
    return (
      definitionFault(old, flow, this.cycleNs) ??
      continuationFault(old, flow, this.records, this.transition, () => this.isInTheWay(id)) ??
      (replaced ? undefined : this.ownLimitFault(old, flow))
    );
  }

  private isInTheWay(id: string): boolean {
    const { retimed, updated, lost } = this.records;
    this.pushable ??= this.transition.pushable(
      [...this.demand.flows.filter(isRunning), ...this.replaced.values()],
      (other) => retimed.has(other) || updated.has(other) || lost.has(other),
    );
    return this.pushable.has(id);
  }

  /** While a route of a required flow works, nothing takes it past a limit that it has set itself. */
  private ownLimitFault(old: RunningFlow, flow: ScheduledFlow): string | undefined {
    const { required, maxShiftNs = -1, id } = old;
    const shiftNs = Math.abs(flow.startNs - old.startNs);
    if (!required || maxShiftNs < 0 || shiftNs <= maxShiftNs || this.retried.has(id)) return undefined;
    if (this.transition.impactOn(old).working.length === 0) return undefined;
    return `it is required, and moved by ${shiftNs} ns, past its own limit of ${maxShiftNs} ns`;
  }

  private newFlowFault(asked: ProblemFlow, flow: ScheduledFlow | undefined): string | undefined {
    const { records } = this;
    const { id } = asked;
    if (records.lost.has(id)) return "it is new, but is listed as lost";
    if (!flow) return records.rejected.has(id) ? undefined : "it is neither admitted nor rejected";
    if (records.lists.added && !records.added.has(id)) return "it is new, but is not listed as added";
    if (records.moved.has(id)) return "it is new, but is listed as moved";
    if (flow.unreachable?.length) return "it is new, but does not reach all its listeners";
    return definitionFault(asked, flow, this.cycleNs) ?? this.givenRouteFault(asked, flow);
  }

  private updateFault(asked: ProblemFlow, old: RunningFlow, flow: ScheduledFlow): string | undefined {
    const { records, transition } = this;
    if (!records.updated.has(flow.id)) return "its update is listed as neither updated nor rejected";
    if (records.rerouted.has(flow.id) && hasSameRoutes(old, flow, transition) && hasSameWaits(old, flow)) {
      return "it is listed as rerouted, but keeps its route";
    }
    return (
      definitionFault(asked, flow, this.cycleNs) ??
      this.givenRouteFault(asked, flow) ??
      lostListenersFault(old, flow, records)
    );
  }

  private givenRouteFault(asked: ProblemFlow, flow: ScheduledFlow): string | undefined {
    const given = routesOf(asked);
    if (given.length === 0 || (given.length === 1 && isSpeltAlike(given[0], flow.route))) return undefined;
    const { working, isAnyBroken, sharesNeedlessly } = this.transition.impactOn(asked);
    const keys = routesOf(flow).map((route) => this.transition.keyOf(route));
    const kept = working.filter((key) => keys.includes(key)).length;
    if (kept < (sharesNeedlessly ? 1 : working.length)) return "it left its given route";
    return isAnyBroken && asked.reroute === false ? "it left its given route, and may not be rerouted" : undefined;
  }

  private lossFault(asked: ProblemFlow, old: RunningFlow): string | undefined {
    const loss = this.records.lost.get(old.id);
    if (!loss) return "it was running, and is gone";
    if ([asked, old].every((flow) => definitionFault(flow, loss.flow, this.cycleNs))) {
      return "its definition differs from the problem";
    }
    if (this.transition.impactOn(old).isDisplaced) return undefined;
    if (!this.records.lists.request?.mayDrop || asked.required) return "it is lost, although it could run on as it was";
    this.greatestNeed ??= this.demand.flows.reduce(
      (most, flow) => ((flow.importance ?? 1) > most && this.seeksPlace(flow) ? (flow.importance ?? 1) : most),
      0,
    );
    const importance = Math.min(asked.importance ?? 1, old.importance ?? 1);
    return importance < this.greatestNeed ? undefined : "it was dropped, but no more important flow sought a place";
  }

  private seeksPlace(flow: ProblemFlow): boolean {
    return !isRunning(flow) || this.replaced.has(flow.id) || this.transition.impactOn(flow).isDisplaced;
  }
}
