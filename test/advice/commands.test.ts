// The advice on flags, and on what devices can run.
import { add, InputError, plan, simulate } from "../../shared/index.ts";
import { workspace } from "../cli/run.ts";
import { along, between, problemOf, refined, several } from "../support/problems.ts";
import { following } from "./follow.ts";

const QUICK = "--iterations 1 --threads 1";
const planned = (problem) => plan(problem, { iterations: 1, threads: 1, strategy: "none" });
const SLOW = { cycleNs: 100_000, marginNs: 100 };
const F = along("f", "a-s-b", { startNs: 0 });
const plant = (flows = [F], settings = {}, cables = "a-s-b c-s") => problemOf(cables, flows, { ...SLOW, ...settings });
const P = plant();
const TWINS = { ...P, links: [...P.links.slice(0, 2), ...["W1", "W2"].map((id) => ({ from: "c", to: "s", id }))] };
const S = await planned(P);
const FILES = {
  "p.json": P,
  "s.json": S,
  "next.json": await add(S, { version: 1 }),
  "twins.json": await planned(TWINS),
  "bare.json": await planned(
    plant([{ ...F, periodNs: 100_000, wireBytes: 125 }], {
      cycleNs: undefined,
      defaults: { ...P.defaults, wireBytes: undefined },
    }),
  ),
  "rateless.json": await planned(plant([F], { defaults: { propagationNs: 0, processingNs: 0, transmissionNs: 1000 } })),
  "c.json": { version: 1, remove: ["f"] },
  "none.json": { version: 1 },
  "new.json": { version: 1, nodes: [{ id: "d", kind: "host" }], links: [{ from: "d", to: "s" }] },
  "notes.txt": "mine",
  "flows.csv": "id,path\nf,a,s,b\n",
};

/** A command line; or a problem, whose schedule the line gets as x.json. */
async function run(input) {
  const [line, problem] = [input].flat();
  const folder = workspace({ ...FILES, ...(problem && { "x.json": await planned(problem) }) });
  const { code, stdout, stderr } = await folder.run(/^(plan|add|sync|improve) /.test(line) ? `${line} ${QUICK}` : line);
  if (code !== 0) throw new InputError({ fault: `exit ${code}`, fix: stderr + stdout });
  return stderr + stdout;
}
const withFlags =
  (line) =>
  (...flags) =>
    flags.map((each) => `${line} ${each}`);
const [adding, planning, generating] = [
  "add s.json -o o.json",
  "plan p.json -o o.json",
  "generate -o g.json --switches 4",
].map(withFlags);

following("flags", run, [
  ["or use a flag such as --remove, --retry or --link-down", ...adding("", "c.json", "--remove f", "--link-down c,s")],
  ["Keep one of the two flags", ...adding("--node-down c --node-up c", "--node-down c", "--node-up c")],
  [
    /Name one of "(.*)", "(.*)"/,
    "add twins.json -o o.json --link-down c,s",
    (name) => `add twins.json -o o.json --link-down ${name}`,
  ],
  [/Did you mean "(.*)"/, ...adding("--link-down C,s"), (name) => adding(`--link-down ${name}`)[0]],
  [
    "Give its two ends with a comma between them, or its id",
    ...adding("--link-down cable", "--link-down c,s"),
    "add twins.json -o o.json --link-down W1",
  ],
  ["Follow the name with ,field=value", ...adding("--set-node s", "--set-node s,processingNs=5")],
  ["Remove the item, and add a new one", ...adding("--set-node c,id=d", "--remove-node c new.json")],
  ["Change it with `add`", "plan s.json c.json -o o.json", ...adding("c.json")],
  ["Add --select critical-links", ...planning("--link-percent 5", "--link-percent 5 --select critical-links")],
  [
    /Give three whole numbers, such as (.*)\./,
    ...planning("--weights 1"),
    (value) => planning(`--weights ${value}`)[0],
  ],
  ["Give a number, such as 2 or 0.5", ...planning("--time-limit 2s", "--time-limit 200")],
  ["Give a whole number, 0 or more", ...planning("--seed x", "--seed 0")],
  [
    "Give whole nanoseconds, or a time such as 2.5us or 1ms",
    ...planning(...["x", "5", "2.5us", "1ms"].map((ns) => `--max-shift ${ns}`)),
  ],
  [
    "Give a longer --time-limit",
    ...withFlags("contingency s.json --iterations 1 --threads 1 --time-limit")("0.0001", "1000"),
  ],
  ["Add --help to see the usage", "report --nothing", "report --nothing --help"],
  ["Give one with --max-shift", ...withFlags("improve s.json -o o.json")("", "--max-shift 1us")],
  [
    "Use -o to plan the change, --change to write it, or --dry-run to see it",
    ...withFlags("sync s.json p.json")("", "-o o.json", "--change o.json", "--dry-run"),
  ],
  [
    "Name it with --previous",
    "verify next.json --change none.json",
    "verify next.json --change none.json --previous s.json",
  ],
  ["Apply it with `add`, which takes the schedule first", "add c.json s.json -o o.json", ...adding("c.json")],
  [
    "Give one with --period",
    ...withFlags("capacity bare.json --from a --to b --wire-bytes 1500")("", "--period 100us"),
  ],
  [
    "Give one with --payload-bytes, --wire-bytes or --transmission",
    ...withFlags("capacity bare.json --from a --to b --period 100us")(
      "",
      "--payload-bytes 1500",
      "--wire-bytes 1500",
      "--transmission 20us",
    ),
  ],
]);

following("files", run, [
  ["Name a place in a folder that exists", "plan p.json -o no/o.json", ...planning("")],
  ["Name its files, as in tables/*.csv", "plan . -o o.json", ...planning("")],
  ["Check the path.", "plan q.json -o o.json", ...planning("")],
  ["Name it as in plant.xlsx", ...withFlags("convert p.json -o")("plant.ods", "plant.xlsx")],
  ["Give it another name", "plan p.json -o p.json", ...planning("")],
  ["Name another output, or move the file away", "plan p.json -o notes.txt", ...planning("")],
  ["Give a file name", "plan p.json -o ./", ...planning("")],
  ["Give each its own.", ...withFlags("sync s.json p.json -o o.json --change")("o.json", "o2.json")],
  [
    "Name a folder, as in tables/, or a workbook, as in plant.xlsx",
    ...withFlags("convert p.json -o")("t.csv", "tables/", "plant.xlsx"),
  ],
  ["Name one.", "init one/ -o two/", "init one/", "init -o two/"],
  ["Write a workbook, and convert that", "init new.json", "init new.xlsx"],
  ["Give another name, or add --force", ...withFlags("init --format csv")(".", "new", ". --force")],
  ["Name another output, or move the file away", ...withFlags("init --format xlsx")("notes.txt", "new.xlsx")],
]);

following("generate", run, [
  [
    "Give both, or neither",
    ...generating("--flows 2 --change-flows 1", "--flows 2 --change-flows 1 --change n.json", "--flows 2"),
  ],
  ["Ask for a lower load", ...generating("--load 1", "--load 0.5")],
  [
    "Ask for fewer.",
    ...generating("--flows 400000 --change-flows 400000 --change n.json", "--flows 2 --change-flows 2 --change n.json"),
  ],
  ["Give each its own name", ...generating("--flows 2 --witness g.json", "--flows 2 --witness w.json")],
  ["Give one of them", ...generating("--load 0.5 --cycle 1ms", "--load 0.5", "--cycle 1ms")],
  [
    "Ask for fewer flows or a longer cycle, or give a load, such as 0.5",
    ...generating("--cycle 20us", "--cycle 20us --flows 2", "--cycle 1ms", "--load 0.5"),
  ],
  [
    "Give a number of flows and a load, such as 0.5, in place of a cycle",
    ...generating("--saturate --cycle 10s", "--flows 5 --load 0.5"),
  ],
  [
    "Choose period factors that divide one another, such as 1, 2 and 4",
    ...generating("--period-factors 31,37", "--period-factors 1,2,4"),
  ],
]);

const simulating = withFlags("simulate s.json");
following("simulate", run, [
  ["Give a time above 0, and --late", ...simulating("--late-by 5", "--late-by 5 --late f --streams")],
  ["Give the running schedule as --from", ...simulating("--abrupt", "--abrupt --from s.json")],
]);

const pair = (fields) => ({ cut: [{ from: "c", to: "s", ...fields }] });
following("a simulation", async (options) => (await simulate(FILES["twins.json"], options)).warnings.join(), [
  ["Give its two ends, or its id", { cut: [{ id: "W3" }] }, { cut: [{ id: "W1" }] }, { cut: [{ from: "a", to: "s" }] }],
  ["Give a longer `durationNs`", { durationNs: 1, from: S }, { durationNs: 1e7, from: S }],
  ["Give its ends and its id", pair(), pair({ id: "W1" })],
  [/Did you mean "(.*)"/, { lose: [{ flow: "F" }] }, (flow) => ({ lose: [{ flow }] })],
  [
    /of at least (\d+)/,
    { lose: [{ flow: "f", period: 3 }], durationNs: 5 },
    (ns) => ({ lose: [{ flow: "f", period: 3 }], durationNs: +ns }),
  ],
]);

const exporting =
  (format, problem) =>
  (...flags) =>
    flags.map((each) => [`export ${problem ? "x" : "s"}.json -o out --format ${format} ${each}`, problem]);
const [csv, yang] = [exporting("csv"), exporting("yang-json")];
const streams = (problem, format = "csv", flags = "") => exporting(format, problem)(`--streams ${flags}`)[0];
const one = (fields, settings) => plant([{ ...F, ...fields }], settings);
const two = (first, second) => plant([{ ...F, ...first }, along("g", "a-s-c", { startNs: 50_000, ...second })]);
const ringed = (fields) => plant([between("f", "a", "b", { redundancy: 2, ...fields })], {}, "a-s-s2-b s-s3-s2");
const onSwitch = (problem, device) => refined(problem, { s: { device } });
const ported = (fromPort) => refined(P, { "s-b": { fromPort } });
const WAITING = plant(
  ["a", "c"].map((id) => along(`${id}b`, `${id}-s-b`, { releaseNs: 0, latestStartNs: 0 })),
  { waitQueues: 1 },
);
const waiting = exporting("csv", WAITING);
const MANY = plant(several(12, (id) => along(id, "a-s-b")));
const [MAC, GROUP] = ["02:00:00:00:00:01", "03:00:00:00:00:01"];

following("gate lists", run, [
  [/Allow at least (\d+) entries/, ...csv("--max-entries 1"), (count) => csv(`--max-entries ${count}`)[0]],
  [
    /together.* Allow at least (\d+) entries/,
    ...csv("--max-total-entries 4"),
    (count) => csv(`--max-total-entries ${count}`)[0],
  ],
  ["Choose another --gate-cycle", ...csv("--tick 16 --gate-cycle 25us", "--tick 16 --gate-cycle 100us")],
  [
    "Choose a shorter --gate-cycle",
    ...csv("--max-cycle 50us --gate-cycle 100us", "--max-cycle 50us --gate-cycle 50us"),
  ],
  ["Allow a longer cycle", ...csv("--max-cycle 5us", "--max-cycle 100us")],
  [
    "or choose longer periods",
    ...csv("--min-interval 40us", "--min-interval 1us"),
    ...exporting("csv", one({ periodNs: 1e6 }))("--min-interval 40us"),
  ],
  [
    "Check the device's intervals and tick",
    ...csv("--min-interval 1us --max-interval 1us", "--min-interval 1us --max-interval 1ms"),
  ],
  ["Lower --min-best-effort", ...csv("--min-best-effort 99", "--min-best-effort 50")],
  ["Give 1 different --wait-classes, without the scheduled class", ...waiting("--wait-classes 7", "--wait-classes 5")],
  [
    "Correct its --priority-map",
    ...csv(...["0,0,0,0,0,0,0,3", "0,0,0,0,0,0,0,1"].map((map) => `--queues 2 --priority-map ${map}`)),
  ],
  ["Plan with fewer waitQueues", ...waiting("--queues 2"), ...csv("--queues 2")],
  ["allow a finer tick and shorter intervals", ...waiting("--tick 5us", "--tick 10")],
  ["Give one with --rate", ...withFlags("export rateless.json -o out --format yang-json")("", "--rate 1000")],
  ["Give one with --rate", ...withFlags("export rateless.json -o out --format csv")("", "--rate 1000")],
  ["Give one with --rate", ...withFlags("diff rateless.json rateless.json")("", "--rate 1000")],
  [/Use (--scheduled-class \d)/, ...yang(""), (flag) => yang(flag)[0]],
  ["Plan with marginNs set", streams(one({}, { marginNs: 0 })), streams(P)],
  [/(--guard-band 0) leaves/, ...csv("--lookahead 1500"), (flag) => csv(`--lookahead 1500 ${flag}`)[0]],
  [
    /(--best-effort-frame \d+) leaves/,
    ...exporting("csv", one({ periodNs: 12_000 }))(""),
    (flag) => exporting("csv", one({ periodNs: 12_000 }))(flag)[0],
  ],
  [
    "Give a later --switch-at",
    ...yang("--base-time 1000000000 --switch-at 1", "--base-time 1000000000 --switch-at 2000000000"),
  ],
  [/since the PTP epoch, such as (\d+)/, ...yang("--base-time noon"), (ns) => yang(`--base-time ${ns}`)[0]],
  [
    "Compare the schedules with the same format and settings",
    ...yang("--stage 9 --from s.json", "--stage 1 --from s.json"),
  ],
  [
    "or lengthen their periods",
    ...[1000, 100_000].map((periodNs) => exporting("csv", problemOf("a-b", [along("f", "a-b", { periodNs })]))("")[0]),
  ],
  [
    "Choose another format",
    ...["tsnkit", "csv"].map(
      (format) =>
        exporting(format, { ...TWINS, flows: ["W1", "W2"].map((id) => ({ id, route: [["c", "s", id]] })) })("")[0],
    ),
  ],
  ["Give that with --from", ...yang("--stage 1", "--stage 1 --from s.json")],
  [
    "Compare under the settings that it was exported with",
    ["diff s.json x.json --max-cycle 5us", plant([])],
    ["diff s.json x.json", plant([])],
  ],
  ["Name it with fromPort or toPort", ...["p\u0001", "p1"].map((port) => exporting("yang-xml", ported(port))("")[0])],
  [
    "Name ports with fromPort and toPort",
    ...["port 1", "eth1"].map((port) => exporting("taprio", ported(port))("")[0]),
  ],
  [
    "Export YANG for that",
    ...["taprio", "yang-json"].map((format) => exporting(format, onSwitch(P, { profile: "stm32mp25" }))("")[0]),
  ],
  [
    "Choose periods of whole microseconds",
    ...[5e9 + 1, 5e9 + 1000].map((periodNs) => exporting("yang-json", one({ periodNs }))("")[0]),
  ],
]);

following("streams", run, [
  [
    "Give it another, or none",
    ...["ff:ff:ff:ff:ff:ff", GROUP, undefined].map((destinationMac) => streams(one({ destinationMac }))),
  ],
  ["Give the address of the talker's port", ...[GROUP, MAC].map((sourceMac) => streams(one({ sourceMac })))],
  ["Give it a multicast address", ...[MAC, GROUP].map((destinationMac) => streams(ringed({ destinationMac })))],
  ["Give it a lower vlan", ...[4094, 4093].map((vlan) => streams(ringed({ vlan })))],
  [
    "Give one another destinationMac or vlan",
    ...[{ destinationMac: GROUP }, {}, { destinationMac: GROUP, vlan: 5 }].map((fields) =>
      streams(two({ destinationMac: GROUP }, fields)),
    ),
  ],
  [
    "Leave the priority out and send them with that of their queue, or use --streams",
    ...exporting("csv", one({ priority: 3 }))("", "--streams"),
    ...csv(""),
  ],
  [
    /Give it priority (\d), or none/,
    streams(one({ priority: 3 }), "yang-json", "--policing none"),
    (priority) => streams(one({ priority: +priority }), "yang-json", "--policing none"),
    streams(P, "yang-json", "--policing none"),
  ],
  [
    "Give it --policing none",
    ...yang("--streams --yang-revision 2018 --policing frame-end", "--streams --yang-revision 2018 --policing none"),
  ],
  [
    "and give it --manual-forwarding",
    ...yang("--streams --profile nxp-netconf-tc", "--streams --profile nxp-netconf-tc --manual-forwarding"),
  ],
  ["Leave out its --queues and --priority-map", ...yang("--profile nxp-netconf --queues 4", "--profile nxp-netconf")],
  [
    "Plan without redundancy",
    ...[{}, { redundancy: 1 }].map((fields) =>
      streams(ringed(fields), "yang-json", "--yang-revision 2018 --policing none"),
    ),
  ],
  [
    "Give its device the bridgeAddress",
    ...[undefined, MAC].map((bridgeAddress) =>
      streams(
        onSwitch(P, { profile: "nxp-netconf", manualForwarding: true, policing: "frame-end", bridgeAddress }),
        "yang-json",
      ),
    ),
  ],
  [
    "give it --policing none, or route fewer flows over it",
    ...[
      [MANY, "frame-end"],
      [MANY, "none"],
      [P, "frame-end"],
    ].map(([problem, policing]) => streams(onSwitch(problem, { policing }), "yang-json", "--max-stream-handle 8")),
  ],
  [
    "give portNumbers in each switch's device",
    streams(P, "yang-json"),
    streams(onSwitch(P, { portNumbers: { a: 1, b: 2, c: 3 } }), "yang-json"),
  ],
  [
    "Give the port a shorter name",
    ...["enp1s0f0np0abcd", "eth0"].map((fromPort) => streams(refined(P, { "a-s": { fromPort } }), "taprio")),
  ],
  [
    "or give it --policing none",
    ...[
      [GROUP, "frame-end"],
      [MAC, "frame-end"],
      [GROUP, "none"],
    ].map(([destinationMac, policing]) =>
      streams(
        onSwitch(plant([{ ...F, destinationMac: GROUP }, along("g", "c-s-b", { destinationMac })]), {
          manualForwarding: true,
          bridgeAddress: MAC,
        }),
        "yang-json",
        `--profile nxp-netconf --policing ${policing}`,
      ),
    ),
  ],
  [
    "Use --offload, or plan with such a marginNs",
    streams(P, "taprio"),
    streams(P, "taprio", "--offload"),
    streams(one({}, { marginNs: 1e6, cycleNs: 1e7 }), "taprio"),
  ],
]);
