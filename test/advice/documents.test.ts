// The advice on JSON documents: problems, changes, other tools' files and requests to the service.
import { gzipSync } from "node:zlib";
import { readRequest } from "../../functions/contract/request.ts";
import {
  checkChange,
  contingency,
  InputError,
  plan,
  readChange,
  readProblem,
  readSchedule,
  renderReport,
  syncChange,
} from "../../shared/index.ts";
import { prepareRound } from "../../shared/solver/stages/round.ts";
import { BENCH_STREAM, BENCH_TOPOLOGY, file, TAS } from "../io/samples.ts";
import { along, between, problemOf, refined } from "../support/problems.ts";
import { following, warningsIn } from "./follow.ts";

const QUICK = { iterations: 1, strategy: "none", threads: 1 };
const NET = "a-s-b c-s";
const F = along("f", "a-s-b");
const P = problemOf(NET, [F]);
const top = (fields) => ({ ...P, ...fields });
const flow = (fields, settings = {}) => top({ flows: [{ ...F, ...fields }], ...settings });
const ends = (fields) => top({ flows: [{ ...between("f", "a", "b"), ...fields }] });
const hops = (text) => text.split(" ").map((hop) => hop.split("-"));
const node = (fields, id = "s") => refined(P, { [id]: fields });
const link = (...links) => top({ links: [...P.links, ...links] });
const twin = (flows) => ({
  ...P,
  links: [{ from: "a", to: "s", id: "W1" }, { from: "a", to: "s", id: "W2" }, ...P.links.slice(1)],
  flows,
});
const ring = (fields) => problemOf("a-s-b s-s2-b", [{ ...between("f", "a", "b"), ...fields }]);
const lacking = (field) => ({ ...P.defaults, [field]: undefined });
const ROUTES = { route: hops("a-s s-b"), extraRoutes: [hops("a-s s-s2 s2-b")] };
const TEXT = JSON.stringify(P);
const text = (old, now) => TEXT.replace(old, now);
const check = (...inputs) =>
  warningsIn(async (options) =>
    prepareRound(
      await readProblem(
        inputs.map((input, at) => file(`in${at}`, input)),
        options,
      ),
      {},
    ),
  );

following("the syntax of JSON", check, [
  ["straight double quotes", text('"f"', "“f”"), TEXT],
  ["write numbers without units", text("10000", "ms10"), TEXT],
  ["Write it as in 1500 or 2.5", text("10000", "10000."), text("10000", "1500")],
  [
    "Remove the comma before it, or add a name",
    text('"flows"', ',"flows"'),
    TEXT,
    text('"flows"', '"wrap":false,"flows"'),
  ],
  ["Remove the comma before it, or add the value", text('"b"]', '"b",]'), TEXT],
  ["Put one after the field name", text('"cycleNs":', '"cycleNs" '), TEXT],
  ["Put one between items", text(',"cycleNs"', ' "cycleNs"'), TEXT],
  ["its brackets close", TEXT.slice(0, -1), TEXT],
  ["Close the list", text('"b"]', '"b"}'), TEXT],
  ["Close the object", `${TEXT.slice(0, -1)}]`, TEXT],
  ["Keep one JSON object per file", TEXT + TEXT, TEXT],
  ["Remove the comment", text("{", "{/* plant */"), TEXT],
  ["Close the text on the line where it starts", text('"f"', '"f\n"'), TEXT],
  ["escape it as in \\t", text('"f"', '"f\tg"'), text('"f"', '"fg"')],
  ["Remove or rename one of the two", text("{", '{"cycleNs":1,'), TEXT, text("{", '{"gridNs":1,')],
  ["Write a backslash as \\\\", text('"f"', '"f\\g"'), text('"f"', '"f\\\\g"')],
  ["Unpack it first", new Uint8Array(gzipSync(TEXT)), TEXT],
  ["Save it again as UTF-8", `${TEXT}\0`, TEXT],
]);

following("the fields of a problem", check, [
  [/Add it: "(\w+)" or "\w+"/, node({ kind: undefined }, "a"), (kind) => node({ kind }, "a")],
  ['Give the number of routes as "redundancy"', ring({ frer: true }), ring({ redundancy: 2 })],
  ["Remove the field, if a schedule without it will do", flow({ preemptible: true }), P],
  [/Did you mean "(\w+)"\? It takes nanoseconds/, flow({ period: 10 }), (name) => flow({ [name]: 10_000 })],
  ["Remove it. The fields here are", flow({ colour: "red" }), P],
  [/Did you mean "(\w+)"/, node({ kind: "swich" }), (kind) => node({ kind })],
  [/Use "\w+" or "(\w+)"/, node({ kind: "bridge" }), (kind) => node({ kind })],
  ["Give a value, or leave the field out", flow({ frames: null }), flow({ frames: 1 }), P],
  ["Round it to a whole number of nanoseconds", flow({ periodNs: 9999.5 }), flow({ periodNs: 10_000 })],
  ["Write a plain number of nanoseconds", flow({ periodNs: "10us" }), flow({ periodNs: 10_000 })],
  [/Put it in quotes: (".*")/, flow({ id: 7 }), (id) => flow({ id: JSON.parse(id) })],
  [/Put it in brackets: (\[.*\])/, ends({ destinations: "b" }), (list) => ends({ destinations: JSON.parse(list) })],
  ["Write true or false", flow({ required: "yes" }), flow({ required: true })],
  ['Write each hop as ["from", "to"]', ends({ route: [{ from: "a", to: "s" }] }), ends({ route: hops("a-s s-b") })],
  ["Replace it with a list", top({ flows: { f: F } }), P],
  ["Give at least 1 character", flow({ id: "" }), P],
  ["Give at least 2", flow({ path: ["a"] }), flow({ path: ["a", "s"] })],
  ["Give at most 3", ends({ route: hops("a-s-b-c") }), ends({ route: hops("a-s s-b") })],
  [/Use at most (\d+) characters/, flow({ id: "f".repeat(5000) }), (most) => flow({ id: "f".repeat(+most) })],
  [/Use at least (\d+)/, top({ gridNs: 0 }), (least) => top({ gridNs: +least })],
  [/Use more than (\d+)/, flow({ importance: 0 }), (least) => flow({ importance: +least + 0.5 })],
  [/Use at most (\d+)/, top({ waitQueues: 7 }), (most) => top({ waitQueues: +most })],
  [/Use at most (\d+)/, flow({ periodNs: 1e15 }), (most) => flow({ periodNs: +most })],
  [
    "Give a VLAN from 1 to 4094",
    top({ deployment: { vlan: 0 } }),
    ...[1, 4094].map((vlan) => top({ deployment: { vlan } })),
  ],
  [/Write it as (\S+)\./, flow({ destinationMac: "1.2" }), (destinationMac) => flow({ destinationMac })],
  [
    "Write it as netconf://[user@]host[:port], or as ssh://",
    ...["s", "netconf://me@s:830", "ssh://s"].map((address) => node({ device: { address } })),
  ],
  [
    /Use up to (\d+) letters, digits, _, . and -/,
    node({ device: { bridgeName: "b 0" } }),
    (most) => node({ device: { bridgeName: "b0_.-".padEnd(+most, "x") } }),
  ],
  ["Write its links and flows as tables", { graph: {}, edges: [], streams: 1 }, P],
]);

following("a network", check, [
  [
    /Set (\w+) there, or under "defaults"/,
    top({ defaults: lacking("processingNs") }),
    P,
    (field) => ({ ...node({ [field]: 0 }), defaults: lacking(field) }),
  ],
  ["Check the spelling, or add the node to the network", link({ from: "s", to: "d" }), problemOf(`${NET}-d`, [F])],
  ["Give each node its own id", ...["a", "d"].map((id) => top({ nodes: [...P.nodes, { id, kind: "host" }] }))],
  [
    "Give the shortest and the longest delay",
    node({ processingNs: 9, maxProcessingNs: 5 }),
    node({ processingNs: 5, maxProcessingNs: 9 }),
  ],
  ["Remove the link", link({ from: "s", to: "s" }), P],
  [
    "list each cable once. Give parallel cables their own ids or ports",
    link({ from: "s", to: "c" }),
    P,
    ...["id", "fromPort"].map((field) =>
      top({ links: [...P.links.slice(0, 2), ...["x", "y"].map((name) => ({ from: "c", to: "s", [field]: name }))] }),
    ),
  ],
  [
    "Give each link its own port name",
    ...["p1", "p2"].map((toPort) => refined(P, { "a-s": { toPort: "p1" }, "c-s": { toPort } })),
  ],
  [
    /off its flows' "(\w+)", and give the earliest that it can send as their "(\w+)"/,
    node({ processingNs: 500 }, "a"),
    (limit, release) => flow({ [limit]: 5000, [release]: 500 }),
  ],
]);

following("a flow", check, [
  ["Give each flow its own id", top({ flows: [F, F] }), top({ flows: [F, { ...F, id: "g" }] })],
  ["Set it there, or set cycleNs", top({ cycleNs: undefined }), flow({ periodNs: 10_000 }, { cycleNs: undefined }), P],
  [
    "Keep one of wireBytes, payloadBytes and transmissionNs",
    flow({ wireBytes: 99, payloadBytes: 9 }),
    flow({ payloadBytes: 9 }),
  ],
  [
    "Raise its redundancy, or leave out extraRoutes",
    ring(ROUTES),
    ring({ ...ROUTES, redundancy: 2 }),
    ring({ route: ROUTES.route }),
  ],
  [
    "Give its first route as route",
    ring({ ...ROUTES, redundancy: 2, route: undefined }),
    ring({ ...ROUTES, redundancy: 2 }),
  ],
  ["Keep one of them", flow({ route: ROUTES.route }), P, flow({ route: ROUTES.route, path: undefined })],
  ["Give a source and destinations, or a path", ends({ source: undefined }), ends({}), P],
  ["Give a source and destinations, or a path", ends({ destinations: undefined }), ends({}), P],
  ["Remove it from the destinations", ends({ destinations: ["a", "b"] }), ends({})],
  ["List each destination once", ends({ destinations: ["b", "b"] }), ends({})],
  ["Remove the loop", flow({ path: ["a", "s", "c", "s", "b"] }), P],
  [
    "with the link's id as the hop's third item, or leave the choice",
    twin([F]),
    twin([{ id: "f", route: hops("a-s-W2 s-b") }]),
    twin([between("f", "a", "b")]),
  ],
  ["Add the link, or correct the route", flow({ path: ["a", "b"] }), problemOf(`${NET} a-b`, [along("f", "a-b")]), P],
  [
    "Start at the source, and list hops parents first",
    ends({ route: hops("s-b a-s") }),
    ends({ route: hops("a-s s-b") }),
  ],
  ["make the node a switch", node({ kind: "host" }), P],
  ["Extend the route, or leave it out", ends({ route: hops("a-s") }), ends({ route: hops("a-s s-b") }), ends({})],
  [
    "Add it to the destinations, or shorten the route",
    ends({ route: hops("a-s s-b s-c") }),
    ends({ route: hops("a-s s-b s-c"), destinations: ["b", "c"] }),
    ends({ route: hops("a-s s-b") }),
  ],
  ["under destinations, and leave out unreachable", ends({ unreachable: ["c"] }), ends({ destinations: ["b", "c"] })],
  ["Take it out of one of the lists", flow({ startNs: 0, unreachable: ["b"] }), flow({ startNs: 0, unreachable: [] })],
  ["Correct it, or remove startNs", flow({ startNs: 9999 }), flow({ startNs: 0 }), P],
  ["Give the path or route that it runs on", ring({ startNs: 0 }), ring({ startNs: 0, route: ROUTES.route })],
  [
    /To choose a class, give "(\w+)"/,
    flow({ queue: 1 }, { waitQueues: 1 }),
    (field) => flow({ [field]: 6 }, { waitQueues: 1 }),
  ],
  [/A limit is "(\w+)"/, flow({ latencyNs: 5000 }), (field) => flow({ [field]: 5000 })],
  [
    /as "frames": (\d+) of (\d+) bytes/,
    flow({ payloadBytes: 4000 }),
    (frames, bytes) => flow({ frames: +frames, payloadBytes: +bytes }),
  ],
]);

const tas = (fields) => [{ ...TAS, streams: [{ ...TAS.streams[0], ...fields }] }];
const bench = (...streams) => [
  BENCH_TOPOLOGY,
  Object.fromEntries(streams.map((fields, at) => [`f${at}`, { ...BENCH_STREAM, ...fields }])),
];
following("other tools' files", (inputs) => check(...inputs), [
  [
    /Set it to (.*), or leave it out/,
    tas({ type: "AVB" }),
    (value) => tas({ type: JSON.parse(value) }),
    tas({ type: undefined }),
  ],
  ['Use a name from "links/ports"', tas({ path: ["ab", "bd"] }), [TAS]],
  [
    "Give each link its own name",
    [{ ...TAS, "links/ports": TAS["links/ports"].map((each) => ({ ...each, name: "ab" })) }],
    [TAS],
  ],
  [
    "Give each source its own stream",
    bench({ sources: ["n0", "n1"] }),
    bench({}, { sources: ["n1"], route: undefined }),
  ],
  ["Name its stream file as well", [BENCH_TOPOLOGY], bench({})],
  ["Plan one network at a time", [P, TAS], [P], [TAS]],
  ["Name at least one file", [], [P]],
]);

const running = await plan(twin([between("f", "a", "b")]), QUICK);
const G = between("g", "c", "b");
const OLD = between("f", "a", "c");
following(
  "a change",
  async (change) => checkChange(running, await readChange([file("c", { version: 1, ...change })])),
  [
    ["list each flow once", { remove: ["f", "f"] }, { remove: ["f"] }],
    ["Keep one definition", { update: [OLD, OLD] }, { update: [OLD] }],
    ["Do one or the other", { update: [OLD], remove: ["f"] }, { update: [OLD] }, { remove: ["f"] }],
    ["add it as a new flow", { update: [G] }, { add: [G] }],
    ['another id, or list it under "update"', { add: [OLD] }, { add: [{ ...OLD, id: "g" }] }, { update: [OLD] }],
    [
      "Remove or update the flow in the same change, or mark the node as down",
      { removeNodes: ["b"] },
      { removeNodes: ["b"], remove: ["f"] },
      { removeNodes: ["b"], update: [OLD] },
      { updateNodes: [{ id: "b", down: true }] },
    ],
    [
      "Rename a node once, to an id that no node has",
      { renameNodes: [{ id: "a", to: "b" }] },
      { renameNodes: [{ id: "a", to: "d" }] },
    ],
    [/Did you mean "(\w+)"/, { removeNodes: ["C"] }, (id) => ({ removeNodes: [id] })],
    ["Check its ends or its id", { removeLinks: [{ id: "W3" }] }, { removeLinks: [{ id: "W2" }] }],
    [
      'Give "from" and "to", or "id"',
      { removeLinks: [{ from: "c" }] },
      { removeLinks: [{ from: "c", to: "s" }] },
      { removeLinks: [{ id: "W2" }] },
    ],
    [
      /"id", such as (.*)\.$/,
      { removeLinks: [{ from: "a", to: "s" }] },
      (name) => ({ removeLinks: [JSON.parse(name)] }),
    ],
    ["Plan it, or give only what is new", { ...TAS, version: undefined }, { add: [G] }],
  ],
);

following("a schedule", (data) => warningsIn(async (options) => readSchedule(file("s", data), options)), [
  ["Give a file that plan, add or sync wrote", TAS, running],
  ["Make a schedule from it with `plan`", P, running],
  ["Check the spelling, or upgrade tsnplan", { ...running, wrapp: false }, { ...running, wrap: false }],
]);

const cut = { ...running, links: running.links.map((each) => (each.from === "c" ? { ...each, down: true } : each)) };
const plant = twin([between("f", "a", "b")]);
const without = (id, fields) => ({
  ...plant,
  nodes: plant.nodes.filter((each) => each.id !== id),
  links: plant.links.filter(({ from, to }) => from !== id && to !== id),
  ...fields,
});
const recabled = (fields) => ({ ...plant, links: [...plant.links.slice(0, -1), { from: "c", to: "b", ...fields }] });
following("a sync", (problem) => warningsIn((options) => syncChange(cut, problem, options)), [
  [
    "Put the node back, or correct or delete the flow",
    without("b"),
    plant,
    without("b", { flows: [OLD] }),
    without("b", { flows: [between("g", "a", "s")] }),
  ],
  ['give that "down": true', recabled(), recabled({ down: true })],
]);

const faster = (problem) => ({ ...problem, defaults: { ...P.defaults, rateMbps: 10_000 } });
const LONG = flow({ wireBytes: 1500 });
const behind = (fields, running = {}) =>
  problemOf("a-b", [along("r", "a-b", { startNs: 4000, ...running }), along("f", "a-b", fields)]);
const FULL = behind({ wireBytes: 1200 });
following(
  "a rejection in the report",
  async (problem) => {
    const schedule = await plan(problem, QUICK);
    if (schedule.rejected.length > 0) throw new InputError({ fault: "rejected", fix: await renderReport(schedule) });
  },
  [
    ["Connect the talker to every listener through switches", problemOf("a-c-b", [between("f", "a", "b")]), ends({})],
    [
      "Raise the limit, or use a shorter or faster path",
      flow({ maxLatencyNs: 1000 }),
      flow({ maxLatencyNs: 2000 }),
      faster(flow({ maxLatencyNs: 1000 })),
    ],
    [
      "Widen its release time, deadline or period",
      flow({ releaseNs: 9000 }),
      flow({ releaseNs: 8000 }),
      flow({ releaseNs: 9000, periodNs: 20_000 }),
    ],
    ["Send less, less often, or use a faster link", LONG, P, flow({ wireBytes: 1500, periodNs: 30_000 }), faster(LONG)],
    ["Choose periods that divide one another", behind({ periodNs: 10_001 }), behind({ periodNs: 20_000 })],
    ["Take flows off that link, or make it faster", FULL, { ...FULL, flows: FULL.flows.slice(1) }, faster(FULL)],
  ],
);

const change = { version: 1, remove: ["f"] };
following(
  "a request to the service",
  (request) => warningsIn(({ onWarning }) => readRequest(file("r", request), onWarning)),
  [
    ["Upload one JSON object: a problem or a change", [P], P, change],
    ["Keep one.", { change, seed: 1, options: { seed: 2 } }, { change, seed: 1 }, { change, options: { seed: 2 } }],
    ["Send them as two requests", { problem: P, improve: true }, { problem: P }, { improve: true }],
    [
      "Keep one of the two",
      { problem: P, sync: true, replace: true },
      { problem: P, sync: true },
      { problem: P, replace: true },
    ],
    ["Send that, or leave it out", { change, sync: true }, { problem: P, sync: true }, { change }],
    ["Leave it out.", { change, replace: true }, { change }],
    ['Add one, or set "improve": true', { seed: 1 }, { seed: 1, change }, { seed: 1, improve: true }],
    ["Name a strategy", { improve: true, strategy: "none" }, { improve: true, strategy: "min-flowspan" }],
    ["Leave it out, or send two requests", { rollback: 1, change }, { rollback: 1 }, { change }],
    ["List each format once", { change, exports: ["csv", { format: "csv" }] }, { change, exports: ["csv"] }],
    [
      /Use up to (\d+) of A-Z, a-z, 0-9, dot, underscore and hyphen/,
      { approve: "a b" },
      (most) => ({ approve: "0aZ._-".padEnd(+most, "x") }),
    ],
  ],
);

const [OWN, OTHER] = await Promise.all([P, problemOf("x-y", [along("g", "x-y")])].map((one) => plan(one, QUICK)));
following("the arguments of a call", ([call]) => call().then(() => ""), [
  ["Give { name, bytes }", [() => readProblem(["p.json"])], [() => readProblem([file("p.json", TEXT)])]],
  [
    "Run the analysis again, on this schedule",
    ...[OTHER, OWN].map((analysed) => [
      async () => renderReport(OWN, { contingency: await contingency(analysed, { iterations: 1, threads: 1 }) }),
    ]),
  ],
]);
