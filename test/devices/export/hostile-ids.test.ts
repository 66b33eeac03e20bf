import { parse } from "csv-parse/sync";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { fileStems } from "../../../shared/devices/export/node-files.ts";
import { interfacesOf, rowsOf } from "../gates/exported.ts";
import { HOSTILE_IDS, hostileSchedule, scheduleOf } from "../gates/schedules.ts";
import { runWithStandIns, wordsOf } from "./stand-ins.ts";

const schedule = hostileSchedule();
const fileOf = async (format, node) =>
  (await exportSchedule(schedule, format)).files.find((file) => file.node === node);

describe("ids stay text", () => {
  it.each(["csv", "tsnkit"])("in %s: no cell is a formula, whatever the spreadsheet splits at", async (format) => {
    const { files } = await exportSchedule(schedule, format);
    const cells = files.flatMap(({ content }) => parse(content, { delimiter: [",", ";", "\t"] }).flat());
    expect(cells).toContain("'=1+1");
    expect(cells.filter((cell) => /^\s*[=+\-@]/.test(cell))).toEqual([]);
  });

  it("in csv: dropping a leading apostrophe gives the id back", async () => {
    const { files } = await exportSchedule(schedule, "csv");
    expect(rowsOf(files, "offsets.csv").map(({ id }) => id.replace(/^'/, ""))).toEqual(HOSTILE_IDS);
  });

  it("in tsnkit: the files that the simulator evaluates hold only numbers", async () => {
    const { files } = await exportSchedule(schedule, "tsnkit");
    for (const { content } of files.filter(({ name }) => name !== "ids.csv")) {
      expect(content.slice(content.indexOf("\n"))).toMatch(/^[\d\n", ()[\]]+$/);
    }
  });

  it("in yang-json", async () => {
    const names = interfacesOf((await fileOf("yang-json", "hub")).content).map(({ name }) => name);
    expect(names.toSorted()).toEqual([...HOSTILE_IDS, "end"].toSorted());
  });

  it("in yang-xml", async () => {
    const { content } = await fileOf("yang-xml", "hub");
    for (const text of ["&lt;/script&gt;", "&amp;lt;", "&amp;x;", "]]&gt;", "cr&#13;x"]) {
      expect(content).toContain(`<name>${text}</name>`);
    }
  });

  it.skipIf(process.platform === "win32")(
    "in a shell, which takes each port as one word, and refuses one with white space",
    async () => {
      const { content } = await fileOf("taprio", "talker");
      expect(wordsOf(content)).toEqual({ words: expect.arrayContaining(HOSTILE_IDS), created: [] });
      expect(runWithStandIns(content)).toMatchObject({ status: 2, commands: [], created: [] });
      expect((await exportSchedule(schedule, "taprio")).warnings).toContainEqual(
        expect.stringContaining("No Linux interface"),
      );
    },
  );

  it.each([
    ["yang-xml", "a\u0001"],
    ["yang-json", "a\ud800"],
    ["yang-xml", "a\uffff"],
    ["taprio", "a\0b"],
  ])("or are refused where %s cannot hold them", async (format, id) => {
    const unwritable = scheduleOf([{ id: "f", path: ["a", "s", id], startNs: 0 }]);
    await expect(exportSchedule(unwritable, format)).rejects.toThrow("Name it with fromPort or toPort.");
  });
});

describe("file names", () => {
  it("are the id wherever that is safe", () => {
    const plain = ["s1", "007", "Säge 1", "sw-1.hall_2", "__proto__"];
    expect(fileStems(plain)).toEqual(plain);
    expect(fileStems(["../x", "-rf", "$(x)", "NUL", "com1.a"])).toEqual([
      "%2E.%2Fx",
      "%2Drf",
      "%24%28x%29",
      "%4EUL",
      "%63om1.a",
    ]);
  });

  it("are plain, short and distinct on a file system that is blind to case and Unicode form", () => {
    const unit = fc.constantFrom(
      ...Array.from("aAßsSẞ/\\.%2Ff~ :\0ÅÅå각𝒜"),
      "\u1100\u1161\u11a8",
      "\ud800",
      "\ufffd",
      "x".repeat(90),
    );
    fc.assert(
      fc.property(fc.uniqueArray(fc.string({ unit, minLength: 1, maxLength: 2 }), { size: "+2" }), (ids) => {
        const stems = fileStems([...new Set([...ids, ...HOSTILE_IDS])]);
        expect(stems.filter((stem) => /^[.-]|[/\\:*?"<>|\p{Cc}]/u.test(stem) || Buffer.byteLength(stem) > 200)).toEqual(
          [],
        );
        expect(new Set(stems.map((stem) => stem.normalize("NFD").toUpperCase())).size).toBe(stems.length);
        expect(new Set(stems.map((stem) => stem.normalize("NFD").toLowerCase())).size).toBe(stems.length);
      }),
      { seed: 5, numRuns: 50 },
    );
  });
});
