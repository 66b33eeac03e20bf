import { read as readBook, utils } from "@e965/xlsx";
import { strToU8, unzipSync, zipSync } from "fflate";
import { describe, expect, it } from "vitest";
import { requestOfFiles } from "../../client/files.ts";
import { scheduleWorkbook } from "../../shared/io/workbook/schedule.ts";
import { cell } from "../report/schedules.ts";
import { HEADER, LINKS, MARGIN, withFlows, withSheetXml, workbook } from "./books.ts";
import { csv, ROWS, read, refusal, warningsOf } from "./samples.ts";

describe("a workbook", () => {
  it("reads as its sheets do as CSV, below titles and beside other sheets", async () => {
    const indented = ROWS.flows.map((row) => [null, ...row]);
    const book = workbook(
      {
        Cover: [["Hall 2"], ["Option", "Value"], ["Author", "works"]],
        Sheet1: [["Cables of hall 2"], [], ...ROWS.links],
        Sheet2: indented,
        Changes: [
          ["Date", "From", "To", "By"],
          ["May", "v1", "v2", "works"],
        ],
        Parts: [
          ["Name", "Type"],
          ["007", "PLC"],
        ],
        "# Draft": ROWS.flows,
        Old: ROWS.flows,
      },
      (edited) => utils.book_set_sheet_visibility(edited, "Old", 1),
    );
    expect(await read({ book })).toEqual(await read({ links: csv(ROWS.links), flows: csv(ROWS.flows) }));
    expect(await warningsOf({ book }, MARGIN)).toEqual([
      'book: passed over hidden sheets: "Old".',
      'book: passed over sheets without a known header: "Cover", "Changes", "Parts".',
    ]);
  });

  it("gives numbers as they are stored, with the zeros and the unit that their format shows", async () => {
    const book = withFlows(
      [
        { t: "n", v: 7, z: "000" },
        "a",
        "b",
        16.667,
        { t: "n", v: 1500, z: "#,##0" },
        { t: "n", v: 0.1 + 0.2, f: "0.1+0.2" },
      ],
      [1.125, "a", "b", { t: "n", v: 250, z: '0 "µs"' }, 64, "-"],
    );
    const { nodes, flows } = await read({ book });
    expect(nodes[1].processingNs).toBe(1125);
    expect(flows.map(({ source: _source, destinations: _destinations, ...flow }) => flow)).toEqual([
      { id: "007", periodNs: 16_667_000, payloadBytes: 1500, maxLatencyNs: 300 },
      { id: "1.125", periodNs: 250_000, payloadBytes: 64 },
    ]);
  });

  it("takes a cell that is merged downwards for each of its rows", async () => {
    const rows = [HEADER, ["f", "a", "b", 1, 64, 90], ["g", "a", "b", 1, 64]];
    const book = workbook({ LINKS, rows }, ({ Sheets }) => (Sheets.rows["!merges"] = [utils.decode_range("F2:F3")]));
    expect((await read({ book })).flows.map(({ maxLatencyNs }) => maxLatencyNs)).toEqual([90_000, 90_000]);
  });

  it("names sheet and cell of every fault, and takes no error or date for an empty cell", async () => {
    const book = withFlows(
      ["f", "a", "b", 1, 64, { t: "e", v: 0x17 }],
      [{ t: "n", v: 45_000, z: "d-mmm" }, "a", "b", 1, 64],
      ["h", "a", "b, c", 1, 64],
      ["i", "a", "b", 1, 64, { t: "n", v: 99, f: "D5*99" }],
      ["j", "a", "b", "16.667 ms", 64],
    );
    const unsaved = withSheetXml(book, (xml) => xml.replace("<v>99</v>", "<v></v>"));
    expect((await refusal(read({ book: unsaved }))).split("\n")).toEqual(
      [
        'book: sheet "Traffic", cell F2 ("Max latency (us)"): "#REF!" is a spreadsheet error',
        'cell A3 ("Flow"): "2023-03-15 00:00" is a date',
        'cell C4: flow "h": there is no node "c"',
        'cell F5 ("Max latency (us)"): "=D5*99" is a formula without a stored value',
        'cell D6 ("Period (ms)"): "16.667 ms" is ambiguous',
      ].map((line) => expect.stringContaining(line)),
    );
  });

  it("is a problem to the service's client, or with flows alone a change", async () => {
    const requestOf = (bytes) => requestOfFiles([{ name: "book", bytes }], {}, {}, async () => cell());
    expect((await requestOf(withFlows(["f", "a", "b", 1, 64]))).problem.links).toHaveLength(2);
    const more = workbook({ More: [HEADER, ["f", "plc", "robot", 1, 64]] });
    expect((await requestOf(more)).change.add).toMatchObject([{ id: "f", periodNs: 1e6 }]);
  });

  it("passes over a stray cell, however far out it is", async () => {
    const far = '<row r="1048576"><c r="XFD1048576" t="str"><v>x</v></c></row></sheetData>';
    const book = withSheetXml(withFlows(["f", "a", "b", 1, 64]), (xml) => xml.replace("</sheetData>", far));
    expect((await read({ book })).flows).toHaveLength(1);
    expect(await warningsOf({ book }, MARGIN)).toEqual([expect.stringContaining("cell XFD1048576")]);
  });

  it("is refused if it is cut short, no workbook, without tables, or too large unpacked", async () => {
    const book = withFlows(["f", "a", "b", 1, 64], ["g", "a", "b", 1, 64]);
    const declaring = (name, bytes) => {
      const parts = { ...unzipSync(book), "large.xml": [new Uint8Array(200_000), { level: 0 }] };
      const copy = Buffer.from(zipSync(parts));
      copy.writeUInt32LE(bytes, copy.lastIndexOf(name) - 22);
      return copy;
    };
    for (const [bytes, message] of [
      [book.subarray(0, -200), "damaged or cut short"],
      [declaring("xl/worksheets/sheet2.xml", 900), "damaged or cut short"],
      [declaring("large.xml", 2 ** 27), "unpacked, it is larger than the limit of 128 MiB"],
      [zipSync({ "content.xml": strToU8("<a/>") }), "no .xlsx or .ods workbook"],
      [workbook({ Notes: [["to do"]] }), 'no sheet has the header of a table (there is "Notes")'],
    ]) {
      expect(await refusal(read({ book: bytes }))).toContain(message);
    }
  });
});

it("writes a schedule as a workbook in which names stay text and times are numbers", async () => {
  const names = { setpoint: "=1+1", vision: "007", alarm: "a\u0007<b>&_x0041_" };
  const port = { node: "s1", port: "p", to: "s2", cycleNs: 40_000, flows: 3, entries: 7, bestEffortShare: 0.5 };
  const { Sheets } = readBook(
    await scheduleWorkbook(
      cell((id) => names[id] ?? id),
      [port],
    ),
  );
  const rowsOf = (name) => utils.sheet_to_json(Sheets[name]);
  expect(rowsOf("Scheduled flows").map(({ flow }) => flow)).toEqual(Object.values(names));
  expect(Sheets["Scheduled flows"].A2.f).toBeUndefined();
  expect(rowsOf("Scheduled flows").slice(0, 2)).toMatchObject([
    { "planned latency (us)": 5.1, "latency to spare (us)": 2.9, routes: "plc > s1 > s2 > drive" },
    { "start (us)": 1, "this revision": "moved" },
  ]);
  expect(rowsOf("Left out")).toMatchObject([{ flow: "video", talker: "camera", state: "rejected" }]);
  expect(rowsOf("Ports")).toMatchObject([{ "gate list entries": 7, "best effort (%)": 50 }]);
  expect(rowsOf("Hops")[4]).toMatchObject({ flow: "007", node: "s1", "start (us)": 3, "end (us)": 4 });
});
