import { ptpTime, type Scenario } from "./bench.ts";
import { bridge, cable, DEFAULTS, f, g, host, MARGIN_NS, MS, plant } from "./plants.ts";

/** A full frame on the wire, and how long after its start it leaves the bridge. */
const FRAME_NS = 1_233_600;
const HOP_NS = FRAME_NS + DEFAULTS.processingNs;

/** Forwarding, and nothing but gate lists to protect the flows. */
const BARE = { launchTime: false, policing: "none", spareFrames: 0 };
/** No room in a window for even the shortest frame more. A frame is at the bridge before its gate opens. */
const TIGHT = { marginNs: 4000, defaults: { ...DEFAULTS, processingNs: 200_000 } };
const LOADED = { more: ["e", "c"] };
const late = [{ flow: "f", byNs: 1 * MS, period: 3 }];
const full = { ...g, payloadBytes: 1500 };

const lastInCycle = { id: "f", startNs: 20 * MS - HOP_NS - FRAME_NS - MARGIN_NS };
const switchOver = {
  schedule: plant([lastInCycle, { ...g, source: "a" }]),
  options: { ...BARE, from: plant([lastInCycle]) },
};
const wrapRemoval = (options) => ({
  schedule: plant([f], { wrap: true }),
  options: { ...BARE, from: plant([f, { id: "r", startNs: 19.5 * MS }], { wrap: true }), ...options },
});

/** Two switches with two cables between them. */
const ring = (...flows) =>
  plant(
    flows.map(({ over, destinations = ["b"], ...flow }) => ({
      ...flow,
      destinations,
      route: [["a", "s"], ["s", "t", over], ...destinations.map((id) => ["t", id])],
    })),
    {
      nodes: [host("a"), host("b"), host("c"), bridge("s"), bridge("t")],
      links: [
        cable("a", "s"),
        ...["x", "y"].map((id) => ({ ...cable("s", "t", id), id })),
        cable("b", "t"),
        cable("c", "t"),
      ],
    },
  );
const x = { id: "x", over: "x", startNs: 2 * MS };
const y = { id: "y", over: "y", startNs: 9 * MS };

/** Its window at the switch is from 4 to 10.7 ms. */
const burst = { id: "f", startNs: 3 * MS, frames: 5 };
/** Makes the switch load each list while that window is open. */
const loadingInWindow = (script) =>
  script.replace(
    /^main /m,
    `tc() { case $* in *"replace dev sb parent root"*) rig until ${ptpTime(1.5 * MS)} ${20 * MS} ;; esac; command tc "$@"; }\n$&`,
  );
const loadedReload = {
  schedule: plant([burst, { ...g, startNs: 11 * MS }], LOADED),
  options: { from: plant([burst], LOADED), bestEffortLoad: true },
};

/** Its port's list ends in 14 ms of best effort. */
const early = { ...f, startNs: 3 * MS };
const loadedCycleEnd = {
  schedule: plant([early, { ...g, startNs: 6 * MS }], LOADED),
  options: { from: plant([early], LOADED), bestEffortLoad: true },
};
const withoutLastEntry = (script) =>
  script.replace(/S (\w+) (\d+) \\\n +sched-entry S \1 48000/g, (_, gates, ns) => `S ${gates} ${Number(ns) + 48_000}`);

/** What the exports run as they are. `simulate` runs the same. */
export const SCENARIOS = {
  spanningTree: {
    schedule: plant([f, g], LOADED),
    options: { spanningTree: true, bestEffortLoad: true, durationNs: 1200 * MS },
  },
  safeClass: { schedule: plant([f], TIGHT), options: { ...BARE, spanningTree: true, durationNs: 2200 * MS } },
  classSeven: {
    schedule: plant([f], TIGHT),
    options: { ...BARE, scheduledClass: 7, spanningTree: true, durationNs: 2200 * MS },
  },
  ring: {
    schedule: ring(x, y),
    options: { spanningTree: true },
    inspect: ["bridge link show"],
  },
  lateWithLaunchTime: { schedule: plant([f, g]), options: { late } },
  lateWithPolicing: { schedule: plant([f, g]), options: { late, launchTime: false } },
  lateWithSpareTime: { schedule: plant([f]), options: { late, ...BARE, spareFrames: undefined } },
  lateWithNothing: { schedule: plant([f]), options: { late, ...BARE } },
  waiting: {
    schedule: plant(
      [
        { ...f, queue: 1, waitsNs: [0, 6 * MS], priority: 1 },
        { ...g, startNs: 8 * MS },
      ],
      { waitQueues: 1, ...LOADED },
    ),
    options: { queues: 4, bestEffortLoad: true },
  },
  ipMulticast: {
    schedule: plant([f, { ...full, destinations: ["d", "s"], destinationMac: "01:00:5e:00:01:01" }]),
  },
  switchOver,
  wholeSwitchOver: {
    schedule: plant([
      f,
      { ...g, startNs: 1 * MS },
      { id: "new", source: "c", startNs: 15 * MS, destinationMac: "02:00:00:00:00:0b" },
    ]),
    options: { from: plant([f, g, { id: "gone", startNs: 14 * MS }]) },
    inspect: ["bridge mdb show", "bridge fdb show dev sb", "tc filter show dev sa ingress"],
  },
  wrapRemoval: wrapRemoval({}),
  abruptWrapRemoval: wrapRemoval({ abrupt: true }),
  // A flow of the babbler goes, so the filters of its port are replaced.
  babblingSwitchOver: {
    schedule: plant([f, full, { id: "new", startNs: 15 * MS }]),
    options: { from: plant([f, full, { id: "gone", source: "c", startNs: 1 * MS }]), babble: ["c"] },
  },
  babblingMove: {
    schedule: plant([f, { ...full, startNs: 13 * MS }]),
    options: { from: plant([f, full]), babble: ["c"] },
  },
  loadedSwitchOver: { ...loadedReload, edit: loadingInWindow },
  loadedCycleEnd,
  makeBeforeBreak: {
    schedule: ring({ ...x, over: "y" }, { ...y, destinations: ["b", "c"] }),
    options: { from: ring(x, y), durationNs: 2400 * MS },
    inspect: ["tc filter show dev tsx ingress"],
  },
  // The failing script has reloaded the list of f's port by then, with a time for it that passes during the run.
  repeatsAndFailure: {
    schedule: plant([f, g]),
    options: { durationNs: 1600 * MS },
    other: plant([
      { ...f, startNs: 1 * MS },
      { ...g, destinations: ["b", "a"] },
    ]),
    meanwhile: [
      "dash 0/a.sh",
      "dash 0/s.sh",
      "sed '/dev sc parent root/,/clockid/s/S df/S df 1 sched-entry S df/' other/s.sh | dash || echo failed $?",
    ],
  },
} satisfies Record<string, Scenario>;

/** The same with a protection taken out of the scripts, to show that the scenario needs it. */
export const CONTROLS = {
  withoutLastEntry: { ...switchOver, edit: withoutLastEntry },
  withLongLastEntry: { ...loadedCycleEnd, edit: withoutLastEntry },
  withoutPause: {
    ...loadedReload,
    edit: (script) => loadingInWindow(script).replace(/^main /m, "set_limits() { :; }\n$&"),
  },
} satisfies Record<string, Scenario>;
