import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { formatJson, type Problem, type Schedule } from "../../shared/index.ts";
import { Random } from "../../shared/support/random.ts";
import { markdownTable, percent, quantile } from "../table.ts";

const COMMAND = join(import.meta.dirname, "../../dist/cli.cjs");
const PROBLEMS = 100;
const HOSTS = ["h0", "h1", "h2", "h3", "slow"];

/** Three switches in a ring, with one host on a slow link. `slowShare` of the flows go there, and may not all fit. */
function smallProblem(seed: number, slowShare: number): Problem {
  const random = new Random(seed);
  const switches = ["s0", "s1", "s2"];
  const flows = Array.from({ length: 2 + random.below(11) }, (_, at) => {
    const [source, other] = random.shuffle([...HOSTS]);
    const listener = source !== "slow" && random.next() < slowShare ? "slow" : other;
    const periodNs = random.pick([250_000, 250_000, 500_000, 1_000_000]);
    return { id: `f${at}`, source, destinations: [listener], periodNs, payloadBytes: 46 + random.below(1455) };
  });
  return {
    version: 1,
    defaults: { rateMbps: 1000, propagationNs: 50, processingNs: 2000 },
    nodes: [
      ...switches.map((id) => ({ id, kind: "switch" as const })),
      ...HOSTS.map((id) => ({ id, kind: "host" as const })),
    ],
    links: [
      ...switches.map((from, at) => ({ from, to: switches[(at + 1) % 3] })),
      ...HOSTS.map((from, at) => ({ from, to: switches[at % 3], rateMbps: from === "slow" ? 100 : 1000 })),
    ],
    flows,
  };
}

/** The built command with its defaults, on problems of 2 to 12 flows. An empty process is timed before each. */
export function smallProblems(node: string): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "tsnplan-bench-"));
  const elapsedMs = (...args: string[]): number => {
    const beganMs = performance.now();
    spawnSync(node, args, { cwd: folder });
    return performance.now() - beganMs;
  };
  try {
    const rows = [0, 0.7].map((slowShare) => {
      const runs = Array.from({ length: PROBLEMS }, (_, seed) => {
        writeFileSync(join(folder, "problem.json"), formatJson(smallProblem(seed, slowShare)));
        const [emptyMs, ms] = [elapsedMs("-e", "0"), elapsedMs(COMMAND, "plan", "problem.json", "-o", `${seed}.json`)];
        const { stages, rejected } = JSON.parse(readFileSync(join(folder, `${seed}.json`), "utf8")) as Schedule;
        return {
          emptyMs,
          ms,
          isProven: stages.every(({ status }) => status === "optimal"),
          isOverloaded: rejected.length > 0,
        };
      });
      const emptyMs = quantile(
        runs.map((run) => run.emptyMs),
        0.5,
      );
      const ratios = runs.map(({ ms }) => ms / emptyMs);
      const shareOf = (counts: (run: (typeof runs)[number]) => boolean): string =>
        percent(runs.filter(counts).length / PROBLEMS);
      return [
        slowShare ? "Most flows to the slow host" : "Any listener",
        shareOf(({ isOverloaded }) => isOverloaded),
        shareOf(({ isProven }) => isProven),
        shareOf(({ isProven, ms }) => isProven && ms <= 5 * emptyMs),
        ...[0.5, 0.95, 1].map((share) => quantile(ratios, share).toFixed(1)),
      ];
    });
    const header = [
      "Problems",
      "Overloaded",
      "Proven",
      "Proven within 5 × `node -e 0`",
      "Median ×",
      "95th percentile",
      "Slowest",
    ];
    return Promise.resolve(markdownTable(header, rows));
  } finally {
    rmSync(folder, { recursive: true });
  }
}
