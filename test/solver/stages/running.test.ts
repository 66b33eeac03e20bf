import { expect, it } from "vitest";
import { plan } from "../../../shared/index.ts";
import { along, between, problemOf, REPEATABLE } from "../../support/problems.ts";

const running = (fields) => along("x", "a-s1-s2-b", { startNs: 4000, ...fields });

it.each([
  ["startNs", "conflicting-values", running({ startNs: 500 })],
  ["startNs", "conflicting-values", running({ startNs: 9999 })],
  ["maxLatencyNs", "conflicting-values", running({ maxLatencyNs: 1 })],
  ["queue", "conflicting-values", running({ queue: 1 })],
  ["waitsNs", "conflicting-values", running({ waitsNs: [0, 5, 0] })],
  ["unreachable", "conflicting-values", running({ unreachable: ["b"] })],
  ["unreachable", "conflicting-values", running({ unreachable: ["s3"], startNs: undefined })],
  ["route", "missing-value", between("x", "a", "b", { startNs: 4000 })],
])("a flow that cannot be running as it says is refused at its %s (%#)", async (field, code, flow) => {
  const problem = problemOf("a-s1-s2-b s1-s3-s2", [along("w", "a-s1", { startNs: 0 }), flow]);
  await expect(plan(problem, REPEATABLE)).rejects.toMatchObject({ code, path: ["flows", 1, field], id: "x" });
});
