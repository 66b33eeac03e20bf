import { applyChange, type Change, type RoundProblem } from "../../model/change.ts";
import { InputError } from "../../model/errors.ts";
import { FORMAT_VERSION } from "../../model/fields.ts";
import { LIMITS } from "../../model/limits.ts";
import { findLink, hopOf, type Link } from "../../model/network.ts";
import type { Hop, ProblemFlow } from "../../model/problem.ts";
import { type ResolvedSchedule, resolveSchedule } from "../../model/resolve.ts";
import { type Loss, pendingFlows, type RejectionReason, type Schedule } from "../../model/schedule.ts";
import { listIds, quote } from "../../support/text.ts";
import { verified } from "../../verify/verified.ts";
import { type Degradation, degradationOf } from "./degraded.ts";
import { type Fix, fixesForAbsent, serves } from "./fixes.ts";
import { loadOf } from "./load.ts";
import { type Remedy, searchShiftLimit } from "./shift-search.ts";
import { admits, type ExplainOptions, Trials } from "./trials.ts";

/** These hold in an empty network too. */
const REASONS_OF_ITS_OWN: readonly RejectionReason[] = ["no-route", "latency", "window", "frame-too-long"];

/** Of the time for all trials. */
const SHARES = { unmoved: 1 / 4, otherRemedy: 1 / 10 };

/** A link, and how full it is. */
export interface Bottleneck {
  /** Its hop. */
  link: Hop;
  /** The share of the link's time that admitted flows and their margins take, from 0 to 1. */
  load: number;
}

/** Where a running flow is. */
export interface AdmittedExplanation {
  /** The flow. */
  id: string;
  /** Tells the two kinds of explanation apart. */
  admitted: true;
  /** From the beginning of its period. */
  startNs: number;
  /** From its start to its last arrival. */
  latencyNs: number;
  /** Its first route. */
  route: Hop[];
  /** The fullest link of its route. */
  bottleneck: Bottleneck;
  /** Set if it has fewer routes or listeners than it asks for. */
  degraded?: Degradation;
}

/** Why a flow is not running as asked, and what would help. */
export interface RejectedExplanation {
  /** The flow. */
  id: string;
  /** Tells the two kinds of explanation apart. */
  admitted: false;
  /** `kept`: it is an update, and the flow runs on as it did. `pending`: an earlier round left it out. */
  state: "rejected" | "kept" | "lost" | "pending";
  /** For a pending flow, why it does not fit now. */
  reason: RejectionReason;
  /** The reason in words, with its figures. */
  message: string;
  /** The link that stops it, where there is one. */
  bottleneck: Bottleneck | undefined;
  /** Admitted flows in the way. */
  blockers: string[];
  /** Undefined if no trial admitted the flow. */
  remedy: Remedy | undefined;
  /** It is proven that no shift limit admits the flow. */
  hopeless: boolean;
  /** Set if one more waiting queue would admit the flow with no other moved. */
  byWaiting?: { waitQueues: number; waitNs: number; latencyNs: number };
  /** Set if `mayDrop` would admit the flow with no other moved: the less important flows that would give way. */
  byDropping?: { dropped: string[] };
  /** What else admits it. */
  fixes: Fix[];
  /** How many rounds were planned in search of `remedy`. */
  trials: number;
}

export type Explanation = AdmittedExplanation | RejectedExplanation;

/** Says why a flow is not running, or is degraded, and by trying what would help. The schedule is not changed. */
export async function explain(schedule: Schedule, id: string, options: ExplainOptions = {}): Promise<Explanation> {
  const checked = verified(schedule);
  const resolved = resolveSchedule(checked);
  const trials = new Trials(options);
  const rejection = checked.rejected.find((rejected) => rejected.id === id);
  const timed = resolved.timedFlows.find(({ flow }) => flow.id === id);
  if (timed && !rejection) {
    const { links, latencyNs, trees } = timed.route;
    const bottleneck = fullestOf(resolved, links);
    const degraded = await degradationOf(checked, checked.flows[timed.flow.index], trials);
    const route = trees[0].links.map(hopOf);
    return { id, admitted: true, startNs: timed.startNs, latencyNs, route, bottleneck, ...(degraded && { degraded }) };
  }
  const loss = checked.lost?.find((lost) => lost.id === id);
  const flow = rejection?.flow ?? pendingFlows(checked).find((waiting) => waiting.id === id);
  if (!flow) {
    const ids = pendingFlows(checked).map((waiting) => waiting.id);
    const fix = ids.length > 0 ? `The rejected flows are ${listIds(ids)}.` : "Check the id.";
    throw new InputError({ code: "unknown-flow", id, fault: `the schedule has no flow ${quote(id)}`, fix });
  }
  const state = rejection ? (rejection.kept ? "kept" : "rejected") : loss ? "lost" : "pending";
  const { absence, ...advice } = await advise(checked, flow, rejection ?? loss, trials);
  const fitsAsItIs = advice.remedy?.maxShiftNs === 0;
  const known = { byShift: advice.remedy?.pastOwnLimit.length === 0, byWaiting: advice.byWaiting !== undefined };
  const fixes = fitsAsItIs ? [] : await fixesForAbsent(checked, flow, absence, known, trials);
  const { reason, message, link: hop, blockers = [] } = absence;
  const link = hop && findLink(resolved.network, hop);
  return {
    id,
    admitted: false,
    state,
    reason,
    message,
    bottleneck: link && fullestOf(resolved, [link]),
    blockers,
    ...advice,
    fixes,
  };
}

type Absence = Omit<Loss, "id" | "flow">;
type Advice = Pick<RejectedExplanation, "remedy" | "hopeless" | "byWaiting" | "byDropping" | "trials"> & {
  absence: Absence;
};

async function advise(
  schedule: Schedule,
  flow: ProblemFlow,
  listed: Absence | undefined,
  trials: Trials,
): Promise<Advice> {
  const isOfItsOwn = ({ reason }: Absence): boolean => REASONS_OF_ITS_OWN.includes(reason);
  if (listed && isOfItsOwn(listed)) return { absence: listed, remedy: undefined, hopeless: true, trials: 0 };
  const retried = applyChange(schedule, { version: FORMAT_VERSION, retry: [flow.id] });
  const flows = retried.flows.map((each) => (each.id === flow.id ? { ...each, required: undefined } : each));
  const problem = { ...retried, flows };
  const unmoved = await trials.admit(problem, 0, schedule.wrap ? 1 / 2 : SHARES.unmoved);
  const absence = listed ?? unmoved.rejected[0] ?? { reason: "not-placed", message: "an earlier round left it out" };
  if (isOfItsOwn(absence)) return { absence, remedy: undefined, hopeless: true, trials: 0 };
  const others = admits(unmoved) ? {} : await otherRemedies(schedule, problem, flow, trials);
  const { remedy, isHopeless } = await searchShiftLimit(schedule, problem, unmoved, trials);
  return { absence, remedy, hopeless: isHopeless, ...others, trials: trials.count };
}

async function otherRemedies(
  schedule: Schedule,
  problem: RoundProblem,
  flow: ProblemFlow,
  trials: Trials,
): Promise<Partial<Advice>> {
  const { id, importance = 1, redundancy = 1 } = flow;
  const advice: Partial<Advice> = {};
  const waitQueues = (schedule.waitQueues ?? 0) + 1;
  if (waitQueues <= LIMITS.waitQueues && redundancy === 1) {
    const change: Change = { version: FORMAT_VERSION, retry: [id], settings: { waitQueues } };
    const trial = await trials.attempt(() => applyChange(schedule, change), SHARES.otherRemedy);
    const { waitsNs = [], latencyNs = 0 } = trial?.flows.find((admitted) => admitted.id === id) ?? {};
    if (trial && serves(trial, schedule, id))
      advice.byWaiting = { waitQueues, waitNs: waitsNs.reduce((sum, ns) => sum + ns, 0), latencyNs };
  }
  if (problem.flows.some((other) => (other.importance ?? 1) < importance)) {
    const trial = await trials.admit(problem, 0, SHARES.otherRemedy, { mayDrop: true });
    if (admits(trial) && trial.lost) advice.byDropping = { dropped: trial.lost.map((lost) => lost.id) };
  }
  return advice;
}

function fullestOf(resolved: ResolvedSchedule, links: readonly Link[]): Bottleneck {
  return links
    .map((link) => ({ link: hopOf(link), load: loadOf(resolved, link) }))
    .reduce((fullest, other) => (other.load > fullest.load ? other : fullest));
}
