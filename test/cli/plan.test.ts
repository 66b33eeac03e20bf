import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { chmodSync, lstatSync, mkdirSync, statSync, symlinkSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { generate, verify } from "../../shared/index.ts";
import { crowded, oneLink } from "../engine/advice/cases.ts";
import { COMMAND, workspace } from "./run.ts";

const QUICK = "--iterations 2000 --threads 1 --time-limit 10000";
const pair = oneLink([{ id: "x" }, { id: "y" }]);
const idsOf = (flows) => flows.map(({ id }) => id);

const EARLIER = JSON.stringify({ version: 1, nodes: [], links: [], flows: [], rejected: [], moved: [], stages: [] });

describe("plan", () => {
  it("writes a valid schedule and a summary, and is quiet on a piped standard error", () => {
    const { tsnplan, json, list } = workspace({ "p.json": pair });
    const { code, stdout, stderr } = tsnplan(`plan p.json -o s.json ${QUICK}`);
    expect([code, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(
      /^Admitted 2 of 2 flows\.\n[^]*max-freeblock +10 +10 +0% .* optimal\n[^]*wrote s\.json\.\n$/,
    );
    expect(verify(json("s.json"), pair).faults).toEqual([]);
    expect(list()).toEqual(["p.json", "s.json"]);
  });

  it("exits 3 with rejections, and prints nothing but JSON with --json", () => {
    const { tsnplan } = workspace({ "p.json": crowded() });
    const { code, stdout } = tsnplan(`plan p.json -o s.json --json ${QUICK}`);
    expect(code).toBe(3);
    expect(JSON.parse(stdout)).toMatchObject({
      output: "s.json",
      admitted: 2,
      added: 0,
      rejected: [{ id: "long", reason: "blocked" }],
      moved: [],
      stages: [{ objective: "min-disabled-flows", value: 1 }],
    });
    expect(tsnplan("verify s.json").code).toBe(0);
  });

  it("takes --max-shift -1", async () => {
    const { run, json } = workspace({ "p.json": crowded() });
    const { code, stdout } = await run(`plan p.json -o s.json --max-shift -1 ${QUICK}`);
    expect([code, json("s.json").request.maxShiftNs]).toEqual([0, -1]);
    expect(stdout).toContain("Kept 2 running flows; 2 moved, by at most 7 ns.");
  });

  it("reads a path CSV with a start config", async () => {
    const { run, json } = workspace({ "p.csv": "x,a,s,b\ny,a,s,b\n", "start.csv": "x,500,0\n" });
    const delays = "--cycle 0.1ms --transmission 800 --propagation 200 --processing 2us";
    expect((await run(`plan p.csv --start-config start.csv -o s.json ${delays} ${QUICK}`)).code).toBe(0);
    expect(json("s.json")).toMatchObject({ cycleNs: 100_000, flows: [{ startNs: 500 }, {}], added: ["y"] });
  });

  it.each([
    ["plan p.json", /--output/],
    ["plan missing.json -o s.json", /missing\.json: cannot be read: no such file/],
    ["plan . -o s.json", /cannot be read: it is a folder/],
    ["plan misspelt.json -o s.json", /misspelt\.json: .*periodNs/],
    ["plan twice.json -o s.json", /twice\.json: flow "x": duplicate id/],
    ["plan p.json -o s.json --strategy fast", /min-flowspan, max-freeblock/],
    ["plan p.json -o s.json --time-limit 0", /--time-limit/],
    ["plan p.json -o s.json --stratgy none", /Did you mean --strategy/],
    ["paln", /Did you mean plan/],
    ["", /Usage: tsnplan/],
  ])("exits 2 and leaves every file alone on `%s`", async (line, pattern) => {
    const { run, list, text } = workspace({
      "p.json": pair,
      "misspelt.json": oneLink([{ id: "x", perodNs: 5 }]),
      "twice.json": oneLink([{ id: "x" }, { id: "x" }]),
      "s.json": EARLIER,
    });
    const before = list();
    expect(await run(line)).toEqual({ code: 2, stdout: "", stderr: expect.stringMatching(pattern) });
    expect([list(), text("s.json")]).toEqual([before, EARLIER]);
  });

  it.each(["no/such/s.json", "folder", "p.json/s.json", "new/"])(
    "finds that %s is unwritable first of all",
    async (output) => {
      const { run, path } = workspace({ "p.json": "not even a problem" });
      mkdirSync(path("folder"));
      const { code, stderr } = await run(`plan p.json -o ${output}`);
      expect([code, stderr.startsWith(`error: ${output}: `)]).toEqual([2, true]);
    },
  );

  it("keeps ids from steering the terminal", async () => {
    const id = "\x1b[2J\x9b\n\u202e";
    const { run } = workspace({ "p.json": crowded({}, { id }) });
    const printed = [await run(`plan p.json -o s.json ${QUICK}`), await run(`plan p.json -o s.json --json ${QUICK}`)];
    for (const { stdout } of printed) expect(stdout.replaceAll("\n", "")).not.toMatch(/[\p{Cc}\u202e]/u);
    expect(JSON.parse(printed[1].stdout).rejected[0].id).toBe(id);
  });

  it("reads from a pipe", () => {
    const { folder, json } = workspace({ "p.json": pair });
    const script = `cat p.json | "$0" "$1" plan /dev/stdin -o s.json ${QUICK}`;
    expect(spawnSync("sh", ["-c", script, process.execPath, COMMAND], { cwd: folder }).status).toBe(0);
    expect(idsOf(json("s.json").flows)).toEqual(["x", "y"]);
  });

  it("shows progress on a terminal, and writes the best schedule so far on Ctrl-C", async () => {
    const { problem } = generate({ flows: 300 });
    const { folder, json } = workspace({ "p.json": problem, "terminal.cjs": "process.stderr.isTTY = true;" });
    const args = ["--require", "./terminal.cjs", COMMAND, ..."plan p.json -o s.json --time-limit 3600".split(" ")];
    const child = spawn(process.execPath, args, { cwd: folder, env: { TERM: "xterm" }, timeout: 100_000 });
    let progress = "";
    child.stderr.on("data", (chunk) => {
      progress += chunk;
      if (!child.killed && progress.includes("max-freeblock")) child.kill("SIGINT");
    });
    const [code] = await once(child, "close");
    expect(progress).toMatch(/\r +[\d.]+ s {2}max-freeblock {2}best [\d,]+ {2}bound [\d,]+/);
    expect([code, json("s.json").stages.at(-1).status]).toEqual([0, "interrupted"]);
    expect(verify(json("s.json"), problem).faults).toEqual([]);
  });
});

describe("add", () => {
  const change = { version: 1, add: [{ id: "z", path: ["a", "b"] }] };
  async function running() {
    const space = workspace({ "p.json": pair, "c.json": change });
    expect((await space.run(`plan p.json -o s.json ${QUICK}`)).code).toBe(0);
    return space;
  }

  it("replaces its input in one step, through a link and with its permissions", async () => {
    const { run, json, path, list } = await running();
    const before = { flows: json("s.json").flows, inode: statSync(path("s.json")).ino };
    chmodSync(path("s.json"), 0o640);
    symlinkSync("s.json", path("current.json"));
    expect((await run(`add current.json c.json -o current.json ${QUICK}`)).code).toBe(0);
    expect(json("s.json").flows).toEqual([...before.flows, expect.objectContaining({ id: "z" })]);
    expect(lstatSync(path("current.json")).isSymbolicLink()).toBe(true);
    expect(statSync(path("s.json")).mode & 0o777).toBe(0o640);
    expect(statSync(path("s.json")).ino).not.toBe(before.inode);
    expect(list()).toEqual(["c.json", "current.json", "p.json", "s.json"]);
  });

  it("removes flows, with or without a change", async () => {
    const { run, json } = await running();
    expect((await run(`add s.json c.json --remove x -o s.json ${QUICK}`)).stdout).toContain("Removed 1 flow.");
    expect(idsOf(json("s.json").flows)).toEqual(["y", "z"]);
    expect((await run(`add s.json --remove y --remove z -o s.json ${QUICK}`)).code).toBe(0);
    expect(json("s.json").flows).toEqual([]);
  });

  it("refuses bad changes, and names the file at fault", async () => {
    const { run, write, text } = await running();
    const before = text("s.json");
    write("again.json", { version: 1, add: [{ id: "x", path: ["a", "b"] }] });
    write("lost.json", { version: 1, add: [{ id: "z", path: ["a", "nowhere"] }] });
    for (const [line, pattern] of [
      ["s.json", /no change is given/],
      ["s.json --remove q", /--remove: the schedule has no flow "q"/],
      ["s.json --retry x", /--retry: the schedule has no pending flow "x"/],
      ["s.json again.json", /again\.json: .*already running/],
      ["s.json lost.json", /lost\.json: .*no node "nowhere"/],
      ["c.json s.json", /c\.json: it is a change/],
    ]) {
      expect(await run(`add ${line} -o s.json`)).toMatchObject({ code: 2, stderr: expect.stringMatching(pattern) });
    }
    expect(text("s.json")).toBe(before);
  });

  it("refuses a schedule that fails verification, as verify does", async () => {
    const { run, write, json, list } = await running();
    const schedule = json("s.json");
    schedule.flows.find(({ startNs }) => startNs === 10).startNs = 9;
    write("s.json", schedule);
    for (const line of ["verify s.json", "add s.json c.json -o next.json"]) {
      expect(await run(line)).toMatchObject({ code: 1, stderr: expect.stringContaining("collide at 9 ns") });
    }
    expect(list()).not.toContain("next.json");
    const { code, stdout } = await run("verify s.json --json");
    expect([code, JSON.parse(stdout).valid]).toEqual([1, false]);
  });
});

describe("the other commands", () => {
  it("generate writes a problem, a change and a witness that verify holds against the problem", async () => {
    const { run, json } = workspace();
    expect((await run("generate -o p.json --flows 30 --change-flows 5 --change c.json --witness w.json")).code).toBe(0);
    expect([json("p.json").flows.length, json("c.json").add.length]).toEqual([30, 5]);
    expect((await run("verify w.json")).stdout).toContain("w.json is valid: 35 flows admitted");
    const againstPart = await run("verify w.json --problem p.json");
    expect(againstPart).toMatchObject({ code: 1, stderr: expect.stringContaining("with 5 faults") });
    expect((await run("generate -o p.json --change c.json")).code).toBe(2);
  });

  it("each has help", async () => {
    const { run } = workspace();
    const names = [...(await run("--help")).stdout.matchAll(/^ {2}(\w+) \[options\]/gm)].map(([, name]) => name);
    expect(names).toEqual(expect.arrayContaining(["plan", "add", "verify", "export", "report"]));
    for (const name of names) {
      expect(await run(`${name} --help`)).toMatchObject({
        code: 0,
        stdout: expect.stringContaining(`tsnplan ${name}`),
      });
    }
  });
});
