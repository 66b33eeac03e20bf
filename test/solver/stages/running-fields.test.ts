import { expect, it } from "vitest";
import { plan } from "../../../shared/index.ts";
import { between, pathOf, problemOf, REPEATABLE, refined } from "../../support/problems.ts";

const planned = (fields, cables = "a-s1-b s1-c") =>
  plan(refined(problemOf(cables, [between("f", "a", "b", fields)]), { "s1-c": { down: true } }), REPEATABLE);

it.each([
  ["a new flow with listeners that are cut off", { unreachable: ["c"] }, /"c" as unreachable, and is not running/],
  ["a listener that is both served and cut off", { startNs: 0, unreachable: ["b"] }, /"b" is listed as unreachable/],
  ["a start outside the window, while another link is down", { startNs: 9500 }, /it must start between/],
])("refuses %s as bad input", async (_, fields, message) => {
  await expect(planned(fields)).rejects.toMatchObject({ name: "InputError", message: expect.stringMatching(message) });
});

it("takes a running flow without a route in the same way while another link is down", async () => {
  expect(pathOf(await planned({ startNs: 700 }), "f")).toBe("a-s1-b");
  await expect(planned({ startNs: 700 }, "a-s1-b s1-c s1-s2-b")).rejects.toThrow("has no route");
});
