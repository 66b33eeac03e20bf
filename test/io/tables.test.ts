import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { allRows, openText } from "../../shared/io/table/rows.ts";
import { parseQuantity, RATE, SIZE, TIME } from "../../shared/io/table/units.ts";
import { csv, NATIVE, ROWS, read, refusal, warningsOf } from "./samples.ts";

const links = "from,to,rate,propagation,processing\na,s,1 Gbit/s,5 ns,1 us\ns,b,1 Gbit/s,5 ns,\ns,c,1 Gbit/s,5 ns,\n";
const HEADER = "id,source,destinations,period,payload";
const flows = `${HEADER}\nf,a,b,1 ms,64\n`;

describe("links and flows tables", () => {
  it("give the problem that was worked out by hand", async () => {
    expect(await read({ flows: csv(ROWS.flows), links: csv(ROWS.links) })).toEqual({
      version: 1,
      nodes: [
        { id: "007", kind: "host" },
        { id: "__proto__", kind: "switch", processingNs: 1100 },
        { id: "Säge 1", kind: "host" },
        { id: "7 €", kind: "host" },
      ],
      links: [
        { from: "007", to: "__proto__", rateMbps: 2500, propagationNs: 50 },
        { from: "__proto__", to: "Säge 1", rateMbps: 100, propagationNs: 200 },
        { from: "__proto__", to: "7 €", rateMbps: 10, propagationNs: 0 },
      ],
      flows: [
        { id: "01", source: "007", destinations: ["Säge 1", "7 €"], periodNs: 250_000, payloadBytes: 64 },
        {
          id: "constructor",
          source: "Säge 1",
          destinations: ["007"],
          periodNs: 500_000,
          payloadBytes: 46,
          maxLatencyNs: 90_000,
        },
      ],
    });
  });

  it("take the names of the JSON fields as headings, and a path in one cell", async () => {
    const table = "id,path,periodNs,wireBytes,startNs,maxShiftNs,# owner\nf,a > s > b,9000,84,0,-1,Hall 2\n";
    expect((await read({ links, table })).flows).toEqual([
      { id: "f", path: ["a", "s", "b"], periodNs: 9000, wireBytes: 84, startNs: 0, maxShiftNs: -1 },
    ]);
  });

  it("add flows to a network in JSON", async () => {
    const problem = await read({ more: "flow,talker,listener\nback,Säge 1,007\n", native: NATIVE });
    expect(problem.flows.map(({ id }) => id)).toEqual(["back", "cut"]);
  });

  it("take kinds from a nodes table, which must list every node", async () => {
    const twoPorts = `${links}b,c,1 Gbit/s,5 ns,\n`;
    const nodes = "node,kind\na,host\ns,switch\nb,host\nc,host\n";
    expect((await read({ twoPorts, flows, nodes })).nodes[2]).toEqual({ id: "b", kind: "host" });
    expect(await warningsOf({ twoPorts, flows }, { processingNs: 1, marginNs: 0 })).toEqual([
      expect.stringContaining('read as switches for their several links: "b"'),
    ]);
    const short = nodes.replace("c,host\n", "");
    expect(await refusal(read({ links, flows, short }))).toContain('links: line 4: link "s"→"c": there is no node "c"');
  });

  it.each([
    [`${HEADER}\nf,a,b,250,64`, 'flows: line 2, column "period": "250" has no unit'],
    [`${HEADER}\nf,a,b,0 ms,64`, "0 is too small"],
    [`${HEADER}\nf,a,b,c,1 ms,64`, "line 2: it has 6 cells, and the header has 5"],
    [`${HEADER}\nf,a,b,1 ms,64\n\nf,a,c,1 ms,64`, 'flows: line 4: flow "f": duplicate id'],
    [`${HEADER}\nf,a,x,1 ms,64`, 'flows: line 2: flow "f": there is no node "x"'],
    [`${HEADER}\nf,a,b,,64`, "Fill in its period, or set the option cycleNs."],
    [`${HEADER}\nf,a,#N/A,1 ms,64`, "is a spreadsheet error"],
    [`${HEADER}\nf,a,b,1 ms,64\n#g,a,b,1 ms,64`, 'line 3: "#g" may start a comment or be a name'],
    [`g,a,b,1 ms,64\n${flows}`, "line 1: it looks like data, but stands above the header"],
    [`${HEADER},FRER\nf,a,b,1 ms,64,2`, 'the column "FRER" may ask for several routes'],
    [`${HEADER},End-to-end latency\nf,a,b,1 ms,64,2 us`, "may be a limit"],
    [`${HEADER},Improtance\nf,a,b,1 ms,64,2`, 'Did you mean "importance"?'],
    [`${HEADER},tree\nf,a,b,1 ms,64,a > s > [x]`, "is no route"],
    [`${HEADER},deadlin\nf,a,b,1 ms,64,2 us`, 'unknown column "deadlin". Did you mean "deadline"?'],
    [`${HEADER},cycle\nf,a,b,1 ms,64,2 ms`, 'the columns "period" and "cycle" mean the same'],
    [`${HEADER},,note\nf,a,b,1 ms,64,9 us`, '"9 us" is in a column without a name'],
    [`${HEADER},note\nf,a,b,1 ms,64,"left\ng,a,b,1 ms,64,12"`, "line 2: a quote is not closed"],
    ["id,source,destination,period,size\nf,a,b,1 ms,64", 'the column "size" does not say which bytes'],
    ["id,source,destination,period (min),payload\nf,a,b,1,64", '"period" takes ns, us, ms or s'],
    ["id,source,destination,periods,payload\nf,a,b,1,64", 'unknown column "periods"'],
  ])("refuse the flows %j", async (text, message) => {
    expect(await refusal(read({ links, flows: text }))).toContain(message);
  });

  it.each([
    [`${links}s,a,1 Gbit/s,5 ns`, /^links: line 5: .*nothing tells the two apart/],
    [`${links}s,d,,5 ns`, /^links: line 5: .*Fill in its rate, or set the option rateMbps/],
    [`${links}s,d,1 Gbit/s,5 ns,2 us`, /^links: line 5: switch "s" has a processing of 2 µs here and 1 µs/],
    [links.replace("1 us", ""), /^links: node "s": .*set the option processingNs/],
    ["cable,to,rate,length\nw,a,1 Gbps,1 m", /^links: line 1: the column "from" is missing/],
    ["from,to,rate (MB/s)\na,b,100", /unknown column "rate \(MB\/s\)"/],
  ])("refuse the links %j", async (text, message) => {
    expect(await refusal(read({ flows, links: text }))).toMatch(message);
  });

  it("warn when a second listener may have slipped into the notes", async () => {
    const table = "id,source,destinations,note\nf,a,b,c\ng,c,a,\n";
    expect(await warningsOf({ links, table }, { cycleNs: 9000, transmissionNs: 5, marginNs: 0 })).toEqual([
      expect.stringContaining('line 2: "c" is read as a note'),
    ]);
  });
});

describe("numbers", () => {
  it.each([
    ["250us", TIME, 250_000],
    ["1.1 µs", TIME, 1100],
    ["0,125 MS", TIME, 125_000],
    ["1.1250 ms", TIME, 1_125_000],
    ["1\u202f000 ns", TIME, 1000],
    ["1.000.000 ns", TIME, 1e6],
    ["1,000.5 us", TIME, 1_000_500],
    ["1.000,5 us", TIME, 1_000_500],
    ["2 s", TIME, 2e9],
    ["1.500E+03", SIZE, 1500],
    ["64.0 bytes", SIZE, 64],
    ["100 Mbit/s", RATE, 100],
    ["2,5 Gbps", RATE, 2500],
    ["500 kbit/s", RATE, 0.5],
  ])("reads %s", (text, quantity, value) => {
    expect(parseQuantity(text, quantity)).toBe(value);
  });

  it.each([
    ["1,500 us", TIME, "Write 1500 or 1.5."],
    ["1.125 ms", TIME, "Write 1125 or 1.1250."],
    ["0.5 ns", TIME, "not a whole number of nanoseconds"],
    ["1 2 us", TIME, "is not a time"],
    ["10³ us", TIME, "is not a time"],
    ["1 kHz", TIME, 'unknown unit "kHz"'],
    ["100 MB/s", RATE, 'unknown unit "MB/s"'],
    ["512 bit", SIZE, 'unknown unit "bit"'],
    ["0x40", SIZE, "is not a size"],
  ])("refuses %s", (text, quantity, message) => {
    expect(() => parseQuantity(text, quantity)).toThrow(message);
  });
});

it("splits rows as csv-parse does", () => {
  const inner = fc.string({ unit: fc.constantFrom(...'ab ,;"ä'.split("")), maxLength: 5 });
  const cell = fc.oneof(
    fc.constantFrom("", "x", '5" disc', '"two\nlines"'),
    inner.map((text) => `"<${text.replaceAll('"', '""')}>"`),
  );
  const rows = fc.array(fc.array(cell, { maxLength: 4 }), { minLength: 1, maxLength: 4 });
  const agrees = (table, delimiter) => {
    const text = table.map((row) => [...row, "end"].join(delimiter)).join("\n");
    const expected = parse(text, { delimiter, relax_column_count: true, relax_quotes: true });
    expect(allRows(openText(text), delimiter).map(({ cells }) => cells)).toEqual(expected);
  };
  fc.assert(fc.property(rows, fc.constantFrom(",", ";", "\t"), agrees), { seed: 2, numRuns: 300 });
});
