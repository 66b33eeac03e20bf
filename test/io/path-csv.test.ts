import { describe, expect, it } from "vitest";
import { readChange } from "../../shared/io/index.ts";
import { csv, file, files, NATIVE, ROWS, read, refusal, TIMES, warningsOf } from "./samples.ts";

const paths = "f1,a,s1,b\nf2,b,s1,s2,c\nf3,s2,s1,a\n";

describe("path CSV", () => {
  it("makes a switch of each node that is ever inside a path, and one cable of both directions", async () => {
    const problem = await read({ paths }, TIMES);
    const { cycleNs, ...defaults } = TIMES;
    expect(problem).toMatchObject({ cycleNs, defaults });
    expect(problem.nodes.map(({ id, kind }) => `${id} ${kind}`)).toEqual([
      "a host",
      "s1 switch",
      "b host",
      "s2 switch",
      "c host",
    ]);
    expect(problem.links.map(({ from, to }) => `${from}-${to}`)).toEqual(["a-s1", "s1-b", "s1-s2", "s2-c"]);
    expect(problem.flows[2]).toEqual({ id: "f3", path: ["s2", "s1", "a"] });
  });

  it.each([
    "id,path",
    "id,node,node,…",
    "# flow_id,node_1,node_2,node_3",
    "ID,Knoten 1,Knoten 2",
    "Flow,Source,Hop 1,Hop 2,Destination",
    "id,node,node,node,node,Remarks",
    "Hall 2\nExported,2031-05-06",
    "# paths, as planned, in May",
  ])("reads the same below %j", async (top) => {
    expect(await read({ paths: `${top}\n${paths}` }, TIMES)).toEqual(await read({ paths }, TIMES));
  });

  it.each([
    "flow,plc,s1,b\nf2,b,s1,plc",
    "1,10,11,12\n2,20,21,22\n3,20,21,23",
    "cut,plc,cabinet,saw\nfeed,hmi,cell,belt\nstop,hmi,cell,press",
    "f1,source,s1,target\nf2,target,s1,source",
    "__proto__,constructor,toString,valueOf",
  ])("loses no row of %j", async (text) => {
    const { flows } = await read({ text }, TIMES);
    expect(flows.map(({ id, path }) => [id, ...path].join()).join("\n")).toBe(text);
  });

  it("closes gaps only before a named destination, and drops notes", async () => {
    const text = "id,source,via,via,destination,comment\nf1,a,s1,,b,spare\n";
    expect((await read({ text }, TIMES)).flows).toEqual([{ id: "f1", path: ["a", "s1", "b"] }]);
  });

  it.each([
    [`Nr,Quelle,Ziel\n${paths}`, 'line 1: "Nr,Quelle,Ziel" may be a flow, or else a header'],
    [`Hall 2, line 3, May\n${paths}`, "may be a flow, or else a header, a title"],
    [`${paths}Total,3,9`, 'line 4: "Total,3,9" may be a flow'],
    ["id,n1,n2\nf1,n1,n2", "its cells are named like columns"],
    [`f0,z\n${paths}`, 'line 1: "f0" is not followed by a path'],
    [`first;a;s1;b\n${paths}`, "with one delimiter throughout"],
    ["f1,a,,b", "line 1: cell 3 is empty"],
    ["f1;a,1;b,2", "could be its delimiter"],
    ["f1,a,s,t,s,b", 'paths: line 1: flow "f1": its route loops'],
    ["f1 a s b", "it is in no known format"],
  ])("refuses %j", async (text, message) => {
    expect(await refusal(read({ paths: text }, TIMES))).toContain(message);
  });

  it("names the missing options", async () => {
    expect(await refusal(read({ paths }, { cycleNs: 1, propagationNs: 0 }))).toContain(
      "the option transmissionNs, the option processingNs",
    );
  });

  it("points out nodes that differ only in case or leading zeros", async () => {
    expect(await warningsOf({ paths: "f1,plc,s,007\nf2,PLC,s,7" }, TIMES)).toEqual([
      'paths: "plc", "PLC" are read as different nodes.',
      'paths: "007", "7" are read as different nodes.',
    ]);
  });

  it.each([
    "f1,plc,s,drive,seen\nf2,hmi,s,saw,seen",
    "f1,plc,s,drive,seen\nf2,drive,s,plc,new",
    "f1,plc,s,drive,seen in May",
  ])("points out what may be a note in %j", async (text) => {
    expect(await warningsOf({ text }, TIMES)).toContainEqual(expect.stringMatching(/read as hosts.*"seen.*notes/));
  });

  it("takes listeners that never send for no notes", async () => {
    expect(await warningsOf({ text: "f1,plc,s1,s2,drive\nf2,plc,s1,saw\nf3,saw,s1,s2,drive" }, TIMES)).toEqual([]);
  });

  it("invents no link where a file lists the links", async () => {
    expect(await refusal(read({ native: NATIVE, paths: "f,007,Säge 1" }))).toMatch(/^paths: line 1: .*no link/);
  });
});

describe("start config", () => {
  it.each(["", "id,startNs,maxShiftNs,mode\n"])("marks running flows below %j", async (header) => {
    const { flows } = await read({ paths: csv(ROWS.paths), start: header + csv(ROWS.start) }, TIMES);
    expect(flows.map(({ path: _path, ...flow }) => flow)).toEqual([
      { id: "01", startNs: 0, maxShiftNs: -1 },
      { id: "02", startNs: 5000, maxShiftNs: 250, startMode: "hint" },
      { id: "03" },
    ]);
  });

  it.each([
    ["f1,0,0\nf9,0,0", 'start: line 2: there is no flow "f9"'],
    ["f1,0,0\nf1,5,0", 'line 2: flow "f1" is listed twice'],
    ["f1\nf2,0,0", 'line 1: the row that starts with "f1" has no "start"'],
    ["f1,0,-2", "-2 is too small"],
    ["f1,0,0,warm", '"warm" is not allowed. Use one of hint, start.'],
  ])("refuses %j", async (start, message) => {
    expect(await refusal(read({ paths, start }, TIMES))).toContain(message);
  });

  it.each(["f1,0,5", "id,startNs,maxShiftNs\nf1,0,5"])("is not taken for paths: %j", async (config) => {
    expect(await refusal(read({ paths, config }, TIMES))).toContain("the option startConfig");
  });
});

describe("a change from text", () => {
  const route = NATIVE.links.map(({ from, to }) => [from, to]);
  const flows = [{ id: "cut", source: "007", destinations: ["Säge 1"], route, startNs: 0 }];
  const running = { ...NATIVE, flows, rejected: [], moved: [], stages: [] };

  it("brings only the nodes and links that are new, and says which", async () => {
    const warnings = [];
    const options = { running, propagationNs: 7, onWarning: (message) => warnings.push(message) };
    expect(await readChange(files({ more: "back,robot,s2,__proto__,007" }), options)).toEqual({
      version: 1,
      nodes: [
        { id: "robot", kind: "host" },
        { id: "s2", kind: "switch" },
      ],
      links: [
        { from: "robot", to: "s2", propagationNs: 7 },
        { from: "s2", to: "__proto__", propagationNs: 7 },
      ],
      add: [{ id: "back", path: ["robot", "s2", "__proto__", "007"] }],
    });
    expect(warnings).toEqual(['more: new nodes: "robot", "s2".', 'more: new links: "robot→s2", "s2→__proto__".']);
  });

  it("joins a links table, a flows table and removals", async () => {
    const contents = {
      links: "from,to\n__proto__,hmi",
      flows: "id,from,to\ncut,hmi,007",
      stop: { version: 1, remove: ["cut"] },
    };
    expect(await readChange(files(contents), { running, cycleNs: 50_000 })).toEqual({
      version: 1,
      nodes: [{ id: "hmi", kind: "host" }],
      links: [{ from: "__proto__", to: "hmi" }],
      add: [{ id: "cut", source: "hmi", destinations: ["007"], periodNs: 50_000 }],
      remove: ["cut"],
    });
  });

  it.each([
    ["id,source,destination\nf,007,robot", 'more: line 2: flow "f": there is no node "robot"'],
    ["cut,007,__proto__,Säge 1", 'more: line 1: flow "cut" is already running'],
    ["f,007,__proto__,Säge 1,x", 'passes through host "Säge 1"'],
  ])("refuses %j", async (more, message) => {
    expect(await refusal(readChange(files({ more }), { running }))).toContain(message);
  });

  it("takes no start config", async () => {
    const options = { running, startConfig: file("start", "f1,0,0") };
    expect(await refusal(readChange(files({ paths }), options))).toContain("Leave out the option startConfig");
  });
});
