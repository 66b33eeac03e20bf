import { describe, expect, it } from "vitest";
import { BENCH_STREAM, BENCH_TOPOLOGY, csv, ROWS, read, refusal, TAS, warningsOf } from "./samples.ts";

describe("TAS_Benchmark", () => {
  it("converts rates, windows and named links", async () => {
    expect(await read({ tas: TAS })).toEqual({
      version: 1,
      nodes: [
        { id: "A", kind: "host", processingNs: 0, device: { maxEntries: 64 } },
        { id: "B", kind: "switch", processingNs: 700, device: { maxEntries: 64 } },
        { id: "C", kind: "host", processingNs: 0 },
      ],
      links: [
        { from: "A", to: "B", oneWay: true, rateMbps: 1000, propagationNs: 100 },
        { from: "B", to: "C", oneWay: true, rateMbps: 100, propagationNs: 100 },
      ],
      flows: [
        {
          id: "S",
          source: "A",
          destinations: ["C"],
          periodNs: 900_000,
          wireBytes: 300,
          frames: 2,
          maxLatencyNs: 90_000,
          deadlineNs: 800_000,
          releaseNs: 10,
          latestStartNs: 500_000,
          route: [
            ["A", "B"],
            ["B", "C"],
          ],
        },
      ],
    });
  });

  it("passes over a loop and fields that cannot matter, and takes a node's smallest gate list", async () => {
    const [ab, bc] = TAS["links/ports"];
    const nodes = TAS.nodes.map((node) => ({ ...node, gclEntries: node.isBridge ? 32 : 0, vendor: "x" }));
    const links = [{ ...ab, gclEntries: undefined }, bc, { ...bc, name: "bb", destination: "B" }];
    const tas = { ...TAS, nodes, "links/ports": links };
    const problem = await read({ tas });
    expect(problem.nodes.map(({ device }) => device)).toEqual([undefined, { maxEntries: 32 }, undefined]);
    expect(problem.links).toHaveLength(2);
    expect(await warningsOf({ tas })).toEqual([
      'tas: passed over fields that are not known: "vendor".',
      'tas: passed over links that lead back to their own node, at "B".',
    ]);
    const streams = [{ ...TAS.streams[0], path: ["ab", "bb", "bc"] }];
    expect(await refusal(read({ tas: { ...tas, streams } }))).toContain("its route loops");
  });

  it.each([
    [{ maxJitter: 5 }, 'unknown field "maxJitter"'],
    [{ type: "AVB" }, 'not time-triggered are not supported (found "AVB")'],
    [{ redundancyLevel: 2 }, '"redundancyLevel"'],
    [{ path: ["ab", "cd"] }, 'streams[0].path[1] (name "S"): there is no link "cd"'],
    [{ listeners: ["C", "D"] }, 'tas: flow "S": there is no node "D"'],
  ])("refuses %j", async (fields, message) => {
    expect(await refusal(read({ tas: { ...TAS, streams: [{ ...TAS.streams[0], ...fields }] } }))).toContain(message);
  });
});

describe("TSNBench", () => {
  it("wraps, cuts through and adds 20 bytes, in either order of the files", async () => {
    const pat = `{"__proto__": ${JSON.stringify(BENCH_STREAM)}}`;
    const problem = await read({ pat, top: BENCH_TOPOLOGY });
    expect(await read({ top: BENCH_TOPOLOGY, pat })).toEqual(problem);
    expect(problem.wrap).toBe(true);
    expect(problem.nodes.slice(0, 2)).toEqual([
      { id: "n0", kind: "host", processingNs: 0 },
      { id: "n1", kind: "switch", processingNs: 900, cutThroughBytes: 24 },
    ]);
    expect(problem.links[0]).toEqual({ from: "n0", to: "n1", oneWay: true, rateMbps: 100, propagationNs: 5 });
    const route = BENCH_STREAM.route.map((hop) => hop.slice(0, 2));
    expect(problem.flows).toEqual([
      { id: "__proto__", source: "n0", destinations: ["n2"], periodNs: 250_000, wireBytes: 100, route },
    ]);
  });

  it.each([
    [{ redundancy: 0 }, "s.redundancy: 0 is too small"],
    [{ deadline_ns: 5000 }, "deadline_ns is not supported"],
    [{ sources: ["n0", "n2"] }, "several sources are not supported"],
    [{ max_latency: 5 }, 'unknown field "max_latency"'],
    [{ destinations: ["n9"] }, 'pat: flow "s": there is no node "n9"'],
  ])("refuses a stream with %j", async (fields, message) => {
    expect(await refusal(read({ top: BENCH_TOPOLOGY, pat: { s: { ...BENCH_STREAM, ...fields } } }))).toContain(message);
  });

  it("names parallel links after their keys, also in routes, and reads redundancy", async () => {
    const links = [...BENCH_TOPOLOGY.links, { ...BENCH_TOPOLOGY.links[0], key: 7 }];
    const pat = { s: BENCH_STREAM, r: { ...BENCH_STREAM, route: null, redundancy: 2 } };
    const problem = await read({ pat, top: { ...BENCH_TOPOLOGY, links } });
    expect(problem.links.map(({ id }) => id)).toEqual(["e0", undefined, "7"]);
    expect(problem.flows.map(({ route, redundancy }) => [route?.join(" "), redundancy])).toEqual([
      ["n0,n1,e0 n1,n2", undefined],
      [undefined, 2],
    ]);
  });

  it("refuses links of one key, an undirected graph, two streams of one id and half of a pair", async () => {
    const pat = { s: BENCH_STREAM };
    const links = [...BENCH_TOPOLOGY.links, { ...BENCH_TOPOLOGY.links[0], key: "e0" }];
    expect(await refusal(read({ pat, top: { ...BENCH_TOPOLOGY, links } }))).toMatch(
      /^top: link .*nothing tells the two apart/,
    );
    expect(await refusal(read({ pat, top: { ...BENCH_TOPOLOGY, directed: false } }))).toContain("undirected");
    const twice = `{"s": ${JSON.stringify(BENCH_STREAM)},\n"s": ${JSON.stringify(BENCH_STREAM)}}`;
    expect(await refusal(read({ pat: twice, top: BENCH_TOPOLOGY }))).toContain(
      'pat: line 2, column 1: duplicate key "s"',
    );
    expect(await refusal(read({ pat }))).toContain("Name its topology file as well");
    expect(await refusal(read({ top: BENCH_TOPOLOGY }))).toContain("Name its stream file as well");
  });
});

describe("tsnkit", () => {
  const task = csv(ROWS.task);

  it("keeps every listener, and makes a switch of a node with several links out", async () => {
    expect(await read({ task, topo: csv(ROWS.topo) })).toEqual({
      version: 1,
      gridNs: 100,
      nodes: [
        { id: "1", kind: "host", processingNs: 300 },
        { id: "0", kind: "switch", processingNs: 2000 },
        { id: "2", kind: "host" },
        { id: "3", kind: "host" },
      ],
      links: [
        { from: "1", to: "0", oneWay: true, rateMbps: 1000, propagationNs: 0 },
        { from: "0", to: "2", oneWay: true, rateMbps: 100, propagationNs: 10 },
        { from: "0", to: "3", oneWay: true, rateMbps: 1000, propagationNs: 0 },
      ],
      flows: [
        { id: "0", source: "1", destinations: ["2", "3"], wireBytes: 100, periodNs: 400_000, maxLatencyNs: 60_000 },
      ],
    });
  });

  it("makes a switch of a node with one link out, unless a stream starts or ends there", async () => {
    const topo = csv([
      ROWS.topo[0],
      ...["(1, 0)", "(0, 2)", "(2, 3)", "(3, 4)", "(4, 3)"].map((link) => [link, "8", "1", "9", "0"]),
    ]);
    const { nodes } = await read({ topo, task: task.replace("[2, 3]", "[3]") });
    expect(nodes.map(({ id, kind }) => `${id} ${kind}`)).toEqual([
      "1 host",
      "0 switch",
      "2 switch",
      "3 host",
      "4 host",
    ]);
  });

  it("reads whole numbers that were saved with decimals", async () => {
    const topo = csv(ROWS.topo);
    const saved = csv([ROWS.task[0], ROWS.task[1].map((cell) => cell.replace(/^\d+$/, "$&.0"))]);
    expect(await read({ saved, topo })).toEqual(await read({ task, topo }));
  });

  it("takes a node's first t_proc, and says so", async () => {
    const topo = `${csv(ROWS.topo)}"(0, 1)",8,1,5,0\n`;
    expect((await read({ task, topo })).nodes[1].processingNs).toBe(2000);
    expect(await warningsOf({ task, topo })).toEqual([
      expect.stringContaining('t_proc differs between the links of "0"'),
    ]);
  });

  it("names the file and line of a link that is listed twice", async () => {
    const topo = csv([...ROWS.topo, ROWS.topo[2]]);
    expect(await refusal(read({ task, topo }))).toMatch(/^topo: line 5: link "0"→"2": .*nothing tells the two apart/);
  });
});
