import { applyChange, type Change } from "../../model/change.ts";
import { namesDevices } from "../../model/deployment.ts";
import { VerificationError } from "../../model/errors.ts";
import type { Flow } from "../../model/flow.ts";
import { LIMITS } from "../../model/limits.ts";
import type { PlanOptions } from "../../model/options.ts";
import type { NetworkDocument, ProblemFlow } from "../../model/problem.ts";
import {
  listsOf,
  networkOf,
  pendingFlows,
  type Schedule,
  type ScheduledFlow,
  type StageReport,
} from "../../model/schedule.ts";
import { nowMs } from "../../solver/stages/budget.ts";
import { scheduleOf } from "../../solver/stages/finish.ts";
import { shiftLimitNs } from "../../solver/stages/round.ts";
import type { Audit } from "../../verify/audit.ts";
import type { Applied } from "./applied.ts";
import { KeptTimetable } from "./kept-timetable.ts";

/** More flows than this gain from a round's choice of their order, and repay its cost. */
const MOST_FLOWS_ASKED = 200;
const QUICK_FIELDS: ReadonlySet<string> = new Set(["$schema", "version", "add", "update", "remove", "ignoreMissing"]);

/**
 * Rounds on a verified schedule that cost time by their change alone: a few flows are removed, or are added or updated
 * and fit into free time. Each is verified before it counts. Whatever else a change needs is left to a full round.
 */
export class QuickRounds {
  readonly plant: NetworkDocument;
  private readonly audit: Audit;
  private readonly pending: Map<string, ProblemFlow>;
  /** No quick round changes them. */
  private readonly degraded: readonly string[];
  private timetable: KeptTimetable | undefined;
  /** Put together only when it is asked for. */
  private latest: Schedule | (() => Schedule);

  /** `audit` is the schedule's, has passed it, and is ours from now on. */
  constructor(schedule: Schedule, audit: Audit) {
    this.latest = schedule;
    this.plant = networkOf(schedule);
    this.audit = audit;
    this.degraded = schedule.degraded ?? [];
    this.pending = new Map(pendingFlows(schedule).map((flow) => [flow.id, flow]));
  }

  get flows(): ReadonlyMap<string, ScheduledFlow> {
    return this.audit.flows;
  }

  /** Makes the first rounds as quick as the later ones. */
  prepare(): void {
    this.audit.prepare();
    if (this.flows.size > 0 && !namesDevices(this.plant)) this.timetableFor([]).loadAll();
  }

  /** For a change that `mayBeQuick`. Undefined if it needs a full round after all. Then nothing has changed, nor has it if this throws. */
  try(change: Change, options: PlanOptions): Applied | undefined {
    const beganMs = nowMs();
    const ids = new Set([
      ...(change.remove ?? []),
      ...[change.add ?? [], change.update ?? []].flat().map(({ id }) => id),
    ]);
    const named = [...ids].flatMap((id) => this.flows.get(id) ?? []);
    // The room that a flow leaves may give a degraded one its routes back.
    if (this.degraded.length > 0 && named.length > 0) return undefined;
    const demand = applyChange(this.partOfSchedule(named, ids), change);
    const { replaced = [], readded = [] } = demand.past ?? {};
    const askedIds = new Set(demand.flows.map(({ id }) => id));
    const replacedIds = new Set(replaced.map(({ id }) => id));
    const removed = named.filter(({ id }) => !replacedIds.has(id));
    const count = this.flows.size - named.length + demand.flows.length;
    const isPlain = askedIds.size === demand.flows.length && demand.flows.every(({ startNs }) => startNs === undefined);
    // With no flow left running, a round has a strategy.
    if (!isPlain || removed.length === this.flows.size || count > LIMITS.flows) return undefined;

    const timetable = this.timetableFor(demand.flows);
    const asked = timetable.resolve(demand.flows);
    if (asked.some((flow) => replacedIds.has(flow.id) && !keepsItsWay(flow, this.flows.get(flow.id)))) return undefined;
    if (!asked.every(takesRouteAsGiven)) return undefined;
    // Until the verifier has agreed, the timetable is ahead of the network.
    this.timetable = undefined;
    const placed = timetable.exchange(removed, replaced, asked);
    if (!placed) {
      this.timetable = timetable;
      return undefined;
    }
    const added = [...askedIds].filter((id) => !replacedIds.has(id) || readded.includes(id));
    const lists = listsOf({ added, updated: [...replacedIds], degraded: [...this.degraded] });
    const round: Applied = { ...lists, ...placed, removed: removed.map(({ id }) => id), quick: true };
    const faults = this.audit.amend({ removed: round.removed, demand, answer: { ...round, degraded: [] } });
    if (faults.length > 0) throw new VerificationError(faults);
    this.timetable = timetable;
    for (const id of ids) this.pending.delete(id);
    const seconds = Math.round(nowMs() - beganMs) / 1000;
    this.latest = () => this.scheduleAfter(round, options, seconds);
    return round;
  }

  /** The whole schedule, as the latest round leaves it. It shares its flows with this object. */
  schedule(): Schedule {
    if (typeof this.latest === "function") this.latest = this.latest();
    return this.latest;
  }

  private scheduleAfter(round: Applied, options: PlanOptions, seconds: number): Schedule {
    const flows = [...this.flows.values()];
    const lists = { ...listsOf(round), flows, pending: [...this.pending.values()] };
    const placedIds = new Set([...round.added, ...round.updated]);
    const mayMove = flows.some((flow) => !placedIds.has(flow.id) && shiftLimitNs(flow, this.plant, options) > 0);
    const timetable = this.timetableFor([]);
    const transmissions = flows.reduce((sum, flow) => sum + timetable.transmissionsOf(flow), 0);
    return {
      ...scheduleOf(this.plant, lists, options),
      stages: stagesOf({ flows: flows.length, transmissions }, mayMove, seconds),
    };
  }

  /** What `applyChange` needs to see of the schedule for a change that names only these flows, and no equipment. */
  private partOfSchedule(flows: ScheduledFlow[], ids: ReadonlySet<string>): Schedule {
    const pending = [...ids].flatMap((id) => this.pending.get(id) ?? []);
    return { ...this.plant, nodes: [], links: [], flows, pending, rejected: [], moved: [], stages: [] };
  }

  private timetableFor(coming: readonly ProblemFlow[]): KeptTimetable {
    if (!this.timetable?.canTake(coming)) this.timetable = new KeptTimetable(this.plant, this.audit, coming);
    return this.timetable;
  }
}

/** Whether the network, the change and the options ask for nothing that only a full round does. */
export function mayBeQuick(plant: NetworkDocument, change: Change, options: PlanOptions): boolean {
  const { strategy = "none", solver, select } = options;
  const saysNothing = (value: unknown): boolean => !value || (Array.isArray(value) && value.length === 0);
  return (
    // Whether a port has room depends on all its flows, and only a full round checks that the schedule exports.
    !namesDevices(plant) &&
    strategy === "none" &&
    solver !== "ilp" &&
    select !== "critical-links" &&
    (change.add?.length ?? 0) + (change.update?.length ?? 0) <= MOST_FLOWS_ASKED &&
    Object.entries(change).every(([field, value]) => QUICK_FIELDS.has(field) || saysNothing(value))
  );
}

/** A full round knows what to make of a given route that is down, and of several that share a cable. */
function takesRouteAsGiven({ givenTrees }: Flow): boolean {
  return givenTrees.length <= 1 && !givenTrees[0]?.some(({ isDown }) => isDown);
}

/** A full round knows how to keep part of a tree, one of several routes, or waits. */
function keepsItsWay({ source, destinations, redundancy }: Flow, ran: ScheduledFlow | undefined): boolean {
  return (
    ran?.source === source.id &&
    redundancy === 1 &&
    !(ran.queue || ran.extraRoutes || ran.unreachable) &&
    ran.destinations.length === destinations.length &&
    destinations.every(({ id }) => ran.destinations.includes(id))
  );
}

/** Nothing is left out and nothing moves, so both stages are at their bound. */
function stagesOf(model: StageReport["model"], mayMove: boolean, seconds: number): StageReport[] {
  const admission: StageReport = {
    objective: "min-disabled-flows",
    value: 0,
    bound: 0,
    status: "optimal",
    seconds,
    model,
    peakMemoryBytes: 1024 * process.resourceUsage().maxRSS,
  };
  return mayMove ? [admission, { ...admission, objective: "min-rescheduling", seconds: 0 }] : [admission];
}
