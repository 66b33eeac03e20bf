import type { RoundProblem } from "../model/past.ts";
import type { Hop } from "../model/problem.ts";
import type { Schedule, ScheduledFlow } from "../model/schedule.ts";
import { checkAnswer, checkSamePlant, type Demand } from "./against-problem.ts";
import { checkFlow, flowFault, type Passage } from "./flows.ts";
import { Ledger } from "./ledger.ts";
import { readWiring, type Wiring, wireOf } from "./network.ts";
import { checkRecords, type Lists } from "./records.ts";
import { checkStages, horizonNs, importanceLeftOut, type ObjectiveValues, reschedulingCost } from "./values.ts";

/** What the verifier makes of a schedule. */
export interface Verdict {
  /** No fault was found. */
  valid: boolean;
  /** Each names the flow, link or stage, and what is wrong with it. */
  faults: string[];
  /** Each objective's value. They mean little unless the schedule is valid. */
  values: ObjectiveValues;
}

/** A round that leaves the network, and every flow that it does not name, as it is. */
export interface Amendment {
  /** The ids of the running flows that stop. */
  readonly removed: readonly string[];
  /** Only the flows that are new or replaced. */
  readonly demand: Demand;
  /** What became of those. */
  readonly answer: Lists;
}

/** A schedule's verification. It keeps its books, so that a small round on a valid schedule can be checked by itself. */
export class Audit {
  /** Of the schedule as it was given. */
  readonly verdict: Verdict;
  private readonly wiring: Wiring;
  private readonly ledger: Ledger;
  private readonly admitted: Map<string, ScheduledFlow>;

  constructor(schedule: Schedule, problem?: RoundProblem) {
    const faults: string[] = [];
    const records = checkRecords(schedule, faults);
    this.admitted = records.admitted;
    this.wiring = readWiring(schedule, faults);
    this.ledger = new Ledger(this.wiring);
    let flowspanNs = 0;
    for (const flow of schedule.flows) {
      const passage = checkFlow(this.wiring, flow, faults);
      if (!passage) continue;
      this.ledger.book(flow, passage);
      flowspanNs = Math.max(flowspanNs, flow.startNs + passage.latencyNs);
    }
    const sums = this.ledger.checkAll(horizonNs(schedule), faults);
    const values: ObjectiveValues = {
      "min-disabled-flows": importanceLeftOut(schedule),
      "min-flowspan": flowspanNs,
      "max-freeblock": sums.lastStartsNs,
      "link-desync": sums.leastDistancesNs,
      "min-rescheduling": reschedulingCost(schedule),
    };
    if (schedule.stages.some(({ objective }) => String(objective) === "min-windows")) {
      values["min-windows"] = this.ledger.countWindows(horizonNs(schedule));
    }
    if (problem) {
      checkSamePlant(schedule, problem, faults);
      checkAnswer(problem, records, this.wiring, faults);
    }
    checkStages(schedule, values, faults);
    this.verdict = { valid: faults.length === 0, faults, values };
  }

  /** The flows that have passed, by id, in the order in which they came. */
  get flows(): ReadonlyMap<string, ScheduledFlow> {
    return this.admitted;
  }

  idsOn(hop: Hop): string[] {
    const wire = wireOf(this.wiring.stations.get(hop[0]), hop);
    return wire ? this.ledger.idsOn(wire) : [];
  }

  /** The share of a link's time that is taken. */
  loadOn(hop: Hop): number {
    const wire = wireOf(this.wiring.stations.get(hop[0]), hop);
    return wire ? this.ledger.loadOn(wire) : 0;
  }

  /** Makes the first amendment as quick as the later ones. */
  prepare(): void {
    this.ledger.prepare();
  }

  /** Checks a round in time that depends on the flows that it names. It is taken into the books only if it has no fault. */
  amend({ removed, demand, answer }: Amendment): string[] {
    const { admitted, ledger, wiring } = this;
    if (!this.verdict.valid) return this.verdict.faults;
    const faults: string[] = [];
    checkAnswer(demand, checkRecords({ ...answer, wrap: wiring.plant.wrap }, faults), wiring, faults);
    const leaving = new Set([...removed, ...(demand.past?.replaced ?? []).map(({ id }) => id)]);
    for (const id of leaving) if (!admitted.has(id)) faults.push(flowFault(id, "it was not running"));
    for (const { id } of demand.flows) {
      if (admitted.has(id) && !leaving.has(id)) faults.push(flowFault(id, "it is running already"));
    }
    const departures = this.follow(
      [...leaving].flatMap((id) => admitted.get(id) ?? []),
      faults,
    );
    const arrivals = this.follow(answer.flows, faults);
    if (faults.length > 0) return faults;

    for (const [flow, passage] of departures) ledger.release(flow, passage);
    for (const [flow, passage] of arrivals) ledger.bookChecked(flow, passage, faults);
    if (faults.length > 0) {
      for (const [flow, passage] of arrivals) ledger.release(flow, passage);
      for (const [flow, passage] of departures) ledger.book(flow, passage);
      return faults;
    }
    const staying = new Set(answer.flows.map(({ id }) => id));
    for (const id of demand.past?.readded ?? []) staying.delete(id);
    for (const id of leaving) if (!staying.has(id)) admitted.delete(id);
    for (const flow of answer.flows) admitted.set(flow.id, flow);
    return faults;
  }

  private follow(flows: readonly ScheduledFlow[], faults: string[]): Map<ScheduledFlow, Passage> {
    const passages = new Map<ScheduledFlow, Passage>();
    for (const flow of flows) {
      const passage = checkFlow(this.wiring, flow, faults);
      if (passage) passages.set(flow, passage);
    }
    return passages;
  }
}
