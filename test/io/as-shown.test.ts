import { CFB, utils } from "@e965/xlsx";
import { describe, expect, it } from "vitest";
import { plan, syncChange } from "../../shared/index.ts";
import { HEADER, inFont, LINKS, MARGIN, withFlows, withPart, withRule, withSheetXml, workbook } from "./books.ts";
import { csv, read, refusal, warningsOf } from "./samples.ts";

const [F, G] = ["f", "g"].map((id) => [id, "a", "b", 1, 64, 90]);
const number = (v, z) => ({ t: "n", v, z });
const idsIn = async (book, options = {}) => (await read({ book }, options)).flows.map(({ id }) => id);
const warned = async (book) => (await warningsOf({ book }, MARGIN)).join("\n");
const merging =
  (range) =>
  ({ Sheets }) =>
    (Sheets.Traffic["!merges"] = [utils.decode_range(range)]);

describe("struck-out text", () => {
  it("leaves a whole row out, whatever its notes say", async () => {
    const book = inFont(workbook({ LINKS, Traffic: [[...HEADER, "Comment"], [...F, "gone in May"], G] }), "[A-F]2");
    expect(await idsIn(book)).toEqual(["g"]);
    expect(await warned(book)).toBe('book: sheet "Traffic", row 2: left out "f", which is struck out.');
  });

  it.each([
    ["A2", 'cell A2 ("Flow"): "f" is struck out'],
    ["F3", 'cell F3 ("Max latency (us)"): "90" is struck out'],
    ["F1", 'cell F1: the heading "Max latency (us)" is struck out'],
  ])("is refused in %s alone, until the line is removed", async (address, message) => {
    expect(await refusal(read({ book: inFont(withFlows(F, G), address) }))).toContain(message);
    expect(await idsIn(inFont(withFlows(F, G), address, '<strike val="0"/>'))).toEqual(["f", "g"]);
  });

  it("is refused in a part of a cell, until that is deleted", async () => {
    const withRuns = (runs) =>
      withSheetXml(withFlows(F), (xml) =>
        xml.replace(/<c r="D2".*?<\/c>/, `<c r="D2" t="inlineStr"><is>${runs}<r><t>2</t></r></is></c>`),
      );
    expect(await refusal(read({ book: withRuns("<r><rPr><strike/></rPr><t>4</t></r>") }))).toContain(
      'D2 ("Period (ms)"): "42" is partly struck out',
    );
    expect((await read({ book: withRuns("") })).flows[0].periodNs).toBe(2e6);
  });

  it("is warned of where a condition decides", async () => {
    expect(await warned(withRule(withFlows(F), "A2:F9", "<font><strike/></font>"))).toContain(
      'sheet "Traffic": a conditional format may strike out cells in A2:F9.',
    );
  });
});

describe("a number format under a condition", () => {
  const format = (code) => `<numFmt numFmtId="170" formatCode="${code}"/>`;
  const inSeconds = format("0&quot; s&quot;");

  it.each([
    ["D3:D9", inSeconds],
    ["B1 D:D", format("0.0,")],
  ])("is refused in %s, until the unit is typed", async (range, style) => {
    const message = await refusal(read({ book: withRule(withFlows(F.with(3, "1 ms"), G), range, style) }));
    expect(message).toMatch(/^[^\n]*cell D3.*has a conditional format[^\n]*$/);
    expect(await idsIn(withRule(withFlows(F.with(3, "1 ms"), G.with(3, "1 s")), range, style))).toEqual(["f", "g"]);
  });

  it("is refused where the rule holds its own style", async () => {
    const rule = `<x14:conditionalFormatting><x14:cfRule><x14:dxf>${inSeconds}</x14:dxf></x14:cfRule><xm:sqref>D2</xm:sqref></x14:conditionalFormatting>`;
    const book = withSheetXml(withFlows(F), (xml) =>
      xml.replace("</worksheet>", `<extLst><ext>${rule}</ext></extLst>$&`),
    );
    expect(await refusal(read({ book }))).toContain("cell D2");
  });

  it.each([
    ["D2:D3", format("[Red]#,##0.00")],
    ["A2:C3 G2 D4:D9", inSeconds],
  ])("does no harm in %s as %s", async (range, style) => {
    expect(await idsIn(withRule(withFlows(F.with(0, 7), G), range, style))).toEqual(["7", "g"]);
  });
});

describe("a number's format", () => {
  it.each([
    [0.25, "# ?/?", "1/4"],
    [1.1, "0.00", "1.10"],
    [12, "0\\/0", "1/2"],
    [7, '"X"00', "X07"],
    [0.5, "0%", "50%"],
    [1200, "#,##0", "1200"],
  ])("makes %d in %s the name %s", async (value, format, id) => {
    expect(await idsIn(withFlows([number(value, format), ...F.slice(1)]))).toEqual([id]);
  });

  it.each([
    [250, "0\\ \\u\\s", 250e3],
    [250, "0 [$µs-407]", 250e3],
    [250, '"µs "0', 250e3],
    [250, '[Blue]0" us"_);[Red]-0" us"', 250e3],
    [2.5, 'General" us"', 2500],
    [2500, '[>=1000]0.0," ms";0" us"', 2.5e6],
    [250, '[>=1000]0.0," ms";0" us"', 250e3],
    [2500, '0.0E+00" us"', 2.5e6],
    [1.5, '# ?/?" us"', 1500],
    [0.5, "# ?/?", 500e3],
    [2, '"about "0.00', 2e6],
    ["250", '@" us"', 250e3],
  ])("makes %j in %s a period of %d ns", async (v, z, periodNs) => {
    const book = withFlows(F.with(3, { t: typeof v === "string" ? "s" : "n", v, z } as never));
    expect([(await read({ book })).flows[0].periodNs, await warned(book)]).toEqual([periodNs, ""]);
  });

  it.each([
    [2, "0%", 'unknown unit "%"'],
    [2, '0" min"', 'unknown unit "min"'],
    [2000, "0,", '"2" is shown as another number than it is'],
    [2, ";;;", "has a format that hides it"],
  ])("is refused for a period of %d in %s, until it is General", async (value, format, message) => {
    const bookIn = (z) => withFlows(F.with(3, number(value, z) as never));
    expect(await refusal(read({ book: bookIn(format) }))).toMatch(new RegExp(`cell D2.*${message}`));
    expect((await read({ book: bookIn("General") })).flows[0].periodNs).toBe(value * 1e6);
  });

  it("leaves counts and switches their values, and says where it rounds", async () => {
    const row = [
      ...F.with(3, number(1.25, "0.0") as never),
      number(3, '0" frames"'),
      number(0.5, "0%"),
      number(1, "0.00"),
    ];
    const book = workbook({ LINKS, Traffic: [[...HEADER, "frames", "importance", "required"], row] });
    expect((await read({ book })).flows).toMatchObject([
      { periodNs: 1_250_000, frames: 3, importance: 0.5, required: true },
    ]);
    expect(await warned(book)).toMatch(
      /^[^\n]*cell D2: "Period \(ms\)" is read with more digits than its format shows\.$/,
    );
  });
});

it.each([
  ['<calcPr fullCalcOnLoad="1"/>', 80],
  ['<calcPr calcMode="manual" calcOnSave="0"/>', 80],
  ["", 0],
])("refuses a formula under %j with the value %d, until it is calculated", async (calculation, v) => {
  const saved = (element) =>
    withPart(withFlows(F.with(5, { t: "n", v, f: "D2*80" } as never)), "xl/workbook.xml", (xml) =>
      xml.replace("</workbook>", `${element}$&`),
    );
  expect(await refusal(read({ book: saved(calculation) }))).toMatch(/cell F2.*"=D2\*80" is a formula.*recalculate/);
  expect((await read({ book: saved('<calcPr calcId="1"/>') })).flows[0].maxLatencyNs).toBe(v * 1000);
});

it("names the cell of a value that is missing", async () => {
  expect(await refusal(read({ book: withFlows(F.with(3, "")) }))).toContain(
    'cell D2: flow "f": no "Period (ms)" is given',
  );
});

describe("what is hidden", () => {
  const sheets = (name, rows, isHidden = true) =>
    workbook({ LINKS, Traffic: [HEADER, F], [name]: rows }, (book) =>
      utils.book_set_sheet_visibility(book, name, isHidden ? 1 : 0),
    );
  const planned = async () => plan(await read({ book: withFlows(F, G) }), { strategy: "none" });

  it("stays in the plan if it is a row or a column, with a warning", async () => {
    const book = workbook({ LINKS, Traffic: [HEADER, F, G] }, ({ Sheets }) => {
      Sheets.Traffic["!rows"] = [{}, {}, { hidden: true }];
      Sheets.Traffic["!cols"] = [{}, {}, {}, {}, {}, { hidden: true }];
    });
    expect(await read({ book })).toEqual(await read({ book: withFlows(F, G) }));
    expect(await warned(book)).toMatch(
      /hidden rows are read like any other: 3\..*\n.*hidden columns are read like any other: F\./,
    );
  });

  it("stops a sync if it is a sheet with running flows, until that is shown or marked", async () => {
    const running = await planned();
    const synced = async (book) => syncChange(running, await read({ book }));
    expect(await refusal(synced(sheets("More", [HEADER, G])))).toMatch(/sheet "More" of book is hidden.*"g"/);
    expect(await synced(sheets("More", [HEADER, G], false))).toEqual({ version: 1 });
    expect((await synced(sheets("#More", [HEADER, G]))).remove).toEqual(["g"]);
    expect((await synced(sheets("Change log", [["May", "removed", "g"]], false))).remove).toEqual(["g"]);
    expect((await synced(sheets("Old", [HEADER, F]))).remove).toEqual(["g"]);
  });

  it("stops a sync if it is a sheet with a cable", async () => {
    const book = (isHidden) => sheets("Spare", [LINKS[0], ["s", "c", 100, 5]], isHidden);
    const running = await plan(await read({ book: book(false) }), { strategy: "none" });
    const plant = await read({ book: book(true) });
    expect(() => syncChange(running, plant)).toThrow('sheet "Spare" of book is hidden');
  });
});

describe("the layout of a sheet", () => {
  const plain = () => read({ book: withFlows(F, G) });
  const beside = (left, right) =>
    left.map((row, at) => [...Array.from({ length: 7 }, (_, index) => row[index]), ...(right[at] ?? [])]);

  it.each([
    ["one below the other", [HEADER, F, G, [], ["Cables"], ...LINKS]],
    ["without a gap", [...LINKS, HEADER, F, G]],
    ["with other units", [...LINKS, [], HEADER, F, [], HEADER.with(3, "Period (us)"), G.with(3, 1000)]],
    ["side by side", beside([HEADER, F, G, []], [[], ...LINKS])],
  ])("may be tables %s", async (_, rows) => {
    expect(await read({ book: workbook({ Plant: rows }) })).toEqual(await plain());
  });

  it("may be tables one below the other in CSV too", async () => {
    expect(await read({ text: csv([HEADER, F, G, [], ...LINKS].map((row) => row.map(String))) })).toEqual(
      await plain(),
    );
  });

  it("keeps a flow that is named like a header", async () => {
    const links = "from,to,propagation\ntalker,listener,0 ns";
    const { flows } = await read(
      { links, flows: "id,from,to,frames\nf,listener,talker\n".replace("f,listener,talker", "stream,talker,listener") },
      { cycleNs: 1000, transmissionNs: 10 },
    );
    expect(flows).toEqual([{ id: "stream", source: "talker", destinations: ["listener"] }]);
  });

  it("may have headings of sections, if they are merged or marked", async () => {
    const withHeading = (text, edit?) =>
      workbook({ LINKS, Traffic: [HEADER, F, [text], G].map((row) => [null, ...row]) }, edit);
    expect(await read({ book: withHeading("Hall 2", merging("B3:G3")) })).toEqual(await plain());
    expect(await refusal(read({ book: withHeading("Hall 2") }))).toContain(
      'row 3: the row holds only "Hall 2". If it is a heading or a note, put #',
    );
    expect(await read({ book: withHeading("# Hall 2") })).toEqual(await plain());
  });

  it("says where a merged cell covers a value", async () => {
    const book = workbook({ LINKS, Traffic: [HEADER, F.slice(0, 5)] }, merging("E2:F2"));
    expect(await warned(book)).toContain("cell F2: it is merged with the cell to its left");
  });

  it.each(["Name", "Cable"])("may have a log with %s, from and to, and says which sheets were read", async (first) => {
    const log = [
      [first, "From", "To", "Comment"],
      ["Ito", "v1", "v2", "a press"],
    ];
    const notes = [];
    const book = workbook({ Cables: LINKS, Traffic: [HEADER, F, G], Sheet3: log, "Cable history": log });
    expect(await read({ book }, { onNote: (note) => notes.push(note) })).toEqual(await plain());
    expect(notes).toEqual(['book: read links from "Cables", flows from "Traffic".']);
  });

  it("takes a bare list for flows if it names the plant's nodes", async () => {
    const book = workbook({
      LINKS,
      Traffic: [HEADER, F],
      Changes: [
        ["Name", "From", "To"],
        ["h", "b", "a"],
      ],
    });
    expect(await idsIn(book, { cycleNs: 1e6, transmissionNs: 100 })).toEqual(["f", "h"]);
  });
});

describe("other formats of workbooks", () => {
  const sheets = { LINKS, Traffic: [HEADER, F, G.with(3, number(1000, '0" us"') as never)] };
  const ods = (change, more = {}) =>
    withPart(workbook({ ...sheets, ...more }, undefined, "ods"), "content.xml", change);
  const withStyle = (style) => (xml) => xml.replace("</office:automatic-styles>", `${style}$&`);

  it.each(["xls", "ods"] as const)("reads .%s as .xlsx", async (type) => {
    expect(await read({ book: workbook(sheets, undefined, type) })).toEqual(await read({ book: withFlows(F, G) }));
  });

  it("takes the section for positive numbers of a format in .ods", async () => {
    const sections = withStyle(
      '<number:number-style style:name="up"><number:number number:min-integer-digits="1"/><number:text> us</number:text></number:number-style>' +
        '<number:number-style style:name="both"><number:text>-</number:text><style:map style:condition="value()&gt;=0" style:apply-style-name="up"/></number:number-style>' +
        '<style:style style:name="own" style:family="table-cell" style:data-style-name="both"/>',
    );
    const book = ods((xml) =>
      sections(xml).replace(
        /<table:table-cell[^>]*value="1000"[^>]*>/,
        '<table:table-cell table:style-name="own" office:value-type="float" office:value="1000">',
      ),
    );
    expect((await read({ book })).flows[1].periodNs).toBe(1e6);
  });

  it.each([
    [0, /cell F2.*is a formula without a stored value/],
    [80, /^80000$/],
  ])("trusts the formulas of .xls unless all have the value 0: %d", async (value, outcome) => {
    const container = CFB.read(Buffer.from(workbook({ LINKS, Traffic: [HEADER, F.with(5, 1.5)] }, undefined, "xls")), {
      type: "buffer",
    });
    const stream = Buffer.from(CFB.find(container, "Workbook").content);
    // The last cell's number record becomes the formula =80, at its row, column and format.
    const at = stream.indexOf(Buffer.from("03020e0001000500", "hex"));
    const record = Buffer.from(`06001900${stream.toString("hex", at + 4, at + 10)}${"00".repeat(14)}03001e5000`, "hex");
    record.writeDoubleLE(value, 10);
    CFB.utils.cfb_add(container, "Workbook", Buffer.concat([stream.subarray(0, at), record, stream.subarray(at + 18)]));
    const book = CFB.write(container, { type: "buffer" });
    expect(await read({ book }).then(({ flows }) => String(flows[0].maxLatencyNs), String)).toMatch(outcome);
  });

  it.each([
    ['0.0," ms"', (xml) => xml.replace("<number:number ", '$&number:display-factor="1000" ')],
    [
      '[>9]0" us";0" ms"',
      withStyle(
        '<number:number-style style:name="N9"><style:map style:condition="value()&gt;9"/></number:number-style>',
      ),
    ],
  ])("reads the format %s once the workbook is saved as .xlsx", async (format, asStored) => {
    const Traffic = [HEADER, F, G.with(3, number(1000, format) as never)];
    expect(await refusal(read({ book: ods(asStored, { Traffic }) }))).toContain("Save it as .xlsx.");
    expect(await read({ book: workbook({ LINKS, Traffic }) })).toEqual(await read({ book: withFlows(F, G) }));
  });

  it("passes over a hidden sheet of .ods", async () => {
    const hiding = withStyle(
      '<style:style style:name="off" style:family="table"><style:table-properties table:display="false"/></style:style>',
    );
    const book = ods((xml) => hiding(xml).replace(/(table:name="Old" table:style-name=")\w+/, "$1off"), {
      Old: [HEADER, F],
    });
    expect(await warned(book)).toBe('book: passed over hidden sheets: "Old".');
  });

  it.each([
    [
      withStyle('<style:style><style:text-properties style:text-line-through-style="solid"/></style:style>'),
      "struck-out text",
    ],
    [
      withStyle(
        '<number:number-style style:name="N9"><number:number/><number:text> s</number:text></number:number-style>' +
          '<style:style style:name="slow" style:data-style-name="N9"/>' +
          '<style:style style:name="own"><style:map style:condition="cell-content()&lt;9" style:apply-style-name="slow"/></style:style>',
      ),
      "a conditional format with a unit",
    ],
    [(xml) => xml.replace("<number:number ", '$&number:display-factor="1000" '), "divides by 1,000"],
    [
      withStyle(
        '<number:number-style style:name="N9"><style:map style:condition="value()&gt;9"/></number:number-style>',
      ),
      "with conditions",
    ],
    [
      (xml) => xml.replace("<table:table-row", '$& table:number-rows-repeated="999999999"'),
      "more cells than the limit",
    ],
    [
      (xml) =>
        xml.replace(
          /<table:table-cell[^>]*office:value="90".*?<\/table:table-cell>/s,
          '<table:table-cell table:formula="of:=9*10"/>',
        ),
      "formula",
    ],
  ])("refuses what it cannot see in .ods, case %#", async (change, message) => {
    expect(await refusal(read({ book: ods(change) }))).toContain(message);
  });

  it.each([
    ["3100 0500 c800 0800 00", "struck-out font"],
    ["b101 0a00 0200 0000 0000 0000 0002", "a conditional number format"],
    ["2f00 0400 0000 0000", "it has a password"],
  ])("refuses .xls with the record %s", async (record, message) => {
    const container = CFB.utils.cfb_new();
    CFB.utils.cfb_add(container, "Workbook", Buffer.from(record.replaceAll(" ", ""), "hex"));
    expect(await refusal(read({ book: CFB.write(container, { type: "buffer" }) }))).toContain(message);
  });
});
