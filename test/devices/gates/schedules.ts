import fc from "fast-check";
import type { Schedule } from "../../../shared/model/schedule.ts";
import { verifySchedule } from "../../../shared/verify/index.ts";

/** A schedule whose nodes and links are those on the flows' paths. A node inside a path is a switch. */
export function scheduleOf(flows, settings = {}): Schedule {
  const hopsOf = (path) => path.slice(1).map((to, hop) => [path[hop], to]);
  const switches = new Set(flows.flatMap(({ path }) => path.slice(1, -1)));
  const cables = new Map(flows.flatMap(({ path }) => hopsOf(path)).map((hop) => [JSON.stringify(hop.toSorted()), hop]));
  return {
    version: 1,
    cycleNs: 100_000,
    defaults: { rateMbps: 1000, propagationNs: 0, processingNs: 2000, wireBytes: 125 },
    nodes: [...new Set(flows.flatMap(({ path }) => path))].map((id) => ({
      id,
      kind: switches.has(id) ? "switch" : "host",
    })),
    links: [...cables.values()].map(([from, to]) => ({ from, to })),
    flows: flows.map(({ path, ...flow }) => ({
      ...flow,
      source: path[0],
      destinations: [path.at(-1)],
      route: hopsOf(path),
    })),
    rejected: [],
    moved: [],
    stages: [],
    ...settings,
  };
}

/** Frames of 1 µs on one link from `a` to `b`, in a cycle of 100 µs. */
export function oneLink(startsNs: number[], settings = {}): Schedule {
  return scheduleOf(
    startsNs.map((startNs, index) => ({ id: `f${index}`, path: ["a", "b"], startNs })),
    settings,
  );
}

/** A ring of three switches: `twice` takes both ways round it, `held` waits in it, and `all` has two listeners. */
export function ringSchedule(settings = {}): Schedule {
  const hopsOf = (...paths) => paths.flatMap((path) => path.slice(1).map((to, hop) => [path[hop], to]));
  const flow = (id, startNs, source, destinations, route, more = {}) => ({
    id,
    startNs,
    source,
    destinations,
    route,
    ...more,
  });
  const cables = hopsOf(["a", "s", "t", "b"], ["s", "u", "t"], ["c", "u"]);
  return scheduleOf([], {
    marginNs: 100,
    waitQueues: 1,
    deployment: { scheduledClass: 5 },
    nodes: "stuabc".split("").map((id, index) => ({ id, kind: index < 3 ? "switch" : "host" })),
    links: cables.map(([from, to]) => ({ from, to })),
    flows: [
      flow("twice", 20_000, "a", ["b"], hopsOf("astb".split("")), {
        redundancy: 2,
        extraRoutes: [hopsOf("asutb".split(""))],
      }),
      flow("held", 40_000, "a", ["b"], hopsOf("astb".split("")), { queue: 1, waitsNs: [0, 15_000, 0] }),
      flow("all", 70_000, "c", ["a", "b"], hopsOf("cusa".split(""), "utb".split(""))),
    ],
    ...settings,
  });
}

export const HOSTILE_IDS = [
  "</script>",
  "$(touch pwned)",
  "`touch pwned`",
  "'; touch pwned; '",
  "=1+1",
  "'=1+1",
  "@x",
  "-x",
  "a;=1",
  "../x",
  "..",
  "/etc/x",
  "a\\b",
  "a/b",
  "a%2Fb",
  "&lt;",
  "&x;",
  "]]>",
  'a"b,c',
  "two\nlines",
  "cr\rx",
  " x ",
  "__proto__",
  "sw",
  "SW",
  "Säge 1",
  "Sa\u0308ge 1",
  "straße",
  "STRASSE",
  "con",
  "ä".repeat(200),
  `${"ä".repeat(199)}b`,
];

/** Each id is a switch, a flow through it, and the talker's port that leads there. */
export function hostileSchedule(): Schedule {
  const flows = HOSTILE_IDS.map((id, index) => ({ id, path: ["talker", id, "hub", "end"], startNs: 2000 * index }));
  return scheduleOf(flows);
}

const SWITCHES = 3;
const HOSTS = 5;
const BASE_PERIOD_NS = 240_000;
const host = fc.nat(HOSTS - 1);

const flowArbitrary = fc.record({
  source: host,
  listeners: fc.uniqueArray(host, { minLength: 1, maxLength: 2 }),
  periodFactor: fc.constantFrom(1, 2, 3, 4),
  wireBytes: fc.oneof(fc.integer({ min: 84, max: 200 }), fc.integer({ min: 84, max: 1542 })),
  frames: fc.constantFrom(1, 1, 1, 1, 2, 3),
  // Many near the period's ends, where windows and guard bands cross into another cycle.
  startNs: fc.oneof(fc.nat(4 * BASE_PERIOD_NS), fc.nat(4 * BASE_PERIOD_NS), fc.integer({ min: -30_000, max: 15_000 })),
  queue: fc.nat(3),
  waitsNs: fc.array(fc.oneof(fc.constant(0), fc.nat(1500), fc.nat(60_000)), { minLength: 7, maxLength: 7 }),
});

const flowsArbitrary = fc.array(flowArbitrary, { minLength: 6, maxLength: 30, size: "max" });

const networkArbitrary = (waitQueues, spreadsNs) =>
  fc
    .record({
      wrap: fc.boolean(),
      marginNs: fc.constantFrom(0, 0, 150, waitQueues > 0 ? 250 : 1000),
      cutThroughBytes: fc.constantFrom(undefined, 24),
      spreadNs: fc.constantFrom(...spreadsNs),
      rates: fc.array(fc.constantFrom(1000, 1000, 1000, 1000, 100, 2500), { minLength: 7, maxLength: 7 }),
    })
    .map(({ wrap, marginNs, cutThroughBytes, spreadNs, rates }) => {
      const hosts = Array.from({ length: HOSTS }, (_, index) => ({ id: `h${index}`, kind: "host" }));
      const switches = Array.from({ length: SWITCHES }, (_, index) => ({
        id: `s${index}`,
        kind: "switch",
        cutThroughBytes,
        maxProcessingNs: 1730 + spreadNs,
      }));
      const cables = [...hosts.map(({ id }, index) => [id, `s${index % SWITCHES}`]), ["s0", "s1"], ["s1", "s2"]];
      const links = cables.map(([from, to], index) => ({ from, to, rateMbps: rates[index] }));
      const defaults = { propagationNs: 50, processingNs: 1730 };
      return scheduleOf([], { wrap, marginNs, waitQueues, defaults, nodes: [...hosts, ...switches], links });
    });

/** The schedule with those of the drawn flows that fit where they were drawn. */
function withFlows(base, drawn, firstNumber = 0) {
  const schedule = { ...base, flows: [...base.flows] };
  for (const [index, { source, listeners, periodFactor, startNs, queue, waitsNs, ...size }] of drawn.entries()) {
    const destinations = listeners.filter((listener) => listener !== source);
    if (destinations.length === 0) continue;
    const periodNs = periodFactor * BASE_PERIOD_NS;
    const hops = destinations.flatMap((destination) => hopsBetween(source, destination));
    const route = [...new Map(hops.map((hop) => [hop.join(), hop])).values()];
    const waits = queue > 0 && queue <= base.waitQueues;
    schedule.flows.push({
      id: `f${firstNumber + index}`,
      source: `h${source}`,
      destinations: destinations.map((destination) => `h${destination}`),
      route,
      periodNs,
      startNs: (startNs + periodNs) % periodNs,
      ...size,
      ...(waits && { queue, waitsNs: route.map((_, hop) => (hop === 0 ? 0 : waitsNs[hop])) }),
    });
    if (!verifySchedule(schedule).valid) schedule.flows.pop();
  }
  return schedule;
}

const schedulesOn = (networks) =>
  fc
    .tuple(networks, flowsArbitrary)
    .map(([network, flows]) => withFlows(network, flows))
    .filter((schedule) => schedule.flows.length > 0);

/** Valid schedules on a line of switches, with mixed periods, rates, sizes, bursts, multicast and cut-through. */
export const scheduleArbitrary = schedulesOn(networkArbitrary(0, [0]));

/** The same with frames that wait in two queues. */
export const waitingArbitrary = schedulesOn(networkArbitrary(2, [0]));

/** Either, on switches whose delay may vary. */
export const anyArbitrary = schedulesOn(fc.oneof(networkArbitrary(0, [0, 700]), networkArbitrary(2, [0, 700])));

/** A schedule, and one in which some of its flows stay, move or go, and others take their place or their id. */
export const revisionsArbitrary = fc
  .tuple(anyArbitrary, fc.array(fc.nat(3), { minLength: 30, maxLength: 30 }), flowsArbitrary)
  .map(([before, fates, drawn]) => {
    const kept = before.flows.filter((_, index) => fates[index] < 2);
    const after = { ...before, flows: kept };
    before.flows.forEach((flow, index) => {
      if (fates[index] !== 2) return;
      const startNs = (drawn[index % drawn.length].startNs + flow.periodNs) % flow.periodNs;
      after.flows.push({ ...flow, startNs });
      if (!verifySchedule(after).valid) after.flows.pop();
    });
    return [before, withFlows(after, drawn.slice(0, 8), 20)];
  });

/** The same without bursts, of which an export may refuse some. */
export const burstFreeArbitrary = scheduleArbitrary.map((schedule) => ({
  ...schedule,
  flows: schedule.flows.filter(({ frames }) => frames === 1),
}));

function hopsBetween(source: number, destination: number) {
  const [first, last] = [source % SWITCHES, destination % SWITCHES];
  const line = Array.from({ length: Math.abs(last - first) + 1 }, (_, step) => first + step * Math.sign(last - first));
  const path = [`h${source}`, ...line.map((index) => `s${index}`), `h${destination}`];
  return path.slice(1).map((to, hop) => [path[hop], to]);
}
