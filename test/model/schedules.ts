import { expect } from "vitest";
import { verifySchedule } from "../../shared/verify/index.ts";

export const hops = (...path) => path.slice(1).map((to, k) => [path[k], to]);
export const flowOn = (id, path, startNs, rest = {}) => ({
  id,
  source: path[0],
  destinations: [path.at(-1)],
  route: hops(...path),
  startNs,
  ...rest,
});

/** Hosts a, b, c and d on switch s. A frame takes 800 ns, the second hop starts at 3,000 and ends its trip at 4,000. */
export function star(flows, rest = {}) {
  return {
    version: 1,
    cycleNs: 10_000,
    defaults: { rateMbps: 1000, propagationNs: 200, processingNs: 2000, wireBytes: 100 },
    nodes: [{ id: "s", kind: "switch" }, ..."abcd".split("").map((id) => ({ id, kind: "host" }))],
    links: "abcd".split("").map((id) => ({ from: id, to: "s" })),
    flows,
    rejected: [],
    moved: [],
    stages: [],
    ...rest,
  };
}
export const x = (startNs, rest) => flowOn("x", ["a", "s", "c"], startNs, rest);
export const y = (startNs, rest) => flowOn("y", ["b", "s", "c"], startNs, rest);
export const rejection = (id, rest) => ({
  id,
  reason: "blocked",
  message: "",
  flow: { id, source: "a", destinations: ["b"], ...rest },
});
export const faultsOf = (schedule, problem) => verifySchedule(schedule, problem).faults;
export const one = (pattern) => [expect.stringMatching(pattern)];

/** The star's timing on a ring: a and b on s, c and d on t, and from s to t directly, over u, or over v. */
export function ring(flows, rest = {}) {
  return star(flows, {
    cycleNs: 20_000,
    nodes: "stuvabcd".split("").map((id) => ({ id, kind: id > "d" ? "switch" : "host" })),
    links: ["st", "su", "ut", "sv", "vt", "as", "bs", "ct", "dt"].map(([from, to]) => ({ from, to })),
    ...rest,
  });
}

/** Hops along nodes whose ids are single letters. */
export const via = (letters) => hops(...letters.split(""));
export const over = (id, letters, startNs, rest) => flowOn(id, letters.split(""), startNs, rest);
