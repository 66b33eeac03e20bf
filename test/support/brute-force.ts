import { shiftNs } from "./rules.ts";

export const signOf = (objective) => (objective === "link-desync" ? -1 : 1);

/** Every way to run a flow on these routes that its shift limit allows. */
export function allowedRuns(rules, flow, routes, { maxShiftNs }) {
  const limitNs = rules.shiftLimitNs(flow, maxShiftNs);
  return routes.flatMap((route) => rules.runs(flow, route)).filter((run) => shiftNs(run) <= limitNs);
}

/** Calls `visit` with each collision-free choice of one run per list, until it returns true. */
function someChoice(rules, lists, visit, chosen = []) {
  if (lists.length === 0) return visit(chosen);
  const [shortest, ...rest] = lists.toSorted((a, b) => a.length - b.length);
  return shortest.some((run) => {
    const left = rest.map((runs) => runs.filter((other) => !rules.collide(run, other)));
    return someChoice(rules, left, visit, [...chosen, run]);
  });
}

export const fitTogether = (rules, lists) => someChoice(rules, lists, () => true);

/** The fewest rejections, over all sets of new flows, all routes and all starts. */
export function fewestRejections(rules, options) {
  const lists = rules.flows.map((flow) => allowedRuns(rules, flow, rules.routes(flow), options));
  let fewest = Infinity;
  for (let leftOut = 0; leftOut < 2 ** lists.length; leftOut++) {
    const isKept = (_, at) => !(leftOut & (1 << at));
    if (rules.flows.some((flow, at) => flow.startNs !== undefined && !isKept(flow, at))) continue;
    const kept = lists.filter(isKept);
    if (lists.length - kept.length < fewest && fitTogether(rules, kept)) fewest = lists.length - kept.length;
  }
  return fewest;
}

/** The best values of `objectives`, in strict order, over all starts of the schedule's flows on their routes. */
export function bestValues(rules, schedule, objectives, options, isAllowed = (_runs) => true) {
  if (objectives.length === 0) return [];
  const lists = rules.runsOf(schedule).map(({ flow, route }) => allowedRuns(rules, flow, [route], options));
  let best;
  someChoice(rules, lists, (runs) => {
    if (!isAllowed(runs)) return false;
    const values = objectives.map((objective) => rules.value(objective, runs, options.weights));
    const at = values.findIndex((value, index) => value !== best?.[index]);
    if (!best || (at >= 0 && signOf(objectives[at]) * (values[at] - best[at]) < 0)) best = values;
    return false;
  });
  return best;
}
