import iconv from "iconv-lite";
import { describe, expect, it } from "vitest";
import { csv, ROWS, read, refusal, SAMPLES, TIMES, warningsOf } from "./samples.ts";

const TEXT_VARIANTS = {
  "UTF-8 with a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16LE": (text) => iconv.encode(`\ufeff${text}`, "utf-16le"),
  "UTF-16BE": (text) => iconv.encode(`\ufeff${text}`, "utf-16be"),
  "UTF-16 without a mark": (text) => iconv.encode(text, "utf-16le"),
  "UTF-32": (text) => iconv.encode(`\ufeff${text}`, "utf-32le"),
  "Windows-1252": (text) => iconv.encode(text, "windows-1252"),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "empty lines": (text) => `\n \n${text.replaceAll("\n", "\n\n")}`,
};

const eachCell = (rows, change) => rows.map((row) => row.map(change));
const decimalCommas = (rows) => eachCell(rows, (cell) => cell.replace(/(?<=\d)\.(?=\d)/, ","));
const hasHeader = (name) => name !== "paths" && name !== "start";

const TABLE_VARIANTS = {
  semicolons: (rows) => csv(rows, ";"),
  tabs: (rows) => csv(rows, "\t"),
  "decimal commas and semicolons": (rows) => csv(decimalCommas(rows), ";"),
  "decimal commas in quotes": (rows) => csv(decimalCommas(rows)),
  "a sep= line": (rows) => `sep=;\n${csv(rows, ";")}`,
  "every cell quoted": (rows) => eachCell(rows, (cell) => `"${cell}"`).join("\n"),
  "spaces around cells": (rows) =>
    eachCell(rows, (cell) => (cell.includes(",") ? ` "${cell}" ` : ` ${cell} `)).join("\n"),
  "empty rows and trailing cells": (rows) =>
    csv(
      rows.flatMap((row) => [
        [...row, "", ""],
        ["", "", ""],
      ]),
    ),
  "a title": (rows) => csv([["Hall 2, as built", "", ""], [], ...rows], ";"),
  "a title with quotes": (rows) => `"Hall 2" as built\n${csv(rows)}`,
  "comment lines": (rows) => csv([["# draft"], ...rows, ["# end"]]),
  "no-break spaces": (rows) => csv(rows).replaceAll(" ", "\u00a0"),
  "decomposed accents": (rows) => csv(rows).normalize("NFD"),
  "capital headings": ([first, ...rest], name) =>
    csv([
      hasHeader(name) ? first.map((cell) => cell.replace(/[a-z]/g, (letter) => letter.toUpperCase())) : first,
      ...rest,
    ]),
  "columns in another order": (rows, name) => csv(hasHeader(name) ? rows.map((row) => row.toReversed()) : rows),
  "dashes in empty cells": (rows) => csv(eachCell(rows, (cell) => cell || "-")),
  "a repeated header": (rows, name) => csv(hasHeader(name) ? [...rows, rows[0]] : rows),
};

describe.each(Object.entries(SAMPLES))("%s", (_format, [contents, options]) => {
  const names = Object.keys(contents);
  const expectSame = async (save) => {
    const expected = JSON.stringify(await read(contents, options));
    for (const name of names) {
      expect(JSON.stringify(await read({ ...contents, [name]: save(name) }, options)), name).toBe(expected);
    }
  };
  for (const [variant, save] of Object.entries(TEXT_VARIANTS)) {
    it(`reads the same with ${variant}`, () => expectSame((name) => save(contents[name])));
  }
  for (const [variant, save] of names[0] in ROWS ? Object.entries(TABLE_VARIANTS) : []) {
    it(`reads the same with ${variant}`, () => expectSame((name) => save(ROWS[name], name)));
  }
});

describe("encodings", () => {
  it("says when it assumed Windows-1252 or skipped a title", async () => {
    const paths = iconv.encode(`Hall 2\n${csv(ROWS.paths)}`, "windows-1252");
    expect(await warningsOf({ paths }, TIMES)).toEqual([
      expect.stringContaining('paths: read as Windows-1252, which gives "Säge 1"'),
      'paths: line 1: skipped "Hall 2" as a title.',
    ]);
  });

  it.each([
    ["windows-1251", "Станок"],
    ["cp850", "Säge"],
    ["shift_jis", "搬送装置"],
  ])("does not take %s for Windows-1252, and reads it when told", async (encoding, name) => {
    const paths = iconv.encode(`f1,a,s,b\nf2,a,s,${name}\n`, encoding);
    expect(await refusal(read({ paths }, TIMES))).toMatch(/^paths: line 2: .*the option encoding/);
    expect((await read({ paths }, { ...TIMES, encoding })).flows[1].path[2]).toBe(name);
  });

  it.each([
    ["is not UTF-8 throughout", Buffer.concat([Buffer.from("f1,Säge,s,b\n"), Buffer.from("f2,Säge,s,b", "latin1")])],
    ["is not valid utf-16le", iconv.encode("\ufefff1,a,s,b2", "utf-16le").subarray(0, -1)],
    ["damaged or cut short", Buffer.from("PK\x03\x04\x14\x00")],
    ["damaged or cut short", Buffer.from("d0cf11e0a1b1", "hex")],
    ["holds a NUL character", Buffer.from("f1,plc,switch,drive\0")],
    ["the file is empty", Buffer.from("\ufeff\r\n")],
  ])("refuses with: %s", async (message, paths) => {
    expect(await refusal(read({ paths }, TIMES))).toContain(message);
  });
});
