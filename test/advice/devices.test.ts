// The advice of exports and switch-overs, on schedules with chosen times.
import { diffSchedules, exportSchedule, generate, plan } from "../../shared/index.ts";
import { oneLink, scheduleOf } from "../devices/gates/schedules.ts";
import { along, problemOf, refined } from "../support/problems.ts";
import { following } from "./follow.ts";
// In this file, since each further one loads the library again.
import "./deploy.ts";
import "./discover.ts";

const exported = async ([schedule, options = {}, format = "csv"]) =>
  (await exportSchedule(schedule, format, options)).warnings.join("\n");
const F = along("f", "a-s-b", { startNs: 20_000 });
const S = scheduleOf([F]);
const { witness: FACTORY } = generate({ flows: 25, switches: 4, seed: 3, periodFactors: [1, 2, 4] });

following("the options of an export", exported, [
  ...["baseTimeNs", "switchAtNs"].map((name) => [
    new RegExp(`${name}.* Write it as a string of digits`),
    [S, { [name]: 1.8e18 }],
    [S, { [name]: "1800000000000000000" }],
  ]),
  // The first port or node that is over the limit is not the one that needs the most.
  ...["maxEntries", "maxTotalEntries"].map((name) => [
    /Allow at least (\d+) entries/,
    [FACTORY, { [name]: name === "maxEntries" ? 2 : 4 }],
    (count) => [FACTORY, { [name]: +count }],
  ]),
]);

const on = (schedule, device) => refined(schedule, { s: { device } });
const held = (settings = {}, fields = { queue: 1, waitsNs: [0, 4000] }) =>
  scheduleOf(
    [0, 7000].map((startNs, at) => along(`f${at}`, "a-s-b", { startNs, ...fields })),
    { waitQueues: 1, ...settings },
  );
const unheld = (settings = {}) => held({ waitQueues: 0, ...settings }, {});
const crossing = (startNs) => scheduleOf([{ ...F, periodNs: 1e6, startNs }], { marginNs: 100_000 });
const multicast = (fields = {}) =>
  scheduleOf([{ ...F, destinationMac: "01:00:5e:00:01:01", ...fields }, along("g", "a-s-c", { startNs: 50_000 })]);
const NXP = { profile: "nxp-netconf", bridgeAddress: "02:00:00:00:00:01", manualForwarding: true };
const idle = (options) => [
  { ...S, flows: [] },
  { maxIntervalNs: 10_000, maxEntries: 8, gateCycleNs: 100_000, ...options },
];
const STREAMS = { streams: true };
const TRIANGLE = { ...S, nodes: [...S.nodes, ...["t", "u"].map((id) => ({ id, kind: "switch" }))] };
TRIANGLE.links = [...S.links, ...["st", "tu", "us"].map(([from, to]) => ({ from, to }))];

following("what a device cannot do", exported, [
  [
    "This device cannot hold frames. Use another",
    ...[{ profile: "i225" }, {}].map((one) => [held(), one, "taprio"]),
    [unheld(), { profile: "i225" }, "taprio"],
  ],
  [
    "lookahead keeps gates open after each frame. Use another",
    [held(), { lookaheadBytes: 1500 }, "yang-json"],
    [held(), {}, "yang-json"],
    [unheld(), { lookaheadBytes: 1500 }, "yang-json"],
  ],
  ["take up to two each: plan with fewer waitQueues", ...[held(), unheld()].map((one) => [one, { maxEntries: 4 }])],
  [
    "Use a device or format that allows more",
    ...[4500, 0].map((lookaheadBytes) => [oneLink([50_000]), { guardBandBytes: 0, lookaheadBytes }]),
  ],
  [
    "slots. Choose a shorter `gateCycleNs`",
    ...[4e10, 1e4].map((gateCycleNs) => [oneLink([0], { cycleNs: 1e4 }), { gateCycleNs }]),
  ],
  [
    /to fill its cycle.* Allow at least (\d+) entries, or choose a shorter `gateCycleNs`/,
    idle({}),
    (count) => idle({ maxEntries: +count }),
    idle({ gateCycleNs: 50_000 }),
  ],
  [
    "Plan with a smaller marginNs, or without waitQueues",
    [held({ marginNs: 2000 })],
    [held({ marginNs: 900 })],
    [unheld({ marginNs: 2000 })],
  ],
  [
    "Use `offload`, or let the flow start at another time",
    [crossing(899_500), STREAMS, "taprio"],
    [crossing(899_500), { ...STREAMS, offload: true }, "taprio"],
    [crossing(200_000), STREAMS, "taprio"],
  ],
  [
    "Give priority 7 a best-effort class in `priorityMap`",
    ...[1, 0].map((last) => [S, { scheduledClass: 5, queues: 2, priorityMap: [0, 0, 0, 0, 0, 1, 0, last] }]),
  ],
  [
    /Plan with at most (\d) waitQueues, and use `scheduledClass: (\d)`/,
    [held({ waitQueues: 6 })],
    (waitQueues, scheduledClass) => [held({ waitQueues: +waitQueues }), { scheduledClass: +scheduledClass }],
  ],
  [
    /Use `scheduledClass: (\d)`, and keep 7 out of `waitClasses`/,
    [held(), { scheduledClass: 6, waitClasses: [7] }],
    (scheduledClass) => [held(), { scheduledClass: +scheduledClass, waitClasses: [4] }],
  ],
  [
    "export without `offload`, or give each a `vlan` of its own",
    [multicast(), { ...STREAMS, offload: true }, "taprio"],
    [multicast(), STREAMS, "taprio"],
    [multicast({ vlan: 7 }), { ...STREAMS, offload: true }, "taprio"],
  ],
  // That is the other flow's VLAN too.
  ["a `vlan` of its own", ...[100, 7].map((vlan) => [multicast({ vlan }), { ...STREAMS, offload: true }, "taprio"])],
  [
    /periods of .* Give it `policing: none`/,
    ...["frame-end", "none"].map((policing) => [
      on(scheduleOf([{ ...F, periodNs: 2e9 }]), { ...NXP, policing }),
      STREAMS,
      "yang-json",
    ]),
  ],
  [
    /in a ring.* give it `manualForwarding`/,
    ...[false, true].map((manualForwarding) => [
      on(TRIANGLE, { profile: "stm32mp25", manualForwarding }),
      STREAMS,
      "yang-json",
    ]),
  ],
]);

const QUICK = { iterations: 1, threads: 1, strategy: "none" };
const twoPorts = (device) =>
  on(
    problemOf("a-s-b c-s", [along("f", "a-s-b"), along("g", "c-s-b")], { cycleNs: 100_000, deployment: STREAMS }),
    device,
  );
following(
  "the range of stream handles",
  async ([problem, options]) => exported([await plan(problem, QUICK), options, "yang-json"]),
  [
    [
      "give it `policing: none`, or route fewer flows over it",
      [twoPorts(undefined), { maxStreamHandle: 8 }],
      [twoPorts(undefined), { maxStreamHandle: 20 }],
      [twoPorts({ policing: "none" }), { maxStreamHandle: 8 }],
    ],
    [
      "State the range or the profile in the plant, and plan or sync it",
      [twoPorts(undefined), { maxStreamHandle: 20 }],
      [twoPorts({ maxStreamHandle: 20 })],
    ],
  ],
);

const PERIODS_NS = [101e5, 103e5, 107e5, 109e5];
const coprime = (startNs) =>
  scheduleOf(PERIODS_NS.map((periodNs, at) => along(`f${at}`, `a${at}-b${at}`, { periodNs, startNs })));
following("a switch-over", async (input) => (await diffSchedules(...input)).warnings.join("\n"), [
  [
    "or export every schedule with `guardCycleEnd`",
    ...[{}, { guardCycleEnd: true }].map((options) => [oneLink([50_000]), oneLink([5000]), options]),
  ],
  [
    "Export both schedules with one `gateCycleNs`",
    ...[{}, { gateCycleNs: 1e5 }].map((options) => [
      coprime(200_000),
      coprime(300_000),
      { format: "taprio", ...options },
    ]),
  ],
]);

const rejections = async (problem) => (await plan(problem, QUICK)).rejected.map(({ message }) => message).join("\n");
/** x keeps y from its only start on s→d, unless y waits there. */
const waiting = (device, waitQueues = 1) =>
  refined(
    problemOf(
      "a-s-d b-s",
      [along("x", "a-s-d", { startNs: 0 }), along("y", "b-s-d", { latestStartNs: 0, maxShiftNs: 0 })],
      { waitQueues, cycleNs: 100_000 },
    ),
    { s: { device } },
  );
const entering = (count) =>
  refined(
    problemOf(
      "a-s-b",
      Array.from({ length: count }, (_, at) => along(`f${at}`, "a-s-b")),
      { cycleNs: 100_000, deployment: STREAMS },
    ),
    { s: { device: { maxStreamHandle: 9 } } },
  );

following("a flow that a device has no room for", rejections, [
  [
    /waiting frames can take (\d+) gate list entries/,
    waiting({ maxEntries: 4 }),
    (count) => waiting({ maxEntries: +count }),
  ],
  [/its limit is (\d+) \(maxStreamHandle/, entering(5), (count) => entering(+count)],
]);
