// Problems over the whole model whose times are so short that every start can be tried. At 8,000 Mbit/s a byte takes 1 ns.
import { Random } from "../../shared/support/random.ts";
import { Rules } from "./rules.ts";

const PERIOD_SETS = [[12], [16], [20], [10, 20], [8, 16], [12, 18], [12, 16, 24]];

export class Dice extends Random {
  chance(share) {
    return this.next() < share;
  }

  between(least, most) {
    return least + this.below(most - least + 1);
  }
}

/** A tree of switches with some further cables. Hosts may have two cables, and cables may be one-way. */
export function randomNetwork(dice, switchCount = dice.between(1, 4), extraCables = dice.below(3)) {
  const nodes = [];
  const links = [];
  const hasMixedRates = dice.chance(0.4);
  const connect = (from, to) => {
    if (from === to || links.some((link) => [from, to].includes(link.from) && [from, to].includes(link.to))) return;
    links.push({
      from,
      to,
      ...(hasMixedRates && { rateMbps: dice.pick([4000, 8000, 16000]) }),
      ...(dice.chance(0.2) && { propagationNs: dice.between(1, 2) }),
      ...(dice.chance(0.04) && { oneWay: true }),
    });
  };
  const anySwitch = (count = switchCount) => `s${dice.below(count)}`;
  for (let at = 0; at < switchCount; at++) {
    nodes.push({
      id: `s${at}`,
      kind: "switch",
      ...(dice.chance(0.3) && { processingNs: 1 }),
      ...(dice.chance(0.3) && { cutThroughBytes: dice.below(3) }),
    });
    if (at > 0) connect(`s${at}`, anySwitch(at));
  }
  for (let cable = 0; cable < extraCables; cable++) connect(anySwitch(), anySwitch());
  for (let at = dice.between(2, 3); at > 0; at--) {
    nodes.push({ id: `h${at}`, kind: "host" });
    connect(`h${at}`, anySwitch());
    if (dice.chance(0.25)) connect(`h${at}`, anySwitch());
  }
  return {
    version: 1,
    defaults: { rateMbps: 8000, propagationNs: 0, processingNs: 0 },
    ...(dice.chance(0.25) && { marginNs: 1 }),
    ...(dice.chance(0.25) && { gridNs: dice.between(2, 3) }),
    ...(dice.chance(0.25) && { wrap: true }),
    nodes,
    links,
  };
}

export function randomFlow(dice, network, id, periodNs) {
  // Most flows have the same talker or listener, so that they meet.
  const others = dice.shuffle(network.nodes.filter(({ kind }) => kind === "host" || dice.chance(0.3)).map((n) => n.id));
  const ends = [...new Set([...(dice.chance(0.6) ? ["h1"] : []), ...others])];
  if (dice.chance(0.2)) ends.reverse();
  const flow = {
    id,
    source: ends[0],
    destinations: ends.slice(1, dice.chance(0.25) ? 3 : 2),
    periodNs,
    [dice.chance(0.15) ? "transmissionNs" : "wireBytes"]: dice.between(1, Math.ceil(periodNs / 5)),
    ...(dice.chance(0.15) && { frames: 2 }),
    ...(dice.chance(0.2) && { releaseNs: dice.below(periodNs / 2) }),
    ...(dice.chance(0.2) && { latestStartNs: dice.below(periodNs) }),
    ...(dice.chance(0.2) && { deadlineNs: dice.between(periodNs / 2, periodNs + 4) }),
    ...(dice.chance(0.1) && { maxLatencyNs: dice.between(4, periodNs) }),
  };
  const routes = new Rules({ ...network, flows: [] }).routes(flow);
  return routes.length > 0 && dice.chance(0.4) ? { ...flow, route: dice.pick(routes) } : flow;
}

/** Makes up to `count` of the flows running ones, each at a random free start. */
export function startSome(dice, problem, count) {
  const rules = new Rules(problem);
  const running = [];
  const flows = rules.flows.map((flow, at) => {
    const runs = running.length < count ? rules.routes(flow).flatMap((route) => rules.runs(flow, route)) : [];
    const free = runs.filter((run) => !running.some((other) => rules.collide(run, other)));
    if (free.length === 0) return problem.flows[at];
    running.push(dice.pick(free));
    const { route, startNs } = running.at(-1);
    return { ...problem.flows[at], route, startNs, ...(dice.chance(0.4) && { maxShiftNs: dice.between(-1, 5) }) };
  });
  return { ...problem, flows };
}

export function randomProblem(dice, flowCount = dice.between(3, 5), network = randomNetwork(dice)) {
  const periodsNs = dice.pick(PERIOD_SETS);
  const flows = Array.from({ length: flowCount }, (_, at) => randomFlow(dice, network, `f${at}`, dice.pick(periodsNs)));
  return startSome(dice, { ...network, flows }, dice.chance(0.6) ? dice.between(1, flowCount - 1) : 0);
}

export function randomOptions(dice) {
  const weight = () => dice.pick([0, 1, 3, 20]);
  return {
    strategy: dice.pick(["none", "min-flowspan", "max-freeblock", "link-desync"]),
    ...(dice.chance(0.8) && { maxShiftNs: dice.pick([-1, -1, 1, 3, 6]) }),
    ...(dice.chance(0.4) && { weights: { movedFlows: weight(), largestShift: weight(), totalShift: weight() } }),
  };
}

/** The same case at times of real size, where solver tolerances bite. The grid keeps the number of starts small. */
function slowedDown({ problem, options }, factor) {
  const stretch = (key, value) => {
    if (key === "rateMbps") return value / factor;
    return key.endsWith("Ns") && value > 0 ? value * factor : value;
  };
  const rules = new Rules(problem);
  // A frame's time is rounded up, so a running flow keeps its place only if its frames take whole nanoseconds.
  if (rules.links.some(({ rateMbps }) => rateMbps > 8000)) return { problem, options };
  return JSON.parse(JSON.stringify({ problem: { gridNs: 1, ...problem }, options }), stretch);
}

export function randomCase(seed) {
  const dice = new Dice(seed);
  const small = { problem: randomProblem(dice), options: randomOptions(dice) };
  return dice.chance(0.2) ? slowedDown(small, dice.pick([1000, 125_000])) : small;
}
