import { describe, expect, it } from "vitest";
import { plan, syncChange } from "../../shared/index.ts";
import { HEADER, LINKS, MARGIN, withFlows, workbook } from "./books.ts";
import { csv, read, refusal, warningsOf } from "./samples.ts";

const [F, G] = ["f", "g"].map((id) => [id, "a", "b", 1, 64, 90]);
const plain = () => read({ book: withFlows(F, G) });
const text = (rows) => csv(rows.map((row) => row.map(String)));
const asBook = (rows) => ({ book: workbook({ LINKS, Traffic: rows }) });
const asText = (rows) => ({ links: text(LINKS), flows: text(rows) });
const warned = async (files) => (await warningsOf(files, MARGIN)).join("\n");

describe.each([
  ["a sheet", asBook],
  ["a text file", asText],
])("%s", (_, filesOf) => {
  const inMicroseconds = [HEADER.with(3, "Period (us)"), G.with(3, 1000)];

  it.each([
    ["in another unit", [[], ...inMicroseconds]],
    ["with a column more", [[], ["No.", ...HEADER], [2, ...G]]],
    ["below a title", [[], ["Hall 2"], HEADER, G]],
    ["below nothing but a title", [["Hall 2"], HEADER, G]],
    ["below a title between empty rows", [[], ["Hall 2"], [], ...inMicroseconds]],
    ["after a log", [[], ["Rev", "Date"], ["A", "May"], [], HEADER, G]],
  ])("may go on with a second flows table %s", async (_name, rows) => {
    expect(await read(filesOf([HEADER, F, ...rows]))).toEqual(await plain());
  });

  it("is refused for an unfinished row above the next table", async () => {
    expect(await refusal(read(filesOf([HEADER, F, ["h"], [], ...inMicroseconds])))).toContain('holds only "h"');
  });

  it("may have two tables whose headings are mapped", async () => {
    const header = ["Signal", "Von", "Nach", ...HEADER.slice(3, 5), "Grenze"];
    const columns = ["Signal=id", "Von=from", "Nach=to", "Grenze=latency (us)"];
    expect(await read(filesOf([header, F, [], header, G]), { columns })).toEqual(await plain());
  });

  it.each([[["History"]], [["# History"]], [[]]])("may end in a log under %j", async (title) => {
    const files = filesOf([HEADER, F, G, [], title, ["Version", "Date", "By"], ["1.1", "May", "Ito"]]);
    expect(await read(files)).toEqual(await plain());
    expect(await warned(files)).toMatch(/(row|line) 6: passed over the log/);
  });

  it("is refused for a log of cables, until its title is marked or deleted", async () => {
    const under = (title) => read(filesOf([HEADER, F, G, [], title, ["Date", ...LINKS[0]], ["May", "s", "c", 100, 5]]));
    expect(await refusal(under(["Change log"]))).toContain("put # before its title");
    expect(await under(["# Change log"])).toEqual(await plain());
    expect((await under([])).links).toHaveLength(3);
    expect((await under(["# The change log is in the wiki"])).links).toHaveLength(3);
  });

  it("is refused for such a log without a title, until it has one or gives no reasons", async () => {
    const log = (heading) => [
      ["Rev", "Date", heading, ...LINKS[0]],
      ["B", "May", "gone", "s", "c", 100, 5],
    ];
    const endingIn = (rows) => read(filesOf([HEADER, F, G, [], ...rows]));
    expect(await refusal(endingIn(log("Reason")))).toMatch(/the title "# Change log".*its reasons "comment"/);
    expect(await endingIn([["# Change log"], ...log("Reason")])).toEqual(await plain());
    expect((await endingIn(log("comment"))).links).toHaveLength(3);
  });
});

it("takes no path for a header, though its ends are named like columns", async () => {
  const paths = "up,source,s,target\n\ndown,source,s,target";
  const { flows } = await read({ paths }, { cycleNs: 9000, transmissionNs: 5, propagationNs: 5, processingNs: 5 });
  expect(flows.map(({ id }) => id)).toEqual(["up", "down"]);
});

it.each([
  ["Change log", ["Nr"]],
  ["Changes 2031", ["Date"]],
  ["Sheet4", ["Rev", "Date", "Reason"]],
])("refuses the log %s with %j, until it is marked or named as a table", async (name, headings) => {
  const log = [
    [...headings, ...LINKS[0]],
    [...headings.map(() => "x"), "s", "c", 100, 5],
  ];
  const called = (sheet) => read({ book: workbook({ Cables: LINKS, Traffic: [HEADER, F, G], [sheet]: log }) });
  expect(await refusal(called(name))).toMatch(/put # before the sheet's name.*name the sheet "links"/);
  expect(await called(`#${name}`)).toEqual(await plain());
  expect((await called("links")).links).toHaveLength(3);
});

describe("columns beyond an empty one", () => {
  const beside = (headings, cells) => asBook([[...HEADER, null, ...headings], [...F, null, ...cells], G]);

  it("are passed over if they are a list with names of its own", async () => {
    const files = beside(["Name", "Phone"], ["Ito", 12]);
    expect(await read(files)).toEqual(await plain());
    expect(await warned(files)).toMatch(/^[^\n]*cell H1: the columns "Name", "Phone".* a list of their own\.$/);
  });

  it("give no names to cables if they are a log", async () => {
    const links = LINKS.map((row) => [...row]);
    links[0].push(null, "Rev", "Date", "Name");
    links[1].push(null, "A", "May", "Ito");
    expect(await read({ book: workbook({ links, Traffic: [HEADER, F, G] }) })).toEqual(await plain());
  });

  it("are read if they add to the table, with a warning where they may not", async () => {
    const files = beside(["VLAN", "Rev", "Date"], [7, "A", "May"]);
    expect((await read(files)).flows[0].vlan).toBe(7);
    expect(await warned(files)).toContain("are read with the flows. If they are a list of their own, put #");
    expect(await read(beside(["#VLAN", "#Rev", "#Date"], [7, "A", "May"]))).toEqual(await plain());
  });
});

describe("a sync", () => {
  const FOREIGN = [["Signal", "Von", "Nach"], G.slice(0, 3)];
  const sheets = (more) => ({ book: workbook({ LINKS, Traffic: [HEADER, F], ...more }) });
  const synced = async (before, files, options = {}) =>
    syncChange(await plan(await before, { strategy: "none" }), await read(files), options);

  it.each([
    ["a sheet without a known header", sheets({ Other: FOREIGN }), 'sheet "Other" of book is passed over'],
    ["the rows above a header", asBook([["g"], HEADER, F]), 'a part of sheet "Traffic"'],
    ["a list beside the table", asBook([HEADER, [...F, null, "g"]]), 'a part of sheet "Traffic"'],
    ["a log in a text file", asText([HEADER, F, [], ["Rev", "Date"], G]), "a part of flows is passed over"],
  ])("removes no flow that is in %s, until that is confirmed", async (_, files, what) => {
    expect(await refusal(synced(plain(), files))).toMatch(new RegExp(`${what}.*would remove "g"`));
    expect((await synced(plain(), files, { allowRemoval: true })).remove).toEqual(["g"]);
  });

  it("removes a flow that only a comment or nothing names", async () => {
    const files = sheets({
      Traffic: [
        [...HEADER, "Comment"],
        [...F, "g"],
      ],
      Other: [["Cover", "f"]],
    });
    expect((await synced(plain(), files)).remove).toEqual(["g"]);
  });

  it.each([
    ["node", ["s", "c"], ["c"], '"c"'],
    ["cable", ["a", "b", "K9"], ["K9"], '"K9"'],
    ["cable without a name", ["a", "b"], ["b", "a"], '"a - b"'],
  ])("removes no %s that such a sheet has", async (_, [from, to, cable], cells, name) => {
    const nodes = [
      ["node", "kind"],
      ["a", "host"],
      ["b", "host"],
      ["s", "switch"],
    ];
    const Spare = [
      ["from", "to", "rate", "propagation", "cable"],
      [from, to, "100M", "5 ns", cable],
    ];
    const before = read(sheets({ nodes: to === "c" ? [...nodes, ["c", "host"]] : nodes, Spare }));
    expect(await refusal(synced(before, sheets({ nodes, Other: [cells] })))).toContain(`would remove ${name}`);
    expect((await synced(before, sheets({ nodes, Other: [["a"]] }))).removeLinks ?? []).toHaveLength(1);
  });
});
