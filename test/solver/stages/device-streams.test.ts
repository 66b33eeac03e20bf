import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { along, problemOf, SOLVERS } from "../../support/problems.ts";
import { expectReleasedShape } from "../../support/released-schema.ts";

const OPTIONS = { iterations: 100, timeLimitSeconds: 1000, strategy: "none" };
const FIRST_ANSWER = { "min-disabled-flows": { gapLimit: 1 } };
const SETTINGS = { cycleNs: 100_000, deployment: { streams: true } };
const DIAMOND = "a-s1-s2-s4-c b-s1-s3-s4";
const toC = (id, source, fields = {}) => ({ id, source, destinations: ["c"], wireBytes: 500, ...fields });

describe.each(SOLVERS)("talkers with one address, with the %s solver", (solver) => {
  const options = { ...OPTIONS, solver };
  const address = { destinationMac: "02:00:00:00:00:0c" };
  const flows = [toC("f", "a", address), toC("g", "b", { destinationMac: "02-00-00-00-00-0C" })];

  it("stay together, also after a failure", async () => {
    const schedule = await plan(problemOf(`${DIAMOND} s1-s4`, flows, SETTINGS), options);
    const next = await add(schedule, { version: 1, updateLinks: [{ from: "s1", to: "s4", down: true }] }, options);
    const [f, g] = next.flows.map(({ route }) => route.slice(1));
    expect(f).toEqual(g);
    await exportSchedule(next, "yang-json");
  });

  it("lose the less important one if their routes must part", async () => {
    const apart = [along("f", "a-s1-s2-s4-c", address), along("g", "b-s1-s3-s4-c", { ...address, importance: 2 })];
    const { rejected } = expectReleasedShape(
      await plan(problemOf(DIAMOND, apart, SETTINGS), { ...options, stageLimits: FIRST_ANSWER }),
    );
    const message = expect.stringMatching(/"s1" cannot send them out of different ports/);
    expect(rejected).toMatchObject([{ id: "f", reason: "no-route", message }]);
  });
});
