// A plant's life as a seeded sequence of changes, with books of its own on what every round must leave.
import { isDeepStrictEqual } from "node:util";
import { expect } from "vitest";
import { add, plan, RequiredFlowsError, syncChange, verifyAfter } from "../../../shared/index.ts";
import { Dice, randomNetwork } from "../../support/random-problem.ts";

const byText = (a, b) => (a < b ? -1 : 1);
const OPTIONS = { iterations: 60, timeLimitSeconds: 1000, threads: 1, strategy: "none" };

export function frozen(value) {
  if (typeof value === "object" && value !== null && !Object.isFrozen(value))
    Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

const idsOf = (items = []) => items.map(({ id }) => id);
const nameOf = ({ from, to, id }) => ({ from, to, ...(id !== undefined && { id }) });
const routesOf = ({ route, extraRoutes = [] }) => [route, ...extraRoutes];
const waitingIds = ({ pending, lost, rejected }) => [
  ...idsOf(pending),
  ...idsOf(lost),
  ...idsOf(rejected.filter(({ kept }) => !kept)),
];

export class Life {
  /** By id, the latest definition of every flow that was asked for and not withdrawn. */
  wanted = new Map();
  count = 0;

  constructor(seed) {
    this.dice = new Dice(seed);
    const { dice } = this;
    this.hasRedundancy = dice.chance(0.4);
    this.network = {
      ...randomNetwork(dice, dice.between(2, 5), dice.between(1, 4)),
      ...(dice.chance(0.4) && { waitQueues: dice.between(1, 2) }),
    };
  }

  async begin() {
    const flows = Array.from({ length: this.dice.between(3, 8) }, () => this.flow(this.network));
    for (const flow of flows) this.wanted.set(flow.id, flow);
    this.schedule = frozen(await plan(frozen({ ...this.network, flows }), OPTIONS));
    return this;
  }

  flow({ nodes }, id = `f${this.count++}`) {
    const { dice } = this;
    const [source, ...others] = dice.shuffle(idsOf(nodes.filter(({ id }) => !id.startsWith("spare"))));
    return {
      id,
      source,
      destinations: others.slice(0, dice.chance(0.3) ? dice.between(2, 3) : 1),
      periodNs: dice.pick([24, 48, 48, 72]),
      wireBytes: dice.between(1, 6),
      ...(dice.chance(0.15) && { frames: 2 }),
      ...(dice.chance(0.15) && { latestStartNs: dice.below(10) }),
      ...(dice.chance(0.1) && { maxLatencyNs: dice.between(4, 24) }),
      ...(dice.chance(0.3) && { importance: dice.pick([0.1, 0.25, 3]) }),
      ...(dice.chance(0.1) && { reroute: false }),
      ...(dice.chance(0.2) && { maxShiftNs: dice.between(-1, 5) }),
      ...(this.hasRedundancy && dice.chance(0.4) && { redundancy: 2 }),
    };
  }

  /** Now and then with a route of its own, which may lead over equipment that is down. */
  routed(flow) {
    const { dice } = this;
    const { nodes, links } = this.schedule;
    if (flow.reroute === false || flow.destinations.length > 1 || !dice.chance(0.4)) return flow;
    const hops = dice.shuffle(
      links.flatMap(({ from, to, id, oneWay }) =>
        [[from, to], ...(oneWay ? [] : [[to, from]])].map((ends) => (id ? [...ends, id] : ends)),
      ),
    );
    const routes = new Map([[flow.source, []]]);
    for (const [at, route] of routes) {
      if (at !== flow.source && nodes.find(({ id }) => id === at).kind === "host") continue;
      for (const hop of hops) if (hop[0] === at && !routes.has(hop[1])) routes.set(hop[1], [...route, hop]);
    }
    return routes.has(flow.destinations[0]) ? { ...flow, route: routes.get(flow.destinations[0]) } : flow;
  }

  edit(id) {
    const { dice } = this;
    const { route: _route, ...old } = this.wanted.get(id);
    if (dice.chance(0.2)) return this.flow(this.schedule, id);
    return {
      ...old,
      ...dice.pick([
        { wireBytes: dice.between(1, 12) },
        { periodNs: dice.pick([12, 24, 48]) },
        { required: dice.chance(0.3) },
      ]),
    };
  }

  flowsChange(keepsLinks = true) {
    const { dice, schedule } = this;
    const [first, second] = dice.shuffle([...this.wanted.keys()]);
    const added = () => ({ add: Array.from({ length: dice.between(1, 2) }, () => this.flow(schedule)) });
    if (second === undefined) return added();
    return dice.pick([
      added,
      added,
      () =>
        keepsLinks ? { add: [this.routed(this.flow(schedule))], update: [this.routed(this.edit(first))] } : added(),
      () => ({ remove: [first] }),
      () => ({ update: [this.edit(first)] }),
      () => ({ update: [this.edit(first)], remove: [second], ...added() }),
      () => ({ remove: [first], add: [this.edit(first)] }),
      () => ({ retryAll: true }),
      () => ({
        retry: waitingIds(schedule)
          .filter((id) => this.wanted.get(id).reroute !== false)
          .slice(0, 1),
      }),
    ])();
  }

  networkChange() {
    const { dice, schedule } = this;
    const { nodes, links } = schedule;
    const link = dice.pick(links);
    const station = dice.pick(nodes.filter(({ kind }) => kind === "switch"));
    const down = (items) => items.filter((item) => item.down);
    const cable = (from, to, port = `p${this.count++}`) => ({ from, to, id: port, fromPort: port, toPort: port });
    return dice.pick([
      () => ({ updateLinks: [{ ...nameOf(link), down: true }] }),
      () => ({ updateLinks: [{ ...nameOf(link), down: true }] }),
      () => ({ updateNodes: [{ id: dice.pick(nodes).id, down: true }] }),
      () => ({ updateLinks: down(links).map((each) => ({ ...nameOf(each), down: false })) }),
      () => ({
        updateLinks: down(links).map((each) => ({ ...nameOf(each), down: false })),
        updateNodes: down(nodes).map(({ id }) => ({ id, down: false })),
      }),
      () => ({
        updateLinks: [
          {
            ...nameOf(link),
            ...dice.pick([{ rateMbps: dice.pick([4000, 16_000]) }, { propagationNs: dice.below(3) }]),
          },
        ],
      }),
      () => ({ updateNodes: [{ id: station.id, processingNs: dice.below(2), maxProcessingNs: dice.between(1, 2) }] }),
      () => (links.length > 3 ? { removeLinks: [nameOf(link)] } : {}),
      () => ({
        updateLinks: [{ ...nameOf(link), id: link.id ?? `p${this.count++}` }],
        links: [cable(link.from, link.to)],
      }),
      (id = `spare${this.count++}`) => ({
        nodes: [{ id, kind: "switch" }],
        links: [cable(id, link.from), cable(id, link.to)],
      }),
      () => ({
        removeNodes: idsOf(nodes)
          .filter((id) => id.startsWith("spare"))
          .slice(0, links.length > 6 ? 1 : 0),
      }),
      () => ({
        settings: dice.pick([
          { marginNs: dice.below(2) },
          { gridNs: dice.between(1, 2) },
          { waitQueues: dice.below(3) },
        ]),
      }),
    ])();
  }

  /** The plant as an engineer's file has it after some edits, in another order and with cables turned round. */
  master() {
    const { dice, schedule } = this;
    const { version, defaults, nodes, links } = schedule;
    const withoutState = ({ down, ...item }) => ({ ...item, ...(down && dice.chance(0.3) && { down: false }) });
    const turned = ({ from, to, fromPort, toPort, ...link }) => ({
      ...link,
      from: to,
      to: from,
      fromPort: toPort,
      toPort: fromPort,
    });
    const flows = [...this.wanted.values()]
      .filter(() => dice.chance(0.9))
      .map((flow) => (dice.chance(0.15) ? this.edit(flow.id) : flow));
    return {
      version,
      defaults,
      nodes: dice.shuffle(nodes.map(withoutState)),
      links: dice.shuffle(
        links
          .filter((_, at) => at < 3 || dice.chance(0.95))
          .map(withoutState)
          .map((link) => (dice.chance(0.05) ? { ...link, propagationNs: dice.below(3) } : link))
          .map((link) => (!link.oneWay && dice.chance(0.5) ? turned(link) : link)),
      ),
      flows: dice.shuffle([...flows, ...(dice.chance(0.5) ? [this.flow(schedule)] : [])]),
    };
  }

  next() {
    const { dice } = this;
    const options = {
      ...OPTIONS,
      ...(dice.chance(0.4) && { maxShiftNs: dice.pick([-1, 2, 6]) }),
      ...(dice.chance(0.15) && { mayDrop: true }),
      ...(dice.chance(0.05) && { allOrNothing: true }),
    };
    if (dice.chance(0.2)) {
      const master = frozen(this.master());
      return { change: syncChange(this.schedule, master), options, master };
    }
    const parts = dice.pick([["flowsChange"], ["networkChange"], ["networkChange"], ["flowsChange", "networkChange"]]);
    return {
      change: frozen(Object.assign({ version: 1 }, ...parts.map((part) => this[part](parts.length === 1)))),
      options,
    };
  }

  /** Plays one step through `planRound`, and checks it. Returns the new schedule, unless a required flow stopped it. */
  async play({ change, options, master }, planRound = add) {
    const before = this.schedule;
    const after = await planRound(before, change, options).catch((error) => {
      if (!(error instanceof RequiredFlowsError)) throw error;
      const definitions = [...this.wanted.values(), ...before.flows, ...(change.add ?? []), ...(change.update ?? [])];
      const isRequired = (id) => options.allOrNothing || definitions.some((flow) => flow.id === id && flow.required);
      expect(idsOf(error.flows).filter((id) => !isRequired(id))).toEqual([]);
    });
    if (!after) return undefined;
    for (const id of change.remove ?? []) this.wanted.delete(id);
    for (const flow of [...(change.add ?? []), ...(change.update ?? [])]) this.wanted.set(flow.id, flow);
    this.schedule = frozen(after);

    expect(verifyAfter(before, after, change).faults).toEqual([]);
    expect(verifyAfter(before, after).faults).toEqual([]);
    expect([...idsOf(after.flows), ...waitingIds(after)].sort(byText)).toEqual([...this.wanted.keys()].sort(byText));
    expectUntouchedToStay(before, after, change, options);
    if (master) {
      expect([...this.wanted.keys()].sort(byText)).toEqual(idsOf(master.flows).sort(byText));
      // Only an edit that did not fit is still a difference. A flow that is lost with it may wait in either form.
      const { version: _version, update = [], add: added = [], retry: _retry, ...others } = syncChange(after, master);
      const unfitting = idsOf([...after.rejected.filter(({ kept }) => kept), ...(after.lost ?? [])]);
      // So is a given route that works, but on which a retimed flow found no room.
      unfitting.push(...idsOf(master.flows.filter(({ id, route }) => route && after.rerouted?.includes(id))));
      expect([others, idsOf([...update, ...added]).filter((id) => !unfitting.includes(id))]).toEqual([{}, []]);
    }
    return after;
  }
}

function expectUntouchedToStay(before, after, change, { maxShiftNs, mayDrop }) {
  const rulesOf = ({ marginNs = 0, gridNs = 1, waitQueues = 0 }) => [marginNs, gridNs, waitQueues];
  if (!isDeepStrictEqual(rulesOf(before), rulesOf(after))) return;
  const named = new Set([...(change.remove ?? []), ...idsOf(change.update), ...(change.retry ?? [])]);
  if (change.retryAll) for (const { id } of before.rejected) named.add(id);
  const joins = (link, [from, to]) =>
    (link.from === from && link.to === to) || (!link.oneWay && link.from === to && link.to === from);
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
  const nodesOf = (route) => route.map(([from, to]) => `${from}>${to}`).sort(byText);
  for (const old of before.flows) {
    if (named.has(old.id) || old.unreachable || !routesOf(old).flat().every(isSameOn)) continue;
    const flow = after.flows.find(({ id }) => id === old.id);
    if (!flow && mayDrop && !old.required) continue;
    const limitsNs = [old.maxShiftNs, maxShiftNs]
      .filter((ns) => ns !== undefined)
      .map((ns) => (ns < 0 ? Infinity : ns));
    const limitNs = limitsNs.length > 0 && !after.wrap ? Math.min(...limitsNs) : 0;
    expect(Math.abs(flow?.startNs - old.startNs), `the shift of ${old.id}`).toBeLessThanOrEqual(limitNs);
    // A redundant flow may gain a route, or give one up that shares a cable which can now be avoided.
    if (old.redundancy > 1)
      expect(
        routesOf(flow)
          .map(nodesOf)
          .some((key) => routesOf(old).some((route) => isDeepStrictEqual(nodesOf(route), key))),
      ).toBe(true);
    else expect([nodesOf(flow.route), flow.queue, flow.waitsNs]).toEqual([nodesOf(old.route), old.queue, old.waitsNs]);
  }
}

/** Plays the lives of these seeds, and returns which lists of a schedule came up. */
export async function playLives(firstSeed, lives, steps) {
  const seen = new Set();
  for (let seed = firstSeed; seed < firstSeed + lives; seed++) {
    const life = await new Life(seed).begin();
    for (let step = 0; step < steps; step++) {
      const [schedule, next] = [life.schedule, life.next()];
      try {
        const after = await life.play(next);
        if (!after) seen.add("refused");
        for (const [list, items] of Object.entries(after ?? {})) if (items?.length > 0) seen.add(list);
        if (after?.rejected.some(({ kept }) => kept)) seen.add("kept");
        if (after?.lost?.some(({ reason }) => reason === "dropped")) seen.add("dropped");
        if (after?.flows.some(({ queue }) => queue > 0)) seen.add("waits");
      } catch (cause) {
        throw new Error(`Seed ${seed}, step ${step}: ${JSON.stringify({ schedule, ...next })}`, { cause });
      }
    }
  }
  return [...seen];
}

export const ALL_OUTCOMES =
  "added updated kept rerouted retimed moved lost dropped lostListeners degraded pending refused waits".split(" ");
