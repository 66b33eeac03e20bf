import { describe, expect, it } from "vitest";
import * as z from "zod/mini";
import { plan } from "../../shared/index.ts";
import { readSchedule } from "../../shared/io/index.ts";
import { columnOf } from "../../shared/io/table/schema-columns.ts";
import { workspace } from "../cli/run.ts";
import { MARGIN, workbook } from "./books.ts";
import { file, NATIVE, read, refusal, warningsOf } from "./samples.ts";

const links = "from,to,rate,propagation,processing\na,s,1 Gbit/s,5 ns,1 us\ns,b,1 Gbit/s,5 ns,";
const flows = "id,source,destinations,period,payload\nf,a,b,1 ms,64";
const FLOW = { id: "f", source: "a", destinations: ["b"], periodNs: 1e6, payloadBytes: 64 };
const flowOf = async (text, options = {}) => (await read({ links, flows: text }, options)).flows[0];

/** The table with more columns, which have the same cells in every row. */
const withColumns = (table, headings, cells) =>
  table
    .split("\n")
    .map((line, at) => `${line},${at === 0 ? headings : cells}`)
    .join("\n");

describe("802.1Qcc's names", () => {
  const qcc = (headings, cells) => `stream-id,talker,listener,max-frame-size,${headings}\nf,a,b,64,${cells}`;

  it.each([
    ["interval,max-frames-per-interval,num-seamless-trees", "1/1000,3,2", { frames: 3, redundancy: 2 }],
    ["interval/numerator,interval/denominator,max-latency", "2,2000,70000", { maxLatencyNs: 70_000 }],
    ["Interval (us),MaxLatency,NumSeamlessTrees,jitter,transmission-selection", "1000,0,0,0,0", {}],
    [
      "interval,earliest-transmit-offset,latest-transmit-offset (us)",
      "1 ms,500,9",
      { releaseNs: 500, latestStartNs: 9000 },
    ],
    [
      "interval,earliest-transmit-offset,max-latency",
      "1 ms,500,9000",
      { releaseNs: 500, maxLatencyNs: 9000, deadlineNs: 9000 },
    ],
    ["interval,earliest-transmit-offset,max latency (ns)", "1 ms,500,9000", { releaseNs: 500, maxLatencyNs: 9000 }],
    ["interval,earliest-transmit-offset,max-latency", "1 ms,,9000", { maxLatencyNs: 9000 }],
  ])("read %s as %s", async (headings, cells, fields) => {
    expect(await flowOf(qcc(headings, cells))).toEqual({ ...FLOW, ...fields });
  });

  it.each([
    ["interval", "1/3000", "not a whole number of nanoseconds"],
    ["interval", "1000", "has no unit"],
    ["numerator,denominator", "1,", "lacks a numerator or a denominator"],
    ["numerator,denominator,period", "1,1000,2 ms", "is not its period"],
    ["interval,jitter", "1 ms,500", "the talker's own jitter"],
    ["interval,frames,max-frames-per-interval", "1 ms,1,2", "mean the same"],
  ])("refuse %s as %s", async (headings, cells, message) => {
    expect(await refusal(flowOf(qcc(headings, cells)))).toContain(message);
  });

  it("do not settle what another table's frame size counts", async () => {
    expect(await refusal(flowOf(flows.replace("payload", "Max frame size")))).toContain("which bytes it counts");
  });
});

describe("the usual names", () => {
  it("are read", async () => {
    const tables = {
      nodes: "DeviceName,DeviceType,Switch delay\na,ES\ns,SW,1 us\nb,ES",
      links: "SourceNode,DestinationNode,Link rate,Prop delay\na,s,1G,5 ns\ns,b,1000BASE-T,5 ns",
      flows: "StreamName,SourceNode,DestinationNode,Periodicity,Payload length\nf,a,b,1 ms,64",
    };
    expect(await read(tables)).toEqual(await read({ links, flows }));
  });

  it("give way to the documented ones", async () => {
    expect(await flowOf("Stream name,Source node,id,source,to,period,payload\nlong,x,f,a,b,1 ms,64")).toEqual(FLOW);
  });

  it.each([
    ["100M", 100],
    ["2.5G", 2500],
    ["10 GbE", 10_000],
    ["10BASE-T1L", 10],
    ["10GBase-SR", 10_000],
  ])("take the rate %s", async (rate, mbps) => {
    expect((await read({ links: links.replace("1 Gbit/s", rate), flows })).links[0].rateMbps).toBe(mbps);
  });

  it("take no length for a rate", async () => {
    expect(await refusal(read({ links: links.replace("1 Gbit/s", "100m"), flows }))).toContain('unknown unit "m"');
  });
});

it("reads a percent sign as the field counts", () => {
  expect(["shareOfPercent", "importance"].map((field) => columnOf(field, z.number()).read("20 %", {}))).toEqual([
    20, 0.2,
  ]);
});

describe("mapped headings", () => {
  const own = "Signal,Von,Nach,Takt [us],Nutzlast,Type\nf,a,b,1000,64,AVB";
  const columns = [
    "Signal=id",
    "von=talker",
    "Nach=listeners",
    "Takt=period (ms)",
    "Nutzlast=payload",
    "flows:Type=ignore",
  ];
  const rows = [["setting", "value"], ...columns.map((text) => `column ${text}`.split("="))];
  const nodes = "Name,Type\na,host\ns,switch\nb,host";

  it("come from an option, or from settings in any file or sheet, and keep a heading's own unit", async () => {
    const expected = await read({ links, flows, nodes });
    expect(await read({ links, own, nodes }, { columns })).toEqual(expected);
    expect(await read({ own, links, nodes, settings: rows.join("\n") })).toEqual(expected);
    const book = workbook({ Export: own.split("\n").map((line) => line.split(",")), Settings: rows });
    expect(await read({ links, nodes, book })).toEqual(expected);
  });

  it("stay the table's own in errors", async () => {
    expect(await refusal(flowOf(own.replace("1000", "soon"), { columns }))).toContain(
      'column "Takt [us]": "soon" is not a time',
    );
    expect(await refusal(flowOf(own.replace("1000", ""), { columns }))).toContain('no "Takt [us]" is given');
  });

  it.each([
    [["Size"], "maps no heading"],
    [["Size=paylod"], 'there is no column "paylod". Did you mean "payload"?'],
    [["links:Size=payload"], 'there is no column "payload"'],
    [["Size=payload", "size=wire bytes"], "is given two meanings"],
  ])("are refused as %j", async (given, message) => {
    expect(await refusal(flowOf(flows, { columns: given }))).toContain(message);
  });

  it("drop no unit that is not ours, unless they state one", async () => {
    const text = flows.replace("payload", "Data (bits)");
    expect(await refusal(flowOf(text, { columns: ["Data (bits)=payload"] }))).toContain(
      '"payload" takes B or bytes. To skip',
    );
    expect(await flowOf(text, { columns: ["Data (bits)=payload (bytes)"] })).toEqual(FLOW);
  });

  it("are named if no table has them", async () => {
    const options = { ...MARGIN, columns: [...columns, "Anzhal=frames", "links:Von=from"] };
    expect(await warningsOf({ links, own }, options)).toEqual([
      'no table has the mapped heading "Anzhal", "links:Von". Check its spelling.',
    ]);
  });

  it("are refused at their row of the settings", async () => {
    expect(await refusal(read({ links, flows, settings: "setting,value\ncolumn Size,weight" }))).toMatch(
      /^settings: line 2.*no column "weight"/,
    );
  });
});

describe("an unknown column", () => {
  it.each([
    ["flows", "Burst", "4", { frames: 4 }],
    ["flows", "Tx offset", "3 us", { releaseNs: 3000 }],
    ["flows", "E2E bound", "30 us", { maxLatencyNs: 30_000 }],
    ["flows", "Deadlines", "30 us", { deadlineNs: 30_000 }],
    ["flows", "Budget (us)", "30"],
    ["flows", "FRER copies", "2", { redundancy: 2 }],
    ["flows", "Via", "a > s > b", { path: ["a", "s", "b"] }],
    ["flows", "Traffic class", "5", { priority: 5 }],
    ["flows", "Anzahl", "4", { frames: 4 }],
    ["flows", "Count", "4", { frames: 4 }],
    ["flows", "Send time", "3 us", { releaseNs: 3000 }],
    ["flows", "Phase", "3 us", { releaseNs: 3000 }],
    ["flows", "Verzögerung", "30 us", { maxLatencyNs: 30_000 }],
    ["flows", "Offset (ticks)", "3"],
    ["flows", "Destination 3", "s"],
    ["flows", "Time unit", "ms"],
    ["links", "Einheit", "km"],
    ["flows", "Max jitter", "3 us"],
    ["flows", "StreamType", "AVB"],
    ["flows", "Preemptable", "yes"],
    ["links", "Duplex", "half"],
    ["links", "Clock drift", "5"],
  ])("of the %s such as %s is refused, and each piece of the advice works", async (table, heading, cell, fields?) => {
    const tablesWith = (name) => ({ links, flows, [table]: withColumns({ links, flows }[table], name, cell) });
    const message = await refusal(read(tablesWith(heading)));
    const mappings = [...message.matchAll(/the option columns "(.*?)"/g)].map(([, mapping]) => mapping);
    const results = await Promise.all(
      mappings.map(async (mapping) => (await read(tablesWith(heading), { columns: [mapping] })).flows[0]),
    );
    expect(results).toEqual([...(fields ? [{ ...FLOW, ...fields }] : []), FLOW]);
    expect(message).toContain("put # before its name");
    expect((await read(tablesWith(`#${heading}`))).flows).toEqual([FLOW]);
  });

  it.each([
    ["Owner", "Ito"],
    ["Phase", "commissioning"],
    ["Build phase", "2"],
    ["Unit", "press 2"],
    ["Cost centre", "815"],
    ["Send clock", "32"],
    ["Measured latency", "9 us"],
    ["Bandwidth (Mbit/s)", "3"],
    ["Type", "TT"],
    ["Burst", ""],
  ])("such as %s with %j is passed over", async (heading, cell) => {
    const warnings = await warningsOf({ links, flows: withColumns(flows, heading, cell) }, MARGIN);
    expect(warnings).toEqual([expect.stringContaining(`passed over the column "${heading}"`)]);
  });

  it.each(["Frequency", "Send clock", "Reduction ratio", "Sendetakt (Hz)"])(
    "such as %s is refused until each of its rows has a period",
    async (heading) => {
      const table = (period) => `id,from,to,payload,${heading},period\nf,a,b,64,1,1 ms\ng,a,b,64,8,${period}`;
      const options = { cycleNs: 1e6 };
      for (const text of [table(""), table("").replace(/,[^,]*$/gm, "")]) {
        const message = await refusal(flowOf(text, options));
        expect(message).toContain('Fill in a column "period" in each row');
        expect(message).not.toContain("=period");
      }
      expect((await read({ links, flows: table("125 us") }, options)).flows[1].periodNs).toBe(125_000);
    },
  );

  it("is told to fill in a known column, and not to take its name", async () => {
    const text = "id,from,to,period,payload,Größe\nf,a,b,1 ms,,900";
    expect(await refusal(flowOf(text, { transmissionNs: 100 }))).toContain('Fill in a column "payload"');
  });

  it("may hold the decimals of the cell before it, unless it is all numbers", async () => {
    const table = (heading, ...cells) =>
      [`id,from,to,payload,period (ms),${heading}`, ...cells.map((cell, at) => `f${at},a,b,64,1,${cell}`)].join("\n");
    const spills = async (text) => /read as a note/.test(String(await warningsOf({ links, text })));
    const tables = [table("Note", 5), table("Owner", 5, "Ito"), table("# Room", 5, 7)];
    expect(await Promise.all(tables.map(spills))).toEqual([true, true, false]);
  });

  it("is no sign of tsnkit, and the command's advice gets the table planned", async () => {
    const table = "id,src,dst,size,period,deadline,jitter,route\n7,a,b,64,1000,900,5,[a->s->b]";
    const { run, json } = workspace({ "l.csv": links, "f.csv": table });
    const { stderr } = await run("convert l.csv f.csv -o p.json");
    const flags = stderr.split("\n").flatMap((line) => /(--column) "(.*?)"/.exec(line)?.slice(1) ?? []);
    expect((await run("convert l.csv f.csv -o p.json", ...flags)).code).toBe(0);
    expect(json("p.json").flows).toEqual([{ ...FLOW, id: "7", deadlineNs: 900_000, path: ["a", "s", "b"] }]);
    const unrouted = table.replace(/,[^,]*$/gm, "");
    expect(await refusal(flowOf(unrouted))).toContain("which bytes it counts");
  });
});

describe("a cable's name that comes twice", () => {
  const named = (heading, ...names) =>
    [
      `${heading},from,to,rate,propagation,processing`,
      ...names.map((name, at) => `${name},s,${"abcd"[at]},1G,5 ns,1 us`),
    ].join("\n");

  it("is refused, until it is changed or the column is marked", async () => {
    expect(await refusal(read({ flows, links: named("cable", "K1", "K2", "K3", "K2") }))).toContain(
      'line 5, column "cable": the cable "K2" is on line 3 too',
    );
    expect((await read({ flows, links: named("cable", "K1", "K2", "K3", "K4") })).links[3].id).toBe("K4");
    expect((await read({ flows, links: named("comment", "K1", "K2", "K3", "K2") })).links[3].id).toBeUndefined();
  });

  it.each([
    [["cable", "Cat6", "Cat6", "OM3"], "is not read as the cables' names"],
    [["cable", "grey", "grey", "grey"], "is not read as the cables' names"],
    [["link id", "K1", "K1"], 'the cable "K1" is on line 2 too'],
  ])("is a warning in %j", async ([heading, ...names], warning) => {
    expect(await warningsOf({ flows, links: named(heading, ...names) }, MARGIN)).toEqual([
      expect.stringContaining(warning),
    ]);
  });

  it("may be that of its two directions", async () => {
    const pair = "cable,from,to,one way,rate,propagation\nK,a,b,yes,1G,5 ns\nK,b,a,yes,1G,5 ns";
    expect((await read({ flows, links: pair })).links.map(({ id }) => id)).toEqual(["K", "K"]);
  });
});

describe("a field without effect", () => {
  it("is named, in the words of its file", async () => {
    const nodes = "node,kind,Processing delay,cut-through\na,host,30 us,24\ns,switch,1 us,24\nb,host,0 us";
    expect(await warningsOf({ links, nodes, flows: withColumns(flows, "queue", "1") }, MARGIN)).toEqual([
      expect.stringMatching(/^nodes: "Processing delay" has no effect on a host: "a"\. .*"max latency".*"release"/),
      expect.stringContaining('"cut-through" has no effect on a host: "a".'),
      expect.stringContaining('flows: "queue" has no effect on a flow that is not running: "f".'),
    ]);
    const native = {
      ...NATIVE,
      flows: [
        { ...NATIVE.flows[0], latencyNs: 5 },
        { ...NATIVE.flows[0], id: "runs", startNs: 0, queue: 1, latencyNs: 5 },
      ],
    };
    expect(await warningsOf({ native })).toEqual([
      'native: "latencyNs" has no effect on a plan: "cut". A limit is "maxLatencyNs".',
    ]);
  });

  it("has advice that has one", async () => {
    const planned = async (headings, cells) =>
      plan(await read({ links, flows: withColumns(flows, headings, cells) }), { strategy: "none" });
    expect((await planned("release", "30 us")).flows[0].startNs).toBeGreaterThanOrEqual(30_000);
    expect((await planned("max latency", "1 us")).rejected).toHaveLength(1);
  });
});

describe("JSON", () => {
  it.each([
    [[{ name: "f" }]],
    [{ name: "app", version: "1.0.0", scripts: {} }],
    [{ version: 1, switches: [], endStations: [] }],
    [{ nodes: [{ name: "n", ports: [], syncDomain: 1 }], edges: [] }],
  ])("such as %j is called another program's", async (data) => {
    expect(await refusal(read({ data }))).toMatch(/^data: it is JSON of another program[^\n]*$/);
    expect(() => readSchedule(file("data", data))).toThrow(/JSON of another program, not a schedule/);
  });

  it("with a slip or without its version is still ours", async () => {
    expect(await refusal(read({ data: { ...NATIVE, version: undefined, comment: "x" } }))).not.toContain(
      "another program",
    );
  });
});

it("names columns and not fields, also where the planner finds the fault", async () => {
  const { run } = workspace({ "l.csv": links, "f.csv": withColumns(flows, "start", "2 ms") });
  expect((await run("plan l.csv f.csv -o s.json")).stderr).toContain('remove "start" to have');
  const nodes = "node,kind,processing,max processing\na,host\ns,switch,1 us,500 ns\nb,host";
  expect(await refusal(read({ links, flows, nodes }))).toContain(
    'its "max processing" of 500 is below its "processing" of 1000',
  );
});

it("names columns in the reasons that it prints for tables, and stores the fields", async () => {
  const late = (required) => withColumns(flows, "release,latest start,required", `9 us,1 us,${required}`);
  const { run, text } = workspace({
    "l.csv": links,
    "ok.csv": flows.replace("\nf", "\ng"),
    "f.csv": late("no"),
    "r.csv": late("yes"),
  });
  await run("plan l.csv ok.csv --strategy none -o s.json");
  await run("convert l.csv f.csv -o p.json");
  const printed = async (line) => Object.values(await run(`${line} --strategy none -o t.json`)).join();
  for (const line of ["plan l.csv r.csv", "add s.json f.csv", "sync s.json l.csv f.csv", "plan l.csv f.csv"])
    expect(await printed(line), line).toContain('1 µs ("latest start")');
  expect(text("t.json")).toContain("(latestStartNs)");
  expect(await printed("plan p.json")).toContain("(latestStartNs)");
});
