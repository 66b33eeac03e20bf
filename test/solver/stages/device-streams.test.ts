import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { along, problemOf, refined, SOLVERS } from "../../support/problems.ts";
import { expectReleasedShape } from "../../support/released-schema.ts";

const OPTIONS = { iterations: 100, timeLimitSeconds: 1000, strategy: "none" };
const FIRST_ANSWER = { "min-disabled-flows": { gapLimit: 1 } };
const SETTINGS = { cycleNs: 100_000, deployment: { streams: true } };
const DIAMOND = "a-s1-s2-s4-c b-s1-s3-s4";
const toC = (id, source, fields = {}) => ({ id, source, destinations: ["c"], wireBytes: 500, ...fields });

describe("talkers with one address", () => {
  const options = OPTIONS;
  const address = { destinationMac: "02:00:00:00:00:0c" };
  const flows = [toC("f", "a", address), toC("g", "b", { destinationMac: "02-00-00-00-00-0C" })];

  it("stay together, also after a failure", async () => {
    const schedule = await plan(problemOf(`${DIAMOND} s1-s4`, flows, SETTINGS), options);
    const next = await add(schedule, { version: 1, updateLinks: [{ from: "s1", to: "s4", down: true }] }, options);
    const [f, g] = next.flows.map(({ route }) => route.slice(1));
    expect(f).toEqual(g);
    await exportSchedule(next, "yang-json");
  });

  it.each(SOLVERS)("lose the less important one if their routes must part, with the %s solver", async (solver) => {
    const apart = [along("f", "a-s1-s2-s4-c", address), along("g", "b-s1-s3-s4-c", { ...address, importance: 2 })];
    const { rejected } = expectReleasedShape(
      await plan(problemOf(DIAMOND, apart, SETTINGS), { ...options, solver, stageLimits: FIRST_ANSWER }),
    );
    const message = expect.stringMatching(/"s1" cannot send them out of different ports/);
    expect(rejected).toMatchObject([{ id: "f", reason: "no-route", message }]);
  });
});

describe("a switch that YANG configures", () => {
  const options = { ...OPTIONS, stageLimits: FIRST_ANSWER };
  const redundant = [toC("r", "a", { redundancy: 2 }), toC("f", "b")];
  const diamond = (flows, id, device) => refined(problemOf(DIAMOND, flows, SETTINGS), { [id]: { device } });
  const NXP = { profile: "nxp-netconf", manualForwarding: true };
  const POLICING = { ...NXP, policing: "frame-end", bridgeAddress: "02:00:00:00:00:01" };

  it.each(["s1", "s4"])("without 802.1CB rejects a flow whose routes part or meet there: %s", async (id) => {
    const schedule = await plan(diamond(redundant, id, { yangRevision: "2020" }), options);
    const message = expect.stringMatching(`"${id}".*has no 802.1CB`);
    expect(schedule.rejected).toMatchObject([{ id: "r", reason: "no-route", message }]);
    await exportSchedule(schedule, "yang-json");
  });

  it("without 802.1CB passes a copy on, and is not simulated as doing more", async () => {
    const schedule = await plan(diamond(redundant, "s2", NXP), options);
    expect(schedule.rejected).toEqual([]);
    await expect(simulate(refined(schedule, { s1: { device: NXP } }))).rejects.toThrow("has no 802.1CB");
  });

  it.each(["s2", "s3"])("is avoided by a period that its stream gates do not take: %s", async (id) => {
    const schedule = await plan(
      diamond([toC("f", "a", { periodNs: 4000, wireBytes: 84, maxLatencyNs: 9000 })], id, POLICING),
      options,
    );
    expect(schedule.flows[0].route.flat()).not.toContain(id);
  });

  it("takes one of two flows that it cannot police apart", async () => {
    const address = { destinationMac: "02:00:00:00:00:0c" };
    const schedule = await plan(diamond([toC("f", "a", address), toC("g", "b", address)], "s1", POLICING), options);
    expect(schedule.rejected).toMatchObject([{ message: expect.stringMatching("cannot police") }]);
  });

  it("is refused at once if its settings cannot be exported", async () => {
    const problem = diamond([toC("f", "a")], "s2", { profile: "nxp-netconf" });
    await expect(plan(problem, options)).rejects.toThrow(/"s2".*manualForwarding/s);
  });
});
