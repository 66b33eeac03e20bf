import { describe, expect, it } from "vitest";
import { gapsByLinkNs } from "../../bench/evaluation/idle-gaps.ts";
import { renderPage } from "../../bench/evaluation/output/markdown.ts";
import { linearScale, logarithmicScale } from "../../bench/evaluation/output/scale.ts";
import { plan } from "../../shared/library/planning.ts";
import { along, problemOf } from "../support/problems.ts";

describe("the evaluation", () => {
  it("finds the idle gaps of used links only", async () => {
    const flows = [along("late", "a-s1-b", { startNs: 4000 }), along("early", "s1-b", { startNs: 4000 })];
    expect(gapsByLinkNs(await plan(problemOf("a-s1-b", flows)))).toEqual([
      [4000, 5000],
      [4000, 0, 4000],
    ]);
  });

  it("tabulates each series and step as the mean and range over the seeds", () => {
    const axes = { stepLabel: "Flows", steps: [10, 20], seriesLabel: "Solver", series: ["one", "two"] };
    const samples = [
      [
        [1, 2, 6],
        [5, 5, 5],
      ],
      [[0.1234], [1234.5, 2000]],
    ];
    const charts = [{ ...axes, title: "Placing", valueLabel: "Seconds", samples }];
    const page = renderPage({ title: "Time", settings: [], figures: [{ name: "time", title: "Time", charts }] }, []);
    expect(page).toContain("| 10 | 3 (1–6) | 0.123 |\n| 20 | 5 | 1,617 (1,235–2,000) |");
  });

  it("draws on round axes that span the data, also when it is flat", () => {
    expect(linearScale([3, 47]).ticks).toEqual([0, 10, 20, 30, 40, 50]);
    expect(linearScale([3, 47]).share(25)).toBe(0.5);
    expect(linearScale([0, 0]).ticks).toEqual([0, 1]);
    const { ticks, share } = logarithmicScale([0, 2, 900]);
    expect([ticks, share(0), share(1000)]).toEqual([[1, 10, 100, 1000], 0, 1]);
  });
});
