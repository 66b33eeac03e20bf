import { describe, expect, it } from "vitest";
import { plan } from "../../../shared/library/planning.ts";
import { REJECTION_REASONS } from "../../../shared/model/schedule.ts";
import { finishSchedule } from "../../../shared/solver/stages/finish.ts";
import { initialIncumbent } from "../../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../../shared/solver/stages/round.ts";
import { along, between, problemOf, REPEATABLE, refined, SOLVERS } from "../../support/problems.ts";

const alone = (fields, settings) => problemOf("a-s1-s2-b", [along("x", "a-s1-s2-b", fields)], settings);
const DIAMOND = "s1-s2-s4 s1-s3-s4";
const hog = (id, path) => along(id, path, { startNs: 0, transmissionNs: 9500 });
const window = (message) => ({ reason: "window", message });
const NO_PROOF = "not placed in the time given, which is no proof that it cannot be";

const CASES = [
  [
    "an island",
    problemOf("a-s1-b c-s2", [between("x", "a", "b c")]),
    { reason: "no-route", message: 'no route leads from "a" to "c"' },
  ],
  ["a way only through a host", problemOf("a-b-c", [between("x", "a", "c")]), { reason: "no-route" }],
  [
    "a way only against a one-way link",
    refined(problemOf("a-b", [between("x", "b", "a")]), { "a-b": { oneWay: true } }),
    { reason: "no-route" },
  ],
  [
    "a latency limit",
    alone({ maxLatencyNs: 2999 }),
    { reason: "latency", message: "latency 3 µs is over its limit of 2.999 µs (maxLatencyNs)" },
  ],
  [
    "a latency limit that no route meets",
    refined(problemOf("s1-s2-s3 s1-s3", [between("x", "s1", "s3", { maxLatencyNs: 1500 })]), {
      "s1-s3": { rateMbps: 200 },
    }),
    { reason: "latency", message: "on its fastest route, latency 2 µs is over its limit of 1.5 µs (maxLatencyNs)" },
  ],
  ["a deadline", alone({ deadlineNs: 2000 }), window("latency 3 µs misses its deadline of 2 µs (deadlineNs)")],
  [
    "a deadline after a release",
    alone({ releaseNs: 4000, deadlineNs: 6000 }),
    window("latency 3 µs after its earliest start of 4 µs (releaseNs) misses its deadline of 6 µs (deadlineNs)"),
  ],
  [
    "a release after the latest start",
    alone({ releaseNs: 500, latestStartNs: 400 }),
    window("its earliest start of 500 ns (releaseNs) is after its latest start of 400 ns (latestStartNs)"),
  ],
  [
    "a release after the period",
    alone({ releaseNs: 10_000 }, { wrap: true }),
    window("its earliest start of 10 µs (releaseNs) is not within its period of 10 µs"),
  ],
  [
    "a period shorter than the way",
    alone({ periodNs: 2500 }),
    window("latency 3 µs does not end within its period of 2.5 µs, and wrap is off"),
  ],
  [
    "a burst longer than its period",
    refined(alone({ frames: 2 }, { wrap: true }), { "s1-s2": { rateMbps: 100 } }),
    {
      reason: "frame-too-long",
      message: "it needs 20 µs on link s1→s2, more than its period of 10 µs",
      link: ["s1", "s2"],
    },
  ],
  [
    "periods whose common divisor cannot hold both frames",
    problemOf("a-b", [
      along("slow", "a-b", { periodNs: 9000, transmissionNs: 2001, startNs: 0, maxShiftNs: -1 }),
      along("x", "a-b", { periodNs: 6000 }),
    ]),
    {
      reason: "period-conflict",
      message:
        'its period of 6 µs and the 9 µs of flow "slow" have a greatest common divisor of 3 µs, ' +
        "which cannot hold both frames (1 µs and 2.001 µs) on link a→b; the nearest periods without such a conflict: 4.5 µs and 9 µs",
      link: ["a", "b"],
      blockers: ["slow"],
    },
  ],
  [
    "a full link",
    problemOf("a-s1-b", [hog("hog", "s1-b"), between("x", "a", "b")]),
    {
      reason: "link-full",
      message: "link s1→b is full: admitted flows take 95% of its time, and this one needs 10%",
      link: ["s1", "b"],
    },
  ],
  [
    "a full link on each of its routes",
    problemOf(DIAMOND, [hog("upper", "s1-s2"), hog("lower", "s3-s4"), between("x", "s1", "s4")]),
    { reason: "link-full", message: expect.stringMatching(/is full: .*; its other routes are closed too$/) },
  ],
  [
    "running flows that may not move",
    problemOf("a-s1-b", [along("fixed", "s1-b", { startNs: 1500 }), along("x", "a-s1-b", { latestStartNs: 0 })]),
    {
      reason: "blocked",
      message:
        "blocked by running flows that may not move: at 0 ns, where the fewest flows are in its way, " +
        'it meets "fixed", first on link s1→b',
      link: ["s1", "b"],
      blockers: ["fixed"],
    },
  ],
  [
    "flows that need the same moment",
    problemOf("a-s1-b", [
      along("first", "a-s1", { latestStartNs: 0 }),
      along("second", "s1-b", { releaseNs: 1000, latestStartNs: 1000 }),
      along("x", "a-s1-b", { latestStartNs: 0 }),
    ]),
    {
      reason: "blocked",
      message: expect.stringContaining("it fits only in place of another flow"),
      link: ["a", "s1"],
      blockers: ["first", "second"],
    },
  ],
];

describe.each(SOLVERS)("a rejection by the %s solver", (solver) => {
  it.each(CASES)("names %s", async (_name, problem, rejection) => {
    const { rejected, stages } = await plan(problem, { ...REPEATABLE, solver, strategy: "none" });
    expect(rejected).toMatchObject([{ id: "x", flow: problem.flows.at(-1), ...rejection }]);
    expect(stages[0]).toMatchObject({ value: 1, bound: 1, status: "optimal" });
  });
});

describe("a flow that the search did not get to", () => {
  const unsearched = (problem) => {
    const round = prepareRound(problem, {});
    return finishSchedule(round, initialIncumbent(round)).rejected;
  };

  it("is not placed, which is said to be no proof", () => {
    expect(unsearched(alone())).toMatchObject([{ reason: "not-placed", message: NO_PROOF }]);
  });

  it("is not called blocked by a flow that could move away", () => {
    const flows = [along("loose", "a-b", { startNs: 0, maxShiftNs: 1000 }), along("x", "a-b", { latestStartNs: 0 })];
    expect(unsearched(problemOf("a-b", flows))).toMatchObject([
      { reason: "not-placed", message: expect.stringContaining(NO_PROOF), blockers: ["loose"] },
    ]);
  });

  it.each(["s1-s2", "s1-s3"])("is not told that %s is full while another route is free", (full) => {
    const problem = problemOf(DIAMOND, [hog("hog", full), between("x", "s1", "s4")]);
    expect(unsearched(problem)).toMatchObject([{ reason: "not-placed" }]);
  });
});

it("a running flow that gives way is dropped, with the link that it gave up", async () => {
  const problem = problemOf("a-b", [hog("hog", "a-b"), along("x", "a-b", { importance: 2 })]);
  const { lost } = await plan(problem, { ...REPEATABLE, mayDrop: true });
  expect(lost).toMatchObject([{ id: "hog", reason: "dropped", link: ["a", "b"], flow: { path: ["a", "b"] } }]);
  expect(lost[0].flow.startNs).toBeUndefined();
});

it("every reason has a case here", () => {
  expect(new Set([...CASES.map(([, , { reason }]) => reason), "not-placed", "dropped"])).toEqual(
    new Set(REJECTION_REASONS),
  );
});
