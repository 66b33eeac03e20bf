import { spawnSync } from "node:child_process";
import { expect, it } from "vitest";
import { ROOT } from "../cli/run.ts";

it("runs the tour, from a first plan to a report", () => {
  const { status, stdout } = spawnSync(process.execPath, ["scripts/tour.ts"], { cwd: ROOT, encoding: "utf8" });
  expect(stdout).toMatch(/Admitted 46 of 46 flows[^]*Admitted 4 of 4 new flows[^]*is valid[^]*Wrote out\/report\.html/);
  expect(status).toBe(0);
});
