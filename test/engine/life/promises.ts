// What must hold between one schedule of a life and the next. `before` has its nodes under the names that they have `after`.
import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { Rules, routeKey } from "../../support/rules.ts";

export const byText = (a, b) => (a < b ? -1 : 1);
export const idsOf = (items = []) => items.map(({ id }) => id);
const routesOf = ({ route, extraRoutes = [] }) => [route, ...extraRoutes];
const joins = (link, [from, to]) =>
  (link.from === from && link.to === to) || (!link.oneWay && link.from === to && link.to === from);
const statedLimitsNs = (...limitsNs) => limitsNs.filter((ns) => ns !== undefined).map((ns) => (ns < 0 ? Infinity : ns));

export function expectUntouchedToStay(before, after, change, { maxShiftNs, mayDrop }) {
  const rulesOf = ({ marginNs = 0, gridNs = 1, waitQueues = 0 }) => [marginNs, gridNs, waitQueues];
  if (!isDeepStrictEqual(rulesOf(before), rulesOf(after))) return;
  const named = new Set([...(change.remove ?? []), ...idsOf(change.update), ...(change.retry ?? [])]);
  if (change.retryAll) for (const { id } of before.rejected) named.add(id);
  const valuesOn = ({ nodes, links }, hop, id) => {
    const { rateMbps, propagationNs, down } = links.find((link) => joins(link, hop) && (id ?? link.id) === link.id) ?? {
      down: true,
    };
    return [rateMbps, propagationNs, down, ...hop.slice(0, 2).map((end) => nodes.find((node) => node.id === end))];
  };
  const isSameOn = (hop) => {
    const id = hop[2] ?? before.links.find((link) => joins(link, hop)).id;
    return isDeepStrictEqual(valuesOn(before, hop, id), valuesOn(after, hop, id));
  };
  const isUntouched = (flow) => routesOf(flow).flat().every(isSameOn);
  const nodesOf = (route) => route.map(([from, to]) => `${from}>${to}`).sort(byText);
  for (const old of before.flows) {
    if (named.has(old.id) || old.unreachable || !isUntouched(old)) continue;
    const flow = after.flows.find(({ id }) => id === old.id);
    if (!flow && mayDrop && !old.required) continue;
    const limitsNs = statedLimitsNs(old.maxShiftNs, maxShiftNs);
    const regains = routesOf(flow).length > routesOf(old).length;
    const isPushed = after.retimed?.includes(old.id) && !before.flows.every(isUntouched);
    const ownNs = old.required ? statedLimitsNs(old.maxShiftNs) : [];
    const limitNs = Math.min(...(isPushed ? ownNs : regains || limitsNs.length > 0 ? limitsNs : [0]));
    expect(Math.abs(flow.startNs - old.startNs), `the shift of ${old.id}`).toBeLessThanOrEqual(
      after.wrap ? 0 : limitNs,
    );
    // A redundant flow gives up routes only to have more, or if they share a cable which can now be avoided.
    const distinct = (each) => new Set(routesOf(each).map((route) => String(nodesOf(route))));
    if (old.redundancy > 1) {
      const keepsOne = [...distinct(flow)].some((key) => distinct(old).has(key));
      expect(keepsOne || routesOf(flow).length === old.redundancy, `the routes of ${old.id}`).toBe(true);
    } else
      expect([nodesOf(flow.route), flow.queue, flow.waitsNs]).toEqual([nodesOf(old.route), old.queue, old.waitsNs]);
  }
}

/** `asked` is the plant or the change, either of which says `down: false` of what is to come back. */
export function expectNothingUpUnasked(before, after, asked) {
  const isUp = ({ down }) => !down;
  const saysUp = ({ down }) => down === false;
  for (const { id } of before.nodes.filter(({ down }) => down)) {
    const find = (nodes = []) => nodes.filter((node) => node.id === id);
    const isAsked = find(asked.nodes ?? asked.updateNodes).some(saysUp) || find(asked.updateNodes).some(saysUp);
    expect(isAsked || !find(after.nodes).some(isUp), `node ${id} came up`).toBe(true);
  }
  for (const old of before.links.filter(({ down }) => down)) {
    const between = (links = []) => links.filter((link) => joins(link, [old.from, old.to]));
    const isNamed = (link) => old.id === undefined || link.id === old.id;
    const [same] = between(after.links).filter(isNamed);
    const isAsked = between([...(asked.links ?? []), ...(asked.updateLinks ?? [])])
      .filter(isNamed)
      .some(saysUp);
    expect(isAsked || !same || !isUp(same), `link ${old.from}-${old.to} came up`).toBe(true);
  }
}

/** By trying every pair of routes at every start that the flow's stated limits allow. Returns how many flows it tried. */
export function expectNoNeedlessDegradation(before, after, { maxShiftNs }) {
  if (!after.degraded || [...after.nodes, ...after.links].some(({ down }) => down)) return 0;
  const rules = new Rules(after);
  const runs = rules.runsOf(after);
  const tried = runs.filter(({ flow }) => after.degraded.includes(flow.id) && flow.reroute !== false);
  for (const { flow, startNs } of tried) {
    const old = before.flows.find(({ id }) => id === flow.id);
    const mayMove = before.degraded?.includes(flow.id) && !after.wrap && !after.rerouted?.includes(flow.id);
    const limitNs = Math.min(...statedLimitsNs(flow.maxShiftNs, maxShiftNs));
    const others = runs.filter((run) => run.flow !== flow);
    const room = rules
      .courses({ ...flow, startNs: undefined, route: undefined })
      .filter(({ route, extraRoutes }) => routeKey(route) !== routeKey(extraRoutes[0]))
      .flatMap((course) => rules.runs(flow, course.route, course))
      .filter((run) => run.startNs === startNs || (mayMove && Math.abs(run.startNs - old.startNs) <= limitNs))
      .find((run) => others.every((other) => !rules.collide(run, other)));
    expect(room && [room.startNs, room.route, room.extraRoutes], `room for ${flow.id}`).toBeUndefined();
  }
  return tried.length;
}
