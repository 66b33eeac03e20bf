// A plant's life as a seeded sequence of changes, with books of its own on what every round must leave.
import { expect } from "vitest";
import { add, plan, RequiredFlowsError, syncChange, verifyAfter } from "../../../shared/index.ts";
import { Dice, randomNetwork } from "../../support/random-problem.ts";
import { expectReleasedShape } from "../../support/released-schema.ts";
import {
  byText,
  expectNoNeedlessDegradation,
  expectNothingUpUnasked,
  expectUntouchedToStay,
  idsOf,
} from "./promises.ts";

const OPTIONS = { iterations: 60, timeLimitSeconds: 1000, threads: 1, strategy: "none" };
/** A small plant often loses its last flow. */
const SYNC = { allowRemoval: true };

export function frozen(value) {
  if (typeof value === "object" && value !== null && !Object.isFrozen(value))
    Object.values(Object.freeze(value)).forEach(frozen);
  return value;
}

const nameOf = ({ from, to, id }) => ({ from, to, ...(id !== undefined && { id }) });
/** No flow or link has a node's id, so that a rename is a plain replacement in the text. */
const renamed = (value, { id, to }) => JSON.parse(JSON.stringify(value).replaceAll(`"${id}"`, `"${to}"`));
const waitingIds = ({ pending, lost, rejected }) => [
  ...idsOf(pending),
  ...idsOf(lost),
  ...idsOf(rejected.filter(({ kept }) => !kept)),
];

export class Life {
  /** By id, the latest definition of every flow that was asked for and not withdrawn. */
  wanted = new Map();
  count = 0;
  /** What has come up that no list of a schedule shows. */
  events = new Set();

  constructor(seed) {
    this.dice = new Dice(seed);
    const { dice } = this;
    this.hasRedundancy = dice.chance(0.5);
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
    const isRedundant = this.hasRedundancy && dice.chance(0.4);
    return {
      id,
      source,
      destinations: others.slice(0, dice.chance(isRedundant ? 0.6 : 0.3) ? dice.between(2, 3) : 1),
      periodNs: dice.pick([24, 48, 48, 72]),
      wireBytes: dice.between(1, 6),
      ...(dice.chance(0.15) && { frames: 2 }),
      ...(dice.chance(0.15) && { latestStartNs: dice.below(10) }),
      ...(dice.chance(0.1) && { maxLatencyNs: dice.between(4, 24) }),
      ...(dice.chance(0.3) && { importance: dice.pick([0.1, 0.25, 3]) }),
      ...(dice.chance(0.1) && { reroute: false }),
      ...(dice.chance(0.2) && { maxShiftNs: dice.between(-1, 5) }),
      ...(isRedundant && { redundancy: 2 }),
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
        { required: true, maxShiftNs: dice.below(2) },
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
      () => ({
        updateLinks: [{ ...nameOf(link), propagationNs: Math.abs((link.propagationNs ?? 0) + dice.pick([-1, 1])) }],
      }),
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

  newName() {
    const { id } = this.dice.pick(this.schedule.nodes);
    return { id, to: `${id}.${this.count++}` };
  }

  /** Now and then a node has a new name, or a switch has been replaced by one with another delay. Its cables are all there. */
  withRename(master) {
    const { dice, schedule } = this;
    const rename = this.newName();
    const cablesIn = ({ links }) => links.filter(({ from, to }) => [from, to].includes(rename.id)).length;
    if (dice.chance(0.5) || cablesIn(master) < Math.max(1, cablesIn(schedule))) return { master };
    const isReplaced = (node) => node.id === rename.id && node.kind === "switch" && dice.chance(0.5);
    const nodes = master.nodes.map((node) =>
      isReplaced(node) ? { ...node, processingNs: dice.below(2), maxProcessingNs: 1 } : node,
    );
    return { master: renamed({ ...master, nodes }, rename), rename };
  }

  next() {
    const { dice } = this;
    const options = {
      ...OPTIONS,
      ...(dice.chance(0.4) && { maxShiftNs: dice.pick([-1, 2, 6]) }),
      ...(dice.chance(0.15) && { mayDrop: true }),
      ...(dice.chance(0.05) && { allOrNothing: true }),
    };
    if (dice.chance(0.3)) {
      const { master, rename } = this.withRename(this.master());
      return { change: syncChange(this.schedule, frozen(master), SYNC), options, master, rename };
    }
    if (dice.chance(0.04)) {
      const rename = this.newName();
      return { change: frozen({ version: 1, renameNodes: [rename] }), options, rename };
    }
    const parts = dice.pick([["flowsChange"], ["networkChange"], ["networkChange"], ["flowsChange", "networkChange"]]);
    return {
      change: frozen(Object.assign({ version: 1 }, ...parts.map((part) => this[part](parts.length === 1)))),
      options,
    };
  }

  /** Plays one step through `planRound`, and checks it. Returns the new schedule, unless a required flow stopped it. */
  async play({ change, options, master, rename }, planRound = add) {
    const before = this.schedule;
    const after = await planRound(before, change, options).catch((error) => {
      if (!(error instanceof RequiredFlowsError)) throw error;
      const definitions = [...this.wanted.values(), ...before.flows, ...(change.add ?? []), ...(change.update ?? [])];
      const isRequired = (id) => options.allOrNothing || definitions.some((flow) => flow.id === id && flow.required);
      expect(idsOf(error.flows).filter((id) => !isRequired(id))).toEqual([]);
    });
    if (!after) return undefined;
    if (rename) this.wanted = new Map(renamed([...this.wanted], rename));
    for (const id of change.remove ?? []) this.wanted.delete(id);
    for (const flow of [...(change.add ?? []), ...(change.update ?? [])]) this.wanted.set(flow.id, flow);
    this.schedule = frozen(after);

    expect(verifyAfter(before, after, change).faults).toEqual([]);
    expect(verifyAfter(before, after).faults).toEqual([]);
    expect([...idsOf(after.flows), ...waitingIds(after)].sort(byText)).toEqual([...this.wanted.keys()].sort(byText));
    expectReleasedShape(after);
    const named = rename ? renamed(before, rename) : before;
    expectUntouchedToStay(named, after, change, options);
    expectNothingUpUnasked(named, after, master ?? change);
    const freesRoom = change.remove?.some((id) => idsOf(before.flows).includes(id));
    const seeksRoutes = freesRoom || change.retryAll || change.updateLinks?.some(({ down }) => down === false);
    if (seeksRoutes && expectNoNeedlessDegradation(named, after, options) > 0) this.events.add("no room");
    if (before.degraded?.some((id) => !after.degraded?.includes(id) && after.rerouted?.includes(id)))
      this.events.add("regained");
    if (rename)
      this.events.add(
        named.links.some(({ down, from, to }) => down && [from, to].includes(rename.to))
          ? "renamed while down"
          : "renamed",
      );
    if (master) {
      expect([...this.wanted.keys()].sort(byText)).toEqual(idsOf(master.flows).sort(byText));
      // Only an edit that did not fit is still a difference. A flow that is lost with it may wait in either form.
      const {
        version: _version,
        update = [],
        add: added = [],
        retry: _retry,
        ...others
      } = syncChange(after, master, SYNC);
      const unfitting = idsOf([...after.rejected.filter(({ kept }) => kept), ...(after.lost ?? [])]);
      // So is a given route that works, but on which a retimed flow found no room.
      unfitting.push(...idsOf(master.flows.filter(({ id, route }) => route && after.rerouted?.includes(id))));
      expect([others, idsOf([...update, ...added]).filter((id) => !unfitting.includes(id))]).toEqual([{}, []]);
    }
    return after;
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
    for (const event of life.events) seen.add(event);
  }
  return [...seen];
}

export const ALL_OUTCOMES = [
  ..."added updated kept rerouted retimed moved lost dropped lostListeners degraded pending refused waits".split(" "),
  "regained",
  "no room",
  "renamed",
  "renamed while down",
];
