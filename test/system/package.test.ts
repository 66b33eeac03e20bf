import { spawnSync } from "node:child_process";
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, it } from "vitest";
import { ROOT } from "../cli/run.ts";

const INSTALL_MS = 600_000;
const NPM_FLAGS = ["--prefer-offline", "--no-audit", "--no-fund"];

const PROGRAM = `
import { add, InputError, type Problem, plan, renderReport, type Schedule, verify } from "tsnplan";
import problem from "./node_modules/tsnplan/examples/small/problem.json" with { type: "json" };

// The package's types must not need @types/node.
declare const process: { versions: { node: string } };

const schedule: Schedule = await plan(problem as Problem, { solver: "ilp", strategy: "min-flowspan" });
const next = await add(schedule, { version: 1, remove: ["pose"] }, { signal: new AbortController().signal });
// @ts-expect-error: the types are real, and not "any".
const refusal = await plan(problem as Problem, { strategy: "fastest" }).catch((error: unknown) => error);
console.log(JSON.stringify({
  node: process.versions.node.split(".")[0],
  status: schedule.stages[1].status,
  usedHighs: schedule.stages.some((stage) => stage.model.variables !== undefined),
  valid: verify(next).valid,
  flows: next.flows.length,
  refused: refusal instanceof InputError,
  hasReport: (await renderReport(next)).includes("</html>"),
}));
`;

let scratch: string;
let checkout: string;
const nodes = { 20: "", 24: process.execPath };

/** Runs a program with that Node.js first on the path, and none of this project's tools on it. */
function run(cwd, major, program, ...args) {
  const outside = process.env.PATH.split(delimiter).filter((folder) => !folder.includes("node_modules"));
  const inherited = Object.entries(process.env).filter(([name]) => !/^npm_(package|lifecycle|config_local)/.test(name));
  const env = { ...Object.fromEntries(inherited), PATH: [dirname(nodes[major]), ...outside].join(delimiter) };
  const { status, stdout, stderr } = spawnSync(program, args, { cwd, env, encoding: "utf8" });
  if (status !== 0) throw new Error(`${program} ${args.join(" ")} exited with ${status}:\n${stdout}${stderr}`);
  return stdout.trim();
}

beforeAll(() => {
  scratch = mkdtempSync(join(tmpdir(), "tsnplan-package-"));
  nodes[20] = run(scratch, 24, "npm", "exec", "--yes", ...NPM_FLAGS, "--", "node@20", "-p", "process.execPath");
  // A copy, since packing rebuilds dist/, which other tests are using.
  checkout = join(scratch, "checkout");
  const names = run(ROOT, 24, "git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
  for (const name of names.filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, name), join(checkout, name));
  }
  const git = (...args) => run(checkout, 24, "git", "-c", "user.name=test", "-c", "user.email=test@invalid", ...args);
  git("init");
  git("add", ".");
  git("commit", "--no-gpg-sign", "--message", "Copy the project");
}, INSTALL_MS);

afterAll(() => rmSync(scratch, { recursive: true, force: true }));

function tarball() {
  symlinkSync(join(ROOT, "node_modules"), join(checkout, "node_modules"));
  run(checkout, 20, "npm", "pack", "--pack-destination", scratch);
  return join(
    scratch,
    readdirSync(scratch).find((name) => name.endsWith(".tgz")),
  );
}

describe.each([
  ["npm pack", tarball],
  ["a git URL", () => `git+${pathToFileURL(checkout).href}`],
])("the package, installed from %s", (name, source) => {
  let app: string;

  beforeAll(() => {
    app = join(scratch, name);
    mkdirSync(app);
    writeFileSync(join(app, "package.json"), JSON.stringify({ private: true, type: "module" }));
    run(app, 20, "npm", "install", ...NPM_FLAGS, source());
    writeFileSync(join(app, "main.ts"), PROGRAM);
    const strictly = "--strict --module nodenext --target es2023 --resolveJsonModule --outDir . --rootDir .".split(" ");
    run(app, 24, join(ROOT, "node_modules/.bin/tsc"), ...strictly, "main.ts");
  }, INSTALL_MS);

  it("brings its schemas, and not the CDK", () => {
    expect(readdirSync(join(app, "node_modules/tsnplan/schemas"))).toContain("problem.schema.json");
    expect(readdirSync(join(app, "node_modules")).filter((name) => /cdk|constructs/.test(name))).toEqual([]);
  });

  it.each([20, 24])("has a command that runs on Node.js %i", (major) => {
    const tsnplan = (line) => run(app, major, join(app, "node_modules/.bin/tsnplan"), ...line.split(" "));
    const examples = "node_modules/tsnplan/examples";
    const tables = ["nodes", "links", "flows"].map((table) => `${examples}/tables/${table}.csv`).join(" ");
    expect(tsnplan(`plan ${tables} -o tables.json --strategy none`)).toContain("wrote tables.json");
    expect(tsnplan(`plan ${examples}/small/problem.json -o s.json --solver ilp`)).toMatch(/max-freeblock.*optimal/);
    expect(tsnplan(`add s.json ${examples}/small/change.json -o s.json`)).toContain("Admitted 1 of 1 new flow.");
    expect(tsnplan("verify s.json")).toContain("is valid");
    tsnplan(`export s.json --format csv -o csv-${major}`);
    tsnplan(`report s.json -o report-${major}.html`);
    expect(readdirSync(app)).toEqual(expect.arrayContaining([`csv-${major}`, `report-${major}.html`]));
  });

  it.each([20, 24])("has a typed library that runs on Node.js %i", (major) => {
    expect(JSON.parse(run(app, major, "node", "main.js"))).toEqual({
      node: String(major),
      status: "optimal",
      usedHighs: true,
      valid: true,
      flows: 2,
      refused: true,
      hasReport: true,
    });
  });
});
