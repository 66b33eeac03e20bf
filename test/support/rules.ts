// The timing rules, read once more and as plainly as possible: every frame of a hyperperiod is laid on its link.
// Nothing here comes from the planner or the verifier.

const gcd = (a, b) => (b === 0 ? a : gcd(b, a % b));

export const hopsOf = (path) => path.slice(1).map((to, at) => [path[at], to]);
export const routeKey = (route) => route.map(String).sort().join(" ");

export class Rules {
  constructor(problem) {
    const { defaults, cycleNs } = problem;
    this.problem = problem;
    this.nodes = new Map(problem.nodes.map((node) => [node.id, { ...defaults, ...node }]));
    this.links = problem.links.flatMap((cable) => {
      const link = { ...defaults, ...cable };
      return cable.oneWay ? [link] : [link, { ...link, from: link.to, to: link.from }];
    });
    this.flows = problem.flows.map((flow) => ({
      periodNs: cycleNs,
      frames: 1,
      wireBytes: defaults?.wireBytes,
      ...(flow.path && { source: flow.path[0], destinations: flow.path.slice(-1), route: hopsOf(flow.path) }),
      ...flow,
    }));
    this.hyperperiodNs = this.flows.reduce((ns, { periodNs }) => (ns * periodNs) / gcd(ns, periodNs), 1);
  }

  /** The given route, or else every tree that joins one loop-free path per destination. */
  routes(flow) {
    if (flow.route) return [flow.route];
    const pathsTo = (path, destination) => {
      const at = path.at(-1);
      if (at === destination) return [hopsOf(path)];
      if (path.length > 1 && this.nodes.get(at).kind !== "switch") return [];
      const onward = this.links.filter(({ from, to }) => from === at && !path.includes(to));
      return onward.flatMap(({ to }) => pathsTo([...path, to], destination));
    };
    let trees = [[]];
    for (const destination of flow.destinations) {
      const paths = pathsTo([flow.source], destination);
      trees = trees
        .flatMap((tree) =>
          paths.map((path) => [...new Map([...tree, ...path].map((hop) => [String(hop), hop])).values()]),
        )
        .filter((tree) => new Set(tree.map(([, to]) => to)).size === tree.length);
    }
    return [...new Map(trees.map((tree) => [routeKey(tree), tree])).values()];
  }

  timing(flow, route) {
    const hops = [];
    for (const [from, to] of route) {
      const link = this.links.find((other) => other.from === from && other.to === to);
      const frameNs = flow.transmissionNs ?? Math.ceil((8000 * flow.wireBytes) / link.rateMbps);
      const inbound = hops.find((hop) => hop.link.to === from);
      const offsetNs = inbound ? this.departureNs(flow, inbound, link, frameNs) : 0;
      hops.push({ link, frameNs, offsetNs, lengthNs: frameNs * flow.frames });
    }
    const arrivals = hops.filter(({ link }) => flow.destinations.includes(link.to));
    return {
      hops,
      latencyNs: Math.max(...arrivals.map((hop) => hop.offsetNs + hop.lengthNs + hop.link.propagationNs)),
    };
  }

  /** The soonest start from which every frame of the burst is ready when its turn comes. */
  departureNs(flow, inbound, link, frameNs) {
    const { cutThroughBytes, processingNs } = this.nodes.get(link.from);
    let heardNs = inbound.frameNs;
    if (cutThroughBytes !== undefined && link.rateMbps <= inbound.link.rateMbps) {
      heardNs = Math.min(heardNs, Math.ceil((8000 * cutThroughBytes) / inbound.link.rateMbps));
    }
    const readyNs = (frame) =>
      inbound.offsetNs + frame * inbound.frameNs + heardNs + inbound.link.propagationNs + processingNs;
    return Math.max(...Array.from({ length: flow.frames }, (_, frame) => readyNs(frame) - frame * frameNs));
  }

  /** The flow at one start on one route, with all its frames. */
  run(flow, route, startNs) {
    const { hops, latencyNs } = this.timing(flow, route);
    const frames = hops.flatMap(({ link, offsetNs, lengthNs }) =>
      Array.from({ length: this.hyperperiodNs / flow.periodNs }, (_, lap) => ({
        link,
        atNs: (startNs + offsetNs + lap * flow.periodNs) % this.hyperperiodNs,
        busyNs: lengthNs + (this.problem.marginNs ?? 0),
      })),
    );
    return { flow, route, startNs, latencyNs, frames };
  }

  isOnTime({ flow, startNs, latencyNs, frames }) {
    const { releaseNs = 0, latestStartNs = Infinity, deadlineNs = Infinity, maxLatencyNs = Infinity } = flow;
    return (
      startNs >= releaseNs &&
      startNs <= latestStartNs &&
      latencyNs <= maxLatencyNs &&
      startNs + latencyNs <= deadlineNs &&
      (this.problem.wrap || startNs + latencyNs <= flow.periodNs) &&
      frames.every(({ busyNs }) => busyNs <= flow.periodNs)
    );
  }

  /** Every way to run the flow on a route of an empty network. */
  runs(flow, route) {
    const gridNs = this.problem.gridNs ?? 1;
    const all = Array.from({ length: Math.ceil(flow.periodNs / gridNs) }, (_, at) =>
      this.run(flow, route, at * gridNs),
    );
    return all.filter((run) => this.isOnTime(run));
  }

  collide(first, second) {
    const startsWithin = (a, b) => (b.atNs - a.atNs + this.hyperperiodNs) % this.hyperperiodNs < a.busyNs;
    return first.frames.some((a) =>
      second.frames.some((b) => a.link === b.link && (startsWithin(a, b) || startsWithin(b, a))),
    );
  }

  shiftLimitNs(flow, requestNs) {
    if (flow.startNs === undefined) return Infinity;
    const given = [flow.maxShiftNs, requestNs].filter((ns) => ns !== undefined);
    if (this.problem.wrap || given.length === 0) return 0;
    return Math.min(...given.map((ns) => (ns === -1 ? Infinity : ns)));
  }

  runsOf(schedule) {
    return schedule.flows.map(({ id, route, startNs }) =>
      this.run(
        this.flows.find((flow) => flow.id === id),
        route,
        startNs,
      ),
    );
  }

  /** What is wrong with a schedule as an answer to the problem. */
  faults(schedule, requestNs) {
    const runs = this.runsOf(schedule);
    const faults = [];
    for (const flow of this.flows) {
      const isAdmitted = runs.some((run) => run.flow === flow);
      if (isAdmitted === schedule.rejected.some(({ id }) => id === flow.id))
        faults.push(`${flow.id} is not listed once`);
      if (!isAdmitted && flow.startNs !== undefined) faults.push(`${flow.id} was dropped`);
    }
    runs.forEach((run, at) => {
      const { flow, route, startNs } = run;
      const isOnGrid = startNs % (this.problem.gridNs ?? 1) === 0 && startNs < flow.periodNs;
      if (!isOnGrid || !this.isOnTime(run)) faults.push(`${flow.id} is not on time`);
      if (flow.route && routeKey(flow.route) !== routeKey(route)) faults.push(`${flow.id} left its route`);
      if (shiftNs(run) > this.shiftLimitNs(flow, requestNs)) faults.push(`${flow.id} moved too far`);
      for (const other of runs.slice(0, at))
        if (this.collide(run, other)) faults.push(`${flow.id} hits ${other.flow.id}`);
    });
    return faults;
  }

  value(objective, runs, { movedFlows = 2, largestShift = 1, totalShift = 1 } = {}) {
    if (objective === "min-disabled-flows") return this.flows.length - runs.length;
    if (objective === "min-flowspan") return Math.max(0, ...runs.map((run) => run.startNs + run.latencyNs));
    if (objective === "min-rescheduling") {
      const shifts = runs.map(shiftNs).filter((ns) => ns > 0);
      return movedFlows * shifts.length + largestShift * Math.max(0, ...shifts) + totalShift * sum(shifts);
    }
    const links = [
      ...Map.groupBy(
        runs.flatMap((run) => run.frames),
        ({ link }) => link,
      ).values(),
    ];
    const starts = links.map((frames) => frames.map(({ atNs }) => atNs).sort((a, b) => a - b));
    if (objective === "max-freeblock") return sum(starts.map((onLink) => onLink.at(-1)));
    return sum(
      starts.map((onLink) => Math.min(...onLink.map((ns, at) => (onLink[at + 1] ?? this.hyperperiodNs) - ns))),
    );
  }
}

export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const shiftNs = ({ flow, startNs }) => Math.abs(startNs - (flow.startNs ?? startNs));
