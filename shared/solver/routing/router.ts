import type { Flow } from "../../model/flow.ts";
import type { Link, Network } from "../../model/network.ts";
import { givenCourse, hasSameLinks, type Route, timeCourse, timeRoute } from "../../model/route.ts";
import { Random } from "../../support/random.ts";
import { quote } from "../../support/text.ts";
import { findBridges } from "./bridges.ts";
import { sharedSwitches, type Trees } from "./disjointness.ts";
import { findFastest } from "./fastest.ts";
import { fitsPeriod, isUsable, latencyObstruction, type Obstruction, obstructionOn } from "./obstruction.ts";
import { RedundantSearch } from "./redundant.ts";
import { shortTrees } from "./short-trees.ts";
import { type LinkCost, TreeSearch } from "./tree-search.ts";

const ROUTING = {
  mostChoices: 12,
  /** Trees looked at per flow, usable or not. */
  mostTried: 40,
  /** A full link costs this many extra hops, a half-full one an eighth of that. */
  fullLinkHops: 4,
  /** Of a redundant flow: the sets of trees that are kept, and those that are sought under random link costs. */
  mostSets: 24,
  randomSets: 4,
} as const;

export interface Choices {
  /** Usable routes, the best first. None of them waits, unless it is the route of a running flow. */
  readonly routes: readonly Route[];
  /** The flow has no other usable trees, so what holds for these holds for all. */
  readonly isComplete: boolean;
}

const NO_CHOICES: Choices = { routes: [], isComplete: true };

/** Finds routes on demand, and remembers them. A given route is the only route of its flow. */
export class Router {
  readonly search: TreeSearch;
  readonly redundant: RedundantSearch;
  private readonly network: Network;
  private readonly givenRoutes = new Map<Flow, Route>();
  private readonly choicesByFlow = new Map<Flow, Choices>();
  private knownBridges: Uint8Array | undefined;

  constructor(network: Network) {
    this.network = network;
    this.search = new TreeSearch(network);
    this.redundant = new RedundantSearch(network, this.search);
  }

  givenRoute(flow: Flow): Route | undefined {
    if (!flow.isRouted) return undefined;
    const route = this.givenRoutes.get(flow) ?? timeCourse(this.network, flow, givenCourse(flow));
    this.givenRoutes.set(flow, route);
    return route;
  }

  /** Makes `route` the given route of a flow that is routed. */
  fix(flow: Flow, route: Route): void {
    this.givenRoutes.set(flow, route);
  }

  /** The given route, or one tree of fewest hops, usable or not. */
  shortestRoute(flow: Flow): Route | undefined {
    const links = flow.isRouted ? undefined : (flow.givenTrees[0] ?? this.search.grow(flow, [], () => 1));
    return links ? timeRoute(this.network, flow, links) : this.givenRoute(flow);
  }

  /** A usable route that is short and avoids busy links. `loads` is each link's share of time in use. */
  balancedRoute(flow: Flow, loads: Float64Array): Route | undefined {
    if (flow.givenTrees.length > 0 || flow.barredBy) return this.choices(flow).routes[0];
    const cost = ({ index }: Link): number => {
      const load = loads[index];
      return 1 + load * (0.01 + ROUTING.fullLinkHops * load * load);
    };
    const trees = flow.redundancy > 1 ? this.redundant.together(flow, cost) : [this.search.grow(flow, [], cost) ?? []];
    if (trees?.[0].length === 0) return undefined;
    const route = trees && this.isWorthHaving(flow, trees) && timeCourse(this.network, flow, { trees });
    return route && isUsable(this.network, flow, route) ? route : this.choices(flow).routes[0];
  }

  choices(flow: Flow): Choices {
    const given = this.givenRoute(flow);
    if (given && (!isUsable(this.network, flow, given) || this.redundant.givenObstruction(flow))) return NO_CHOICES;
    if (given) return { routes: [given], isComplete: true };
    const choices = this.choicesByFlow.get(flow) ?? this.findChoices(flow);
    this.choicesByFlow.set(flow, choices);
    return choices;
  }

  /** For a degraded flow: the routes of `count` different trees that begin with `kept`, the best first. */
  widerRoutes(flow: Flow, kept: Trees, count: number): Choices {
    const { routes, isComplete } = this.sets({ ...flow, redundancy: count }, kept, count);
    const repeatsNone = ({ trees }: Route): boolean =>
      trees.every((tree, at) => at < kept.length || !trees.slice(0, at).some((other) => hasSameLinks(tree, other)));
    return { routes: routes.filter(repeatsNone), isComplete };
  }

  /** The links of `route` that every usable route of the flow takes. It finds more once `choices` has run. */
  unavoidableLinks(flow: Flow, route: Route): readonly Link[] {
    const links = route.trees.length > 1 ? [...new Set(route.links)] : route.links;
    if (flow.isRouted) return links;
    const known = this.choicesByFlow.get(flow);
    if (known?.isComplete) return links.filter((link) => known.routes.every((other) => other.links.includes(link)));
    return links.filter(({ index }) => this.bridges[index]);
  }

  /** A proof that no route at all can carry the flow, if there is one. */
  obstruction(flow: Flow): Obstruction | undefined {
    const { network } = this;
    if (flow.barredBy) return { reason: "no-route", message: flow.barredBy };
    const shortest = this.shortestRoute(flow);
    if (!shortest) {
      const { source } = flow;
      const [unreachable] = this.search.unreachableDestinations(flow);
      const downEnd = [source, unreachable].find(({ isDown }) => isDown);
      const cause = downEnd ? `: node ${quote(downEnd.id)} is down` : "";
      return {
        reason: "no-route",
        message: `no route leads from ${quote(source.id)} to ${quote(unreachable.id)}${cause}`,
      };
    }
    const sharedAsGiven = this.redundant.givenObstruction(flow);
    if (flow.isRouted || sharedAsGiven) return sharedAsGiven ?? obstructionOn(network, flow, shortest);
    const shared = flow.redundancy > 1 && !flow.mayDegrade && this.redundant.obstruction(flow);
    if (shared) return shared;
    if (flow.givenTrees.length > 0) return obstructionOn(network, flow, shortest);
    if (isUsable(network, flow, shortest)) return undefined;
    const fastest = findFastest(flow, (link) => fitsPeriod(network, flow, link));
    if (!fastest) return obstructionOn(network, flow, shortest);
    const late = latencyObstruction(network, flow, fastest.latencyNs);
    return late && { ...late, message: `on its fastest route, ${late.message}` };
  }

  private get bridges(): Uint8Array {
    return (this.knownBridges ??= findBridges(this.network));
  }

  private findChoices(flow: Flow): Choices {
    if (this.obstruction(flow)) return NO_CHOICES;
    if (flow.redundancy === 1) return this.trees(flow);
    const whole = this.sets(flow, flow.givenTrees, flow.redundancy);
    if (!flow.mayDegrade) return whole;
    const single = flow.givenTrees.length > 0 ? this.sets(flow, flow.givenTrees, 1) : this.trees(flow);
    return {
      routes: [
        ...whole.routes.filter(({ trees }) =>
          this.isWorthHaving(
            flow,
            trees.map(({ links }) => links),
          ),
        ),
        ...single.routes,
      ],
      isComplete: single.isComplete,
    };
  }

  /** Where a failure has left one way only, a flow is degraded, rather than sent twice along it. */
  private isWorthHaving({ mayDegrade }: Flow, [first, second]: Trees): boolean {
    return !mayDegrade || !second || !hasSameLinks({ links: first }, { links: second });
  }

  /** The flow's usable routes of one tree. */
  private trees(flow: Flow): Choices {
    const usable = new UsableRoutes(this.network, flow);
    let tried = 0;
    let isComplete = true;
    // Ties between equally short routes fall differently for each flow.
    for (const links of shortTrees(this.search, flow, this.bridges, new Random(flow.index))) {
      isComplete = tried++ < ROUTING.mostTried && usable.routes.length < ROUTING.mostChoices;
      if (!isComplete) break;
      usable.offer([links]);
    }
    if (!isComplete && usable.routes.length < ROUTING.mostChoices) {
      const fastest = findFastest(flow, (link) => fitsPeriod(this.network, flow, link));
      if (fastest) usable.offer([fastest.links]);
    }
    return { routes: usable.routes, isComplete };
  }

  /** The flow's usable routes of `count` trees that begin with `kept`: those that share the fewest switches first, then the shortest. */
  private sets(flow: Flow, kept: Trees, count: number): Choices {
    const { redundant } = this;
    const usable = new UsableRoutes(this.network, flow);
    const random = new Random(flow.index);
    for (let draw = 0; draw <= ROUTING.randomSets; draw++) {
      const costs = this.network.links.map(() => 1 + draw * random.next());
      const cost: LinkCost = ({ index }) => costs[index];
      let trees: Trees | undefined = (kept.length === 0 && redundant.together(flow, cost)) || kept;
      while (trees && trees.length < count) {
        const further = redundant.beside(flow, trees, cost);
        trees = further && [...trees, further];
      }
      if (trees && !redundant.rule.needlesslyShared(flow, trees)) usable.offer(trees);
    }
    const single = this.trees(flow);
    const pool = single.routes.map(({ links }) => links);
    for (const trees of redundant.combinations(flow, kept, count, pool)) usable.offer(trees);
    const routes = usable.routes.sort((a, b) => compareRoutes(flow, a, b));
    return {
      routes: routes.slice(0, ROUTING.mostSets),
      isComplete: single.isComplete && routes.length <= ROUTING.mostSets,
    };
  }
}

/** Negative if `a` protects better: by more trees, then by fewer shared switches. */
export function compareProtection(flow: Flow, a: Route, b: Route): number {
  const shared = ({ trees }: Route): number =>
    sharedSwitches(
      flow,
      trees.map(({ links }) => links),
    );
  return b.trees.length - a.trees.length || shared(a) - shared(b);
}

function compareRoutes(flow: Flow, a: Route, b: Route): number {
  return compareProtection(flow, a, b) || a.links.length - b.links.length;
}

/** Collects the usable routes of a flow, each once. */
class UsableRoutes {
  readonly routes: Route[] = [];
  private readonly seen = new Set<string>();
  private readonly network: Network;
  private readonly flow: Flow;

  constructor(network: Network, flow: Flow) {
    this.network = network;
    this.flow = flow;
  }

  offer(trees: Trees): void {
    const keys = trees.map((links) =>
      Int32Array.from(links, ({ index }) => index)
        .sort()
        .join(),
    );
    const key = keys.sort().join(" ");
    if (this.seen.has(key)) return;
    this.seen.add(key);
    const route = timeCourse(this.network, this.flow, { trees });
    if (isUsable(this.network, this.flow, route)) this.routes.push(route);
  }
}

/** Adds a flow's share of each link's time to `loads`. */
export function addLoad(loads: Float64Array, network: Network, flow: Flow, { links, lengthsNs }: Route): void {
  for (let hop = 0; hop < links.length; hop++) {
    loads[links[hop].index] += (lengthsNs[hop] + network.marginNs) / flow.periodNs;
  }
}
