import { describe, expect, it } from "vitest";
import { readChange, readProblem, readProblemOrChange, readSchedule } from "../../shared/io/index.ts";
import { cell } from "../report/schedules.ts";
import { file, files, NATIVE, read, refusal, warningsOf } from "./samples.ts";

const links = "from,to,rate,propagation,processing\na,s,1 Gbit/s,5 ns,1 us\ns,b,1 Gbit/s,5 ns,\n";
const HEADER = "id,source,destinations,period,payload";
const flows = `${HEADER}\nf,a,b,1 ms,64\n`;
const MARGIN = { marginNs: 0 };

describe("tables", () => {
  it("give redundancy, priorities, devices, parallel cables and routes over them", async () => {
    const problem = await read({
      nodes:
        "Node,Kind,Processing,Max processing,Device,Max entries,Down\na,host\nb,host\ns,switch,1 us,1.2 us,am65,30\nt,switch,1 us,,,,yes",
      links:
        "Cable,From,To,Rate,Length\nW1,a,s,1 Gbps,2 m\nW2,s,t,1 Gbps,0.1 km\nW3,s,t,1 Gbps,35 cm\nW4,t,b,1 Gbps,0 m",
      flows: `${HEADER},importance,required,reroute,redundancy,VLAN,tree,extra routes\nf,a,b,1 ms,64,2.5,yes,no,2,12,a > s > [W2] > t > b,a > s > [W3] > t; t > b`,
    });
    expect(problem.nodes.slice(2)).toEqual([
      {
        id: "s",
        kind: "switch",
        processingNs: 1000,
        maxProcessingNs: 1200,
        device: { profile: "am65", maxEntries: 30 },
      },
      { id: "t", kind: "switch", processingNs: 1000, down: true },
    ]);
    expect(problem.links.map(({ id, propagationNs }) => `${id} ${propagationNs}`)).toEqual([
      "W1 10",
      "W2 500",
      "W3 2",
      "W4 0",
    ]);
    const over = (id) => [
      ["a", "s"],
      ["s", "t", id],
      ["t", "b"],
    ];
    expect(problem.flows[0]).toMatchObject({
      importance: 2.5,
      required: true,
      reroute: false,
      redundancy: 2,
      vlan: 12,
    });
    expect([problem.flows[0].route, problem.flows[0].extraRoutes]).toEqual([over("W2"), [over("W3")]]);
  });

  it("name parallel cables after their ports where the labels are only types", async () => {
    const twins = "cable,from,to,from port\nCat6,a,b,p1\nCat6,a,b,p2";
    const problem = await read({ twins, flows }, { rateMbps: 100, propagationNs: 0 });
    expect(problem.links.map(({ id }) => id)).toEqual(["a:p1", "a:p2"]);
  });

  it("pass over columns that are no misspelling, and say so", async () => {
    const wide = `${HEADER},Vendor,Date,Line,Model,Frame size\nf,a,b,1 ms,64,x,y,z,m,82`;
    expect((await read({ links, wide })).flows).toEqual((await read({ links, flows })).flows);
    expect(await warningsOf({ links, wide }, MARGIN)).toEqual([
      expect.stringContaining('line 1: passed over the columns "Vendor", "Date", "Line", "Model", "Frame size"'),
    ]);
  });

  it("warn of a margin that nobody set, and of frames above the MTU", async () => {
    expect(await warningsOf({ links, flows })).toEqual([expect.stringContaining("links: the margin is 0")]);
    const long = `${HEADER}\nfull,a,b,1 ms,1500\nscan,a,b,1 ms,4000`;
    expect(await warningsOf({ links, long }, MARGIN)).toEqual([
      expect.stringMatching(/^long: the frames of "scan" are above the usual MTU.*"frames": 3 of 1500 bytes/),
    ]);
  });
});

describe("settings", () => {
  const settings =
    "Setting;Value;Unit\nmargin;0,2;us\nGrid (ns);8\nwrap;yes\nwait queues;2\nscheduled class;5\ndefault payload;46\ncycle;-";
  const expected = { marginNs: 200, gridNs: 8, wrap: true, waitQueues: 2, deployment: { scheduledClass: 5 } };

  it("come from a table, and options replace them with a warning", async () => {
    expect(await read({ settings, links, flows })).toMatchObject({ ...expected, defaults: { payloadBytes: 46 } });
    expect(await read({ settings, links, flows }, { wrap: false })).toMatchObject({ ...expected, wrap: false });
    expect(await warningsOf({ settings, links, flows }, { waitQueues: 3, gridNs: 8 })).toEqual([
      "settings: the option waitQueues replaces its waitQueues of 2 with 3.",
    ]);
  });

  it.each([
    ["margn,5 ns", 'unknown setting "margn". Did you mean "margin"?'],
    ["margin,5", '"5" has no unit'],
    ["wait queues,7", "7 is too large"],
    ["wrap,no\nWrap,yes", '"Wrap" is set twice'],
  ])("refuse %j", async (row, message) => {
    expect(await refusal(read({ links, flows, s: `setting,value\n${row}` }))).toContain(message);
  });

  it("become those of a change, which keeps the defaults that it does not name", async () => {
    const running = cell();
    expect(await readChange([], { marginNs: 40 })).toEqual({ version: 1, settings: { marginNs: 40 } });
    const change = await readChange(files({ s: "setting,value\ndefault payload,46" }), { running });
    const { wireBytes: _wireBytes, ...others } = running.defaults;
    expect(change.settings).toEqual({ defaults: { ...others, payloadBytes: 46 } });
  });
});

describe("a number that reads both ways", () => {
  const valuesOf = async (table) => {
    const [{ periodNs, payloadBytes }] = (await read({ links, table })).flows;
    return [periodNs, payloadBytes];
  };
  const table = (delimiter, ...rows) =>
    [HEADER.split(","), ...rows.map((row, index) => [`f${index}`, "a", "b", ...row])]
      .map((row) => row.join(delimiter))
      .join("\n");

  it.each([
    table(",", ["16.667 ms", '"1,500"']),
    table(";", ["16,667 ms", "1.500"]),
    table(";", ["16.667 ms", "1,500"], ["0.5 ms", "64"]),
    table("\t", ["16,667 ms", "1.500"], ["1.000.000 ns", "64"]),
    table(",", ['"16,667 ms"', "1.500"], ['"0,5 ms"', "64"]),
  ])("is settled in %j", async (text) => {
    expect(await valuesOf(text)).toEqual([16_667_000, 1500]);
  });

  it.each([
    table("\t", ["16.667 ms", "64"]),
    table(";", ["16.667 ms", "64"]),
    table(",", ["16.667 ms", "64"], ["0.5 ms", "64"], ['"0,5 ms"', "64"]),
    `${HEADER},note\nf,a,b,16.667 ms,64,2.1`.replaceAll(",", "\t"),
  ])("is refused in %j", async (text) => {
    expect(await refusal(read({ links, text }))).toContain("is ambiguous");
  });

  it("is pointed out where a comma in a time rests on the delimiter alone", async () => {
    expect(await warningsOf({ links, t: table(",", ['"1,500 us"', "64"]) }, MARGIN)).toEqual([
      't: going by the delimiter, the comma in "1,500 us" is taken to group thousands.',
    ]);
  });
});

describe("one reading", () => {
  const linesOf = async (promise) => (await refusal(promise)).split("\n");

  it("finds the faults of cells and of names, in the order of the rows", async () => {
    const bad = `${HEADER}\nf,A,b,1 ms,64\ng,a,b,1,x\nf,a,b,1 ms,64\nh,a,a,1 ms,64\ni,a,c,,64`;
    expect(await linesOf(read({ links, bad }))).toEqual(
      [
        'bad: line 2: flow "f": there is no node "A". Did you mean "a"?',
        'bad: line 3, column "period": "1" has no unit',
        'bad: line 3, column "payload": "x" is not a size',
        'bad: line 4: flow "f": duplicate id',
        'bad: line 5: flow "h": its source "a" is also a destination',
        'bad: line 6: flow "i": there is no node "c"',
      ].map((line) => expect.stringContaining(line)),
    );
  });

  it("finds those of several files, and none that only follow from another", async () => {
    const broken = `${links.replace("1 us", "1").replace("5 ns", "5")}s,c,1 Gbit/s\nc,c,1 Gbit/s,5 ns`;
    const places = (await linesOf(read({ broken, flows: `${flows}g,a,z,1 ms,64` }))).map(
      (line) => /^\w+: line \d/.exec(line)[0],
    );
    expect(places).toEqual(["broken: line 2", "broken: line 2", "broken: line 4", "broken: line 5", "flows: line 3"]);
  });

  it("finds each faulty item of a JSON file", async () => {
    const native = { ...NATIVE, nodes: [{ id: "a" }], flows: [{ id: "f", periodNs: "1" }, { id: "g" }, { id: 7 }] };
    expect((await linesOf(read({ native }))).map((line) => /\w+\[\d\]/.exec(line)[0])).toEqual([
      "nodes[0]",
      "flows[0]",
      "flows[2]",
    ]);
  });

  it("folds a fault that repeats, and stops at twenty", async () => {
    const rows = (make) => [HEADER, ...Array.from({ length: 50 }, (_, row) => make(row))].join("\n");
    const alike = await linesOf(read({ links, t: rows((row) => `f${row},a,b,${row + 1},64`) }));
    expect([alike.length, alike[3]]).toEqual([4, "And 47 more like these."]);
    const unlike = await linesOf(read({ links, t: rows((row) => `f${row},a,drive${row},1 ms,64`) }));
    expect([unlike.length, unlike[20]]).toEqual([21, expect.stringContaining("There may be more")]);
  });
});

describe("a change", () => {
  const running = cell();
  const slower = "id,talker,listener,period\nvision,camera,robot,80 us";
  const vision = { id: "vision", source: "camera", destinations: ["robot"], periodNs: 80_000 };

  it("keeps every field of its JSON, also beside a table", async () => {
    const whole = {
      version: 1,
      update: [vision],
      remove: ["alarm"],
      retry: ["video"],
      retryAll: true,
      ignoreMissing: true,
      updateNodes: [{ id: "s1", processingNs: null }],
      updateLinks: [{ from: "s1", to: "s2", down: true }],
      removeNodes: ["gone"],
      removeLinks: [{ id: "gone" }],
      settings: { marginNs: 5, wrap: null },
    };
    expect(await readChange(files({ whole }), { running })).toEqual(whole);
    const more = "id,action\nsetpoint,remove";
    expect(await readChange(files({ whole, more }), { running })).toEqual({ ...whole, remove: ["alarm", "setpoint"] });
  });

  it("takes the rows of `updates` as updates of flows, links and nodes", async () => {
    const withDevice = { ...running, nodes: running.nodes.map((node) => ({ ...node, device: { tickNs: 8 } })) };
    const updates = files({
      slower,
      l: "from,to,rate,processing\nplc,s1,100 Mbit/s,3 us",
      n: "node,max entries\ns2,16",
    });
    expect(await readChange([], { running: withDevice, updates })).toEqual({
      version: 1,
      update: [vision],
      updateLinks: [{ from: "plc", to: "s1", rateMbps: 100 }],
      updateNodes: [
        { id: "s2", device: { tickNs: 8, maxEntries: 16 } },
        { id: "s1", processingNs: 3000 },
      ],
    });
  });

  it("does what each row's action says", async () => {
    const contents = files({
      f: "action,id,talker,listener,period\nupdate,vision,camera,robot,80 us\nremove,alarm\nretry,video\n,back,robot,plc",
      l: "link,action,down\nW1,update,yes\nW2,remove",
    });
    expect((await readProblemOrChange(contents)).change).toEqual({
      version: 1,
      add: [{ id: "back", source: "robot", destinations: ["plc"] }],
      update: [vision],
      remove: ["alarm"],
      retry: ["video"],
      updateLinks: [{ id: "W1", down: true }],
      removeLinks: [{ id: "W2" }],
    });
    expect(await refusal(readProblem(contents))).toContain("it is a change and no whole plant");
  });

  it("may use the id of a flow that the caller removes", async () => {
    expect(await refusal(readChange(files({ slower }), { running }))).toContain("give the file as the option updates");
    expect(
      await readChange(files({ slower }), { running, alongside: { version: 1, remove: ["vision", "unknown"] } }),
    ).toEqual({
      version: 1,
      add: [vision],
    });
  });

  it("may bring again a link or a node that the caller removes", async () => {
    const cables = files({ cables: "from,to\ns1,s2\ncamera,s2" });
    const alongside = {
      version: 1,
      remove: ["vision"],
      removeLinks: [{ from: "s2", to: "s1" }],
      removeNodes: ["camera"],
    };
    expect(await refusal(readChange(cables, { running }))).toContain("nothing tells the two apart");
    expect((await readChange(cables, { running, alongside })).nodes).toEqual([{ id: "camera", kind: "host" }]);
  });

  it("names the row of each edit that misses", async () => {
    const updates = files({ f: `${slower}\nnone,plc,robot,1 ms\nalarm,plc,robt,1 ms`, l: "from,to,down\nplc,s2,yes" });
    expect((await refusal(readChange([], { running, updates }))).split("\n")).toEqual(
      [
        'l: line 2: the network has no link "plc"→"s2"',
        'f: line 3: the schedule has no flow "none" to update',
        'f: line 4: flow "alarm": there is no node "robt". Did you mean "robot"?',
      ].map((line) => expect.stringContaining(line)),
    );
  });
});

it("lets a plant lose a link under a flow that is running, and under no other", async () => {
  const table = (id) => `id,path,period,payload\n${id},a > gone > b,1 ms,64`;
  const {
    flows: [flow],
  } = await read({ links, t: table("vision") }, { running: cell() });
  expect(flow.path).toEqual(["a", "gone", "b"]);
  expect(await refusal(read({ links, t: table("other") }, { running: cell() }))).toContain('no node "gone"');
});

it("answers any wrong argument with an InputError", async () => {
  const good = files({ links, flows });
  const wrong = [null, 7.5, "x", [null], [{ name: "a" }], { nodes: 1 }];
  const options = ["cycleNs", "marginNs", "wrap", "waitQueues", "startConfig", "running", "updates", "onWarning"];
  for (const value of wrong) {
    for (const call of [readProblem, readChange]) {
      await refusal(call(value));
      for (const option of options) await refusal(call(good, { [option]: value }));
    }
    await refusal((async () => readSchedule(value))());
  }
  await refusal(readProblem(good, null));
  await refusal(readProblem([{ ...file("a", ""), bytes: "text" }]));
});
