import { appendFileSync, copyFileSync, mkdirSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { checkWritable, writeFileAtomic } from "../../cli/files.ts";
import { NATIVE } from "../io/samples.ts";
import { workspace } from "./run.ts";

const PLAN = "plan plant.json --strategy none --time-limit 10000 -o";

/** A plant and its schedule, and those of the same plant with another cycle. */
async function planned() {
  const space = workspace({ "plant.json": NATIVE, "other.json": { ...NATIVE, cycleNs: 200_000 } });
  await space.run(`${PLAN} s.json`);
  await space.run("plan other.json --strategy none --time-limit 10000 -o t.json");
  return space;
}

describe("an output that names a file of another kind", () => {
  it.each([
    PLAN,
    "add s.json --remove cut -o",
    "improve s.json --iterations 1 -o",
    "sync s.json plant.json -o",
    "sync s.json plant.json --change",
    "report s.json -o",
    "convert s.json --format json -o",
    "generate --flows 2 -o",
    "generate --flows 2 -o new.json --witness",
    "generate --flows 2 -o new.json --change-flows 1 --change",
  ])("is refused by %s, until the file is moved away", async (command) => {
    const { run, path, write, list } = await planned();
    await run("init master.xlsx");
    write("notes.html", "<!doctype html><p>ours</p>");
    for (const name of ["master.xlsx", "notes.html"]) {
      const [before, names] = [readFileSync(path(name)), list()];
      expect(await run(`${command} ${name}`)).toMatchObject({
        code: 2,
        stderr: expect.stringContaining("move the file away"),
      });
      expect([readFileSync(path(name)), list()]).toEqual([before, names]);
    }
    renameSync(path("notes.html"), path("moved.html"));
    expect((await run(`${command} notes.html`)).code).toBe(0);
  });

  it("is refused where both are JSON", async () => {
    const { run, write } = await planned();
    write("ci.json", '{\n  "version": 1,\n  "stages": []\n}');
    for (const line of [`${PLAN} other.json`, `${PLAN} ci.json`, "convert plant.json -o s.json"]) {
      expect((await run(line)).code, line).toBe(2);
    }
  });

  it("replaces a text of tsnplan's own, unless that is edited", async () => {
    const { run, path, list } = await planned();
    for (const name of ["same", "edited"]) await run(`convert plant.json -o ${name}.json`);
    appendFileSync(path("edited.json"), "\n");
    expect([(await run(`${PLAN} same.json`)).code, (await run(`${PLAN} edited.json`)).code]).toEqual([0, 2]);
    expect(list().filter((name) => name.includes("bak"))).toEqual([]);
  });

  it("leaves a folder of fallbacks as it was", async () => {
    const { run, path, write, text } = workspace();
    for (const line of [
      "init ring.xlsx",
      "plan ring.xlsx --strategy none --time-limit 10000 -o s.json",
      "contingency s.json --time-limit 10000 -o f",
    ])
      await run(line);
    const [names, index] = [readdirSync(path("f")), text("f/index.json")];
    write(`f/${names.at(-1)}`, "mine");
    expect((await run("contingency s.json --time-limit 10000 -o f")).code).toBe(2);
    expect([readdirSync(path("f")), text("f/index.json"), text(`f/${names.at(-1)}`)]).toEqual([names, index, "mine"]);
  });
});

describe("a file of the output's kind", () => {
  it.each([
    ["convert $ -o out/p.xlsx", "p.xlsx", "p.1.bak.xlsx"],
    ["convert $ -o out/p.json", "p.json", "p.json.1.bak"],
    ["convert $ -o out/", "settings.csv", "settings.csv.1.bak"],
    ["report $ -o out/r.html", "r.html", "r.html.1.bak"],
    ["export $ --format csv -o out", "gates.csv", "gates.csv.1.bak"],
    ["contingency $ --time-limit 10000 -o out", "index.json", "index.json.1.bak"],
    ["sync $ plant.json --change out/c.json", "c.json", "c.json.1.bak"],
    ["init out/ --force", "flows.csv", "flows.csv.1.bak"],
  ])("is replaced by %s, and kept as a copy once it is edited", async (command, name, copy) => {
    const { run, path } = await planned();
    mkdirSync(path("out"));
    const on = (schedule) => run(command.replace("$", schedule));
    await on("s.json");
    const names = readdirSync(path("out"));
    expect((await on("t.json")).code).toBe(0);
    expect(readdirSync(path("out"))).toEqual(names);

    appendFileSync(path(`out/${name}`), "\n");
    const edited = readFileSync(path(`out/${name}`));
    expect(await on("s.json")).toMatchObject({ code: 0, stderr: expect.stringContaining(copy) });
    expect(readdirSync(path("out")).sort()).toEqual([...names, copy].sort());
    expect(readFileSync(path(`out/${copy}`))).toEqual(edited);
  });

  it("never takes the place of an earlier copy", async () => {
    const { run, write, text } = await planned();
    for (const cycleNs of [1, 2]) {
      write("p.json", { ...NATIVE, cycleNs });
      await run("convert s.json -o p.json");
    }
    expect([1, 2].map((count) => JSON.parse(text(`p.json.${count}.bak`)).cycleNs)).toEqual([1, 2]);
  });

  it("is replaced if it is a schedule from anywhere, and kept if that has a note in it", async () => {
    const { run, path, write, json, list } = await planned();
    copyFileSync(path("t.json"), path("copied.json"));
    write("compact.json", json("t.json"));
    writeFileSync(path("wide.json"), `\ufeff${JSON.stringify(json("t.json"))}`, "utf16le");
    write("noted.json", { ...json("t.json"), note: "approved" });
    for (const name of ["copied", "compact", "wide", "noted"]) expect((await run(`${PLAN} ${name}.json`)).code).toBe(0);
    expect(list().filter((name) => name.includes("bak"))).toEqual(["noted.json.1.bak"]);
  });

  it("is kept if a note is added between the check and the writing", async () => {
    const { path, write, json, text, list } = await planned();
    checkWritable(path("s.json"));
    write("s.json", { ...json("s.json"), note: "approved" });
    writeFileAtomic(path("s.json"), text("t.json"));
    expect(list()).toContain("s.json.1.bak");
  });

  it("is kept, unless it stays the same, where no record can be made", async () => {
    const { run, path, list } = await planned();
    vi.stubEnv("XDG_CACHE_HOME", path("plant.json"));
    onTestFinished(() => void vi.unstubAllEnvs());
    for (const schedule of ["s", "s", "t"]) expect((await run(`convert ${schedule}.json -o p.json`)).code).toBe(0);
    expect(list().filter((name) => name.includes("bak"))).toEqual(["p.json.1.bak"]);
  });
});
