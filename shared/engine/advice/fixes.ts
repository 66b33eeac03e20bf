// Ways to a flow other than moving running flows. Each is tried before it is advised.
import { cablesOf, referenceTo } from "../../model/cables.ts";
import { applyChange, type Change } from "../../model/change.ts";
import { DEPLOYMENT_FIELDS } from "../../model/deployment.ts";
import { FORMAT_VERSION } from "../../model/fields.ts";
import { givenHops, hasOneWay } from "../../model/flow.ts";
import { LIMITS } from "../../model/limits.ts";
import { withoutPlace, withoutRoutes } from "../../model/past.ts";
import type { Problem, ProblemFlow } from "../../model/problem.ts";
import { type Loss, networkOf, pendingFlows, type RejectionReason, type Schedule } from "../../model/schedule.ts";
import { linkName, quote } from "../../support/text.ts";
import type { Trials } from "./trials.ts";

/** With more than this down, it is tried only all together. */
const MOST_SINGLE_REPAIRS = 6;
/** Of the time for all trials. */
const MOST_SHARE = 1 / 10;
/** The flow has a way and a link has time for it, but not at the right moment. */
const TIMING_REASONS: readonly RejectionReason[] = ["blocked", "not-placed", "dropped"];

/** Something that gave the flow all it asks for in a trial, with no running flow lost. */
export interface Fix {
  /** `plan-anew` gives every flow a new start, so it needs a plant that stands still. */
  kind: "retry" | "repair" | "wrap" | "priority" | "shift-limit" | "reroute" | "device-limit" | "plan-anew";
  /** What it takes, as a sentence. */
  message: string;
  /** What to give to `add`. For `plan-anew` it holds only the settings to plan with. */
  change: Change;
}

type Candidate = Omit<Fix, "change"> & { readonly change: Omit<Change, "version"> };

/** For a flow that is left out. What is hard to undo is not tried where a shift or waiting is known to admit it. */
export function fixesForAbsent(
  schedule: Schedule,
  flow: ProblemFlow,
  { reason, link }: Pick<Loss, "reason" | "link">,
  known: { readonly byShift: boolean; readonly byWaiting: boolean },
  trials: Trials,
): Promise<Fix[]> {
  const retry = [flow.id];
  const isTiming = TIMING_REASONS.includes(reason);
  const mayPlanAnew = isTiming && !known.byShift && !known.byWaiting;
  const repairs = byRepair(schedule, retry);
  const updates = flow.reroute === false && givenHops(flow) ? [byRerouting(flow)] : [];
  const candidates = [
    ...(!known.byShift && (isTiming || reason === "window") ? byWrap(schedule, retry) : []),
    ...(isTiming ? byPriority(schedule, flow) : []),
    ...(reason === "link-full" && link ? byDeviceLimit(schedule, link[0], retry) : []),
    ...repairs,
    ...updates,
  ];
  const lastResorts = [...inTwoSteps(repairs, updates), ...(mayPlanAnew ? byPlanningAnew(schedule) : [])];
  return tryAll(schedule, flow.id, candidates, lastResorts, trials);
}

/** For a flow that runs with too few routes or listeners. */
export async function fixesForDegraded(schedule: Schedule, flow: ProblemFlow, trials: Trials): Promise<Fix[]> {
  const retry = [flow.id];
  const now = await tryAll(
    schedule,
    flow.id,
    [{ kind: "retry", message: "There is room now.", change: { retry } }],
    [],
    trials,
  );
  if (now.length > 0) return now;
  const { maxShiftNs = -1, reroute } = flow;
  const repairs = byRepair(schedule, retry);
  const updates = [...(reroute === false ? [byRerouting(flow)] : []), ...(maxShiftNs >= 0 ? [byShifting(flow)] : [])];
  const lastResorts = [...updates.slice(1), ...inTwoSteps(repairs, updates), ...byPlanningAnew(schedule)];
  return tryAll(schedule, flow.id, [...repairs, ...updates.slice(0, 1)], lastResorts, trials);
}

function byRerouting({ reroute: _reroute, ...flow }: ProblemFlow): Candidate {
  const message = 'It has "reroute": false. Without that, it finds routes.';
  return { kind: "reroute", message, change: { update: [withoutRoutes(withoutPlace(flow))] } };
}

function byShifting({ maxShiftNs: _maxShiftNs, ...flow }: ProblemFlow): Candidate {
  const limits = flow.reroute === false ? 'that limit and "reroute": false' : "that limit";
  const message = `There is room at another start, which its own shift limit forbids. Without ${limits}, it moves there.`;
  return { ...byRerouting(flow), kind: "shift-limit", message };
}

/** Each repair together with each update. An update tries the flow again by itself. */
function inTwoSteps(repairs: readonly Candidate[], updates: readonly Candidate[]): Candidate[] {
  return updates.flatMap(({ kind, message, change }) =>
    repairs.map(({ message: first, change: { retry: _retry, ...repair } }) => ({
      kind,
      message: `It takes two steps. ${first} ${message}`,
      change: { ...repair, ...change },
    })),
  );
}

function byWrap({ wrap }: Schedule, retry: string[]): Candidate[] {
  const message = "It fits if frames may arrive after their period's end. No running flow can be moved from then on.";
  return wrap ? [] : [{ kind: "wrap", message, change: { retry, settings: { wrap: true } } }];
}

function byPriority({ waitQueues = 0 }: Schedule, { priority, ...flow }: ProblemFlow): Candidate[] {
  if (priority === undefined || (flow.redundancy ?? 1) > 1) return [];
  const queue = waitQueues === 0 ? ", and with a waiting queue," : "";
  const message = `Its priority ${priority} selects its queue, and so forbids it to wait in another. Without a priority${queue} it fits.`;
  const settings = waitQueues === 0 ? { settings: { waitQueues: 1 } } : {};
  return [{ kind: "priority", message, change: { update: [withoutPlace(flow)], ...settings } }];
}

function byDeviceLimit({ nodes, deployment = {} }: Schedule, id: string, retry: string[]): Candidate[] {
  const limits = Object.entries(DEPLOYMENT_FIELDS)
    .filter(([field, { role }]) => role === "limits" || field === "minBestEffortPercent")
    .map(([field]) => field);
  const without = (settings: object, owner: string, changeOf: (rest: object) => Candidate["change"]): Candidate[] =>
    Object.entries(settings).flatMap(([field, value]): Candidate | [] => {
      if (!limits.includes(field)) return [];
      const rest = Object.fromEntries(Object.entries(settings).filter(([other]) => other !== field));
      const message = `It fits without the ${field} of ${JSON.stringify(value)} of ${owner}. Lift that only if the plant allows it.`;
      return { kind: "device-limit", message, change: { retry, ...changeOf(rest) } };
    });
  const device = nodes.find((node) => node.id === id)?.device ?? {};
  return [
    ...without(device, `node ${quote(id)}`, (rest) => ({ updateNodes: [{ id, device: rest }] })),
    ...without(deployment, "the deployment", (rest) => ({ settings: { deployment: rest } })),
  ];
}

/** Each thing that is down by itself, and then all together. */
function byRepair({ nodes, links }: Schedule, retry: string[]): Candidate[] {
  const repairs = [
    ...nodes
      .filter(({ down }) => down)
      .map(({ id }) => ({ name: `node ${quote(id)}`, updateNodes: [{ id, down: false }], updateLinks: [] })),
    ...cablesOf(links)
      .filter((cable) => cable.some(({ down }) => down))
      .map((cable) => ({
        name: `link ${linkName(cable[0].from, cable[0].to, cable[0].id)}`,
        updateNodes: [],
        updateLinks: cable.map((link) => ({ ...referenceTo(link), down: false })),
      })),
  ];
  const all = {
    name: "all equipment that is down",
    updateNodes: repairs.flatMap(({ updateNodes }) => updateNodes),
    updateLinks: repairs.flatMap(({ updateLinks }) => updateLinks),
  };
  return [...(repairs.length > MOST_SINGLE_REPAIRS ? [] : repairs), ...(repairs.length > 1 ? [all] : [])].map(
    ({ name, ...updates }) => ({
      kind: "repair",
      message: `It needs ${name} to work again.`,
      change: { retry, ...updates },
    }),
  );
}

function byPlanningAnew({ wrap, waitQueues = 0 }: Schedule): Candidate[] {
  const anew = (how: string, settings: Change["settings"]): Candidate => ({
    kind: "plan-anew",
    message: `It fits if the whole plant is planned anew${how}. Every flow may then get another start, so stop the plant first.`,
    change: { settings },
  });
  return [
    anew("", {}),
    ...(wrap ? [] : [anew(", with frames that may arrive after their period's end", { wrap: true })]),
    ...(waitQueues < LIMITS.waitQueues ? [anew(", with a further waiting queue", { waitQueues: waitQueues + 1 })] : []),
  ];
}

/** The first of each kind that works. Those of `lastResorts` are tried only if no other does. */
async function tryAll(
  schedule: Schedule,
  id: string,
  candidates: readonly Candidate[],
  lastResorts: readonly Candidate[],
  trials: Trials,
): Promise<Fix[]> {
  const fixes: Fix[] = [];
  const all = [...candidates, ...lastResorts];
  for (const [at, candidate] of all.entries()) {
    const isNeedless = fixes.some(({ kind }) => kind === candidate.kind || at >= candidates.length);
    if (isNeedless || trials.shareLeft() <= 0) continue;
    const change: Change = { version: FORMAT_VERSION, ...candidate.change };
    const problemOf = (): Problem =>
      candidate.kind === "plan-anew" ? anewOf(schedule, change) : applyChange(schedule, change);
    const trial = await trials.attempt(problemOf, Math.min(MOST_SHARE, trials.shareLeft() / (all.length - at)));
    if (trial && serves(trial, schedule, id)) fixes.push({ ...candidate, change });
  }
  return fixes;
}

/** Flows keep their routes, since the schedule does not say which of those were given. */
function anewOf(schedule: Schedule, { settings }: Change): Problem {
  const flows = [...schedule.flows, ...pendingFlows(schedule)].map((flow) =>
    schedule.degraded?.includes(flow.id) ? withoutRoutes(withoutPlace(flow)) : withoutPlace(flow),
  );
  const updates = new Map(schedule.rejected.map(({ id, flow }) => [id, flow]));
  return {
    ...networkOf(schedule),
    wrap: settings?.wrap ?? schedule.wrap,
    waitQueues: settings?.waitQueues ?? schedule.waitQueues,
    flows: flows.map((flow) => updates.get(flow.id) ?? flow),
  };
}

/** Whether the flow has all that it asks for in the trial, and every flow that ran still does. */
export function serves(trial: Schedule, before: Schedule, id: string): boolean {
  const running = new Map(trial.flows.map((flow) => [flow.id, flow]));
  const flow = running.get(id);
  const isWhole = flow && !flow.unreachable && !trial.degraded?.includes(id);
  // A redundant flow that is planned anew where there is only one way is sent twice along it, which mends nothing.
  const gainsNothing = before.degraded?.includes(id) && flow && hasOneWay(flow);
  const isRejected = trial.rejected.some((rejection) => rejection.id === id);
  return Boolean(isWhole && !gainsNothing && !isRejected && before.flows.every((old) => running.has(old.id)));
}
