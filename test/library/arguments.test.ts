import { expect, it, vi } from "vitest";
import { DeviceError } from "../../shared/devices/remote/channel.ts";
import { Ssh } from "../../shared/devices/remote/ssh.ts";
import * as library from "../../shared/index.ts";
import { isRecord } from "../../shared/model/first-issue.ts";
import { between, problemOf, REPEATABLE, refined } from "../support/problems.ts";

const { InputError, LiveNetwork } = library;
const QUICK = { ...REPEATABLE, threads: 1 };
const problem = problemOf("a-s-b", [between("x", "a", "b")], { cycleNs: 100_000 });
const schedule = await library.plan(problem, QUICK);
const change = { version: 1, add: [between("y", "a", "b")] };
const fileOf = (document) => ({ name: "file.json", bytes: Buffer.from(JSON.stringify(document)) });
const network = new LiveNetwork(schedule);
const addressed = refined(problem, { s: { device: { address: "ssh://s" } } });
vi.spyOn(Ssh.prototype, "open").mockRejectedValue(new DeviceError("it does not answer"));
const callables = { ...library, apply: network.apply.bind(network), flow: network.flow.bind(network) };

/** Arguments that are right, for every call. */
const CALLS = {
  plan: [problem, QUICK],
  add: [schedule, change, QUICK],
  sync: [schedule, problem, QUICK],
  syncChange: [schedule, problem, {}],
  checkChange: [schedule, change],
  reviewChange: [schedule, change],
  improve: [schedule, QUICK],
  explain: [schedule, "x", QUICK],
  capacity: [schedule, { source: "a", destinations: ["b"], wireBytes: 5000 }, QUICK],
  contingency: [schedule, { signal: AbortSignal.abort() }],
  verify: [schedule, problem],
  verifyAfter: [schedule, schedule, { version: 1 }],
  readProblem: [[fileOf(problem)], {}],
  readChange: [[fileOf(change)], {}],
  readSchedule: [fileOf(schedule)],
  formatJson: [problem],
  toProblem: [schedule, {}],
  toTables: [schedule, {}],
  toWorkbook: [schedule, {}],
  exportSchedule: [schedule, "csv", {}, schedule],
  diffSchedules: [schedule, schedule, {}],
  discover: [["ssh://s"], {}],
  checkCables: [addressed, {}],
  deploy: [{ ...schedule, nodes: addressed.nodes }, {}],
  simulate: [schedule, {}],
  bytesOf: [{ name: "a.csv", content: "text" }],
  renderReport: [schedule, {}],
  generate: [{ flows: 2 }],
  LiveNetwork: [schedule],
  apply: [{ version: 1 }, QUICK],
  flow: ["x"],
};
const WRONG = [
  null,
  7,
  7n,
  true,
  Symbol("odd"),
  () => {},
  [7],
  "",
  { signal: 7 },
  { onProgress: "soon" },
  { retryAll: 7 },
  Object.create(null, { odd: { value: 7, enumerable: true } }),
];
/** A released way to leave an argument out, text that is no flow's id, and objects in which unknown fields do no harm. */
const isAllowed = (name, at, value) =>
  (name === "verify" && at === 1 && !value) ||
  (/^read(Problem|Change)/.test(name) && at === 1 && isRecord(value)) ||
  (name === "flow" && value === "") ||
  (name === "formatJson" && typeof value === "object" && value !== null);

async function outcomeOf(name, args) {
  try {
    await (name === "LiveNetwork" ? new LiveNetwork(...args) : callables[name](...args));
    return undefined;
  } catch (error) {
    // The arguments have passed, and the device is not there.
    return error instanceof library.DeployError ? undefined : error;
  }
}

it("knows every call of the library", () => {
  const functions = Object.keys(library).filter((name) => !/Error/.test(name));
  expect(Object.keys(CALLS)).toEqual(expect.arrayContaining(functions));
});

it.each(Object.keys(CALLS))("%s answers any wrong argument with an InputError that names no flag", async (name) => {
  const args = CALLS[name];
  expect(await outcomeOf(name, args)).toBeUndefined();
  const surprises = [];
  for (const at of args.keys()) {
    for (const [which, value] of [...WRONG, ...(at === 0 && name !== "generate" ? [undefined] : [])].entries()) {
      const error = await outcomeOf(name, args.with(at, value));
      const isRight = error
        ? error instanceof InputError && !/--\w|tsnplan \w+ [A-Z]/.test(error.message)
        : isAllowed(name, at, value);
      if (!isRight) surprises.push(`argument ${at}, wrong value ${which}: ${error?.stack ?? "accepted"}`);
    }
  }
  expect(surprises).toEqual([]);
});

it("advises options where the command would advise flags", async () => {
  const { rateMbps: _rate, wireBytes: _size, ...defaults } = problem.defaults;
  const unrated = await library.plan({ ...problem, defaults: { ...defaults, transmissionNs: 1000 } }, QUICK);
  await expect(library.exportSchedule(unrated, "taprio")).rejects.toThrow(/`rateMbps`/);
  expect((await library.diffSchedules(unrated, unrated)).warnings.join()).toMatch(/`rateMbps`/);
  await expect(library.add(problem, change)).rejects.toThrow(/Make a schedule from it with `plan`/);
});
