import { describe, expect, it } from "vitest";
import { contingency } from "../../shared/index.ts";
import { InputError, VerificationError } from "../../shared/model/errors.ts";
import { renderReport } from "../../shared/report/index.ts";
import { formatShare, fromTo } from "../../shared/report/wording.ts";
import { cell, failures, hostile, oneLink, repaired } from "./schedules.ts";

const dataOf = (page) => JSON.parse(page.match(/id="report-data">(.*?)<\/script>/s)[1]);
const textOf = (page, id) =>
  page
    .match(new RegExp(`id="${id}"[^>]*>(.*?)</section>`, "s"))[1]
    .replace(/(<[^>]*>|\s)+/g, " ")
    .replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code));

describe("renderReport", () => {
  it("puts the outcome first", async () => {
    const page = await renderReport(cell());
    expect(page.match(/<section[^>]*>/)[0]).toContain('id="outcome"');
    const outcome = textOf(page, "outcome");
    expect(outcome).toContain("1 of 2 new flows admitted, 1 rejected");
    expect(outcome).toContain("1 of 2 running flows moved, by at most 400 ns.");
    expect(outcome).toContain("Busiest link 10.0% s1 → s2 Hyperperiod 40 µs");
  });

  it.each([
    [{ added: ["f0", "f1"] }, "All 2 flows admitted ✓"],
    [{ added: ["f1"] }, "1 new flow admitted No running flow moved."],
    [{}, "2 flows scheduled"],
    [{ flows: [] }, "No flows to schedule"],
    [{ flows: [], nodes: [], links: [] }, "No flows to schedule"],
  ])("words the outcome of %j", async (more, expected) => {
    const page = await renderReport(
      oneLink(
        [
          [0, 10, 100],
          [10, 10, 100],
        ],
        more,
      ),
    );
    expect(textOf(page, "outcome")).toContain(expected);
    expect(page).not.toContain('id="rejections"');
  });

  it("lists stages with value, bound, gap and time", async () => {
    const stages = textOf(await renderReport(cell()), "stages");
    expect(stages).toContain("1 flow is left out. Proven optimal.");
    expect(stages).toContain("arrived 15.1 µs into its period. Time limit; more time could gain at most 50.0%.");
    expect(stages).toContain("Fewest rejected flows 1 1 0% 250 ms Proven optimal");
    expect(stages).toContain("Earliest last arrival 15.1 µs 7.55 µs 50.0% 4.0 s Time limit");
  });

  it("gives the page each flow's kind and timing, and each link's load", async () => {
    const { flows, links, nodes, rejections } = dataOf(await renderReport(cell()));
    const nameOf = ({ from, to }) => `${nodes[from].id}>${nodes[to].id}`;
    expect(flows.map(({ kind }) => kind)).toEqual(["unchanged", "moved", "new"]);
    expect(flows[2]).toMatchObject({ offsetsNs: [0, 2000, 4000, 4000], latencyNs: 5100 });
    expect(Object.fromEntries(links.filter(({ load }) => load > 0).map((link) => [nameOf(link), link.load]))).toEqual({
      "plc>s1": 3 / 40,
      "camera>s1": 1 / 40,
      "s1>s2": 4 / 40,
      "s2>drive": 3 / 40,
      "s2>robot": 2 / 40,
    });
    expect(rejections).toMatchObject([{ source: 1, destinations: [2], blockers: [0] }]);
    expect(nameOf(links[rejections[0].bottleneck])).toBe("s1>s2");
  });

  it("says what a failure did, and what is still amiss", async () => {
    const outcome = textOf(await renderReport(repaired()), "outcome");
    expect(outcome).toContain("1 flow lost, 2 flows rerouted, 1 flow updated, 1 update rejected");
    expect(outcome).toContain("Down: hmi; s1 ↔ s3 (C) Listeners cut off: hmi from detour");
    expect(outcome).toContain("fewer routes than they ask for: single");
    expect(outcome).toContain("Pending 1");
    expect(outcome).toContain("Most of a limit used 90.0% slow");
  });

  it("lists the changes, with what was there before if it is told", async () => {
    const [twin, slow, single, detour] = repaired().flows;
    const flows = [
      twin,
      { ...slow, maxLatencyNs: 20_000 },
      { ...single, route: twin.route },
      detour,
      { ...twin, id: "gone" },
    ];
    const changesOf = async (options) =>
      dataOf(await renderReport(repaired(), options)).changes.map(
        ({ id, what, detail }) => `${id}: ${what}: ${detail}`,
      );
    expect(await changesOf({ previous: { ...repaired(), flows } })).toEqual([
      "victim: lost: no room for victim",
      expect.stringMatching(/^gone: removed: was plc > s1/),
      "single: rerouted: now plc > s1 > [B] > s2 > drive, was plc > s1 > [A] > s2 > drive",
      expect.stringMatching(/^detour: lost listeners, rerouted: hmi is down/),
      "slow: updated: max latency 20 µs → 9 µs",
      "twin: update rejected: runs on as before: no room for twin",
    ]);
    expect(await changesOf({})).toHaveLength(5);
    expect(dataOf(await renderReport(oneLink([[0, 10, 100]], { added: ["f0"] }))).changes).toEqual([]);
  });

  it("rates each failure, and refuses the analysis of another schedule", async () => {
    const data = dataOf(await renderReport(repaired(), { contingency: failures() }));
    expect(data.failures.map(({ risk }) => risk)).toEqual(["single-point", "own-cable", "loss", "repaired"]);
    await expect(renderReport(cell(), { contingency: failures() })).rejects.toThrow(/of another schedule/);
  });

  it("refuses the analysis of another revision, and counts single points of failure as that does", async () => {
    const schedule = cell();
    const analysis = await contingency(schedule, { signal: AbortSignal.abort() });
    const count = analysis.failures.filter(({ singlePointOfFailure }) => singlePointOfFailure).length;
    const reordered = Object.fromEntries(Object.entries(JSON.parse(JSON.stringify(schedule))).reverse());
    const page = await renderReport(reordered, { contingency: analysis });
    expect(textOf(page, "failures")).toMatch(
      new RegExp(`Single point of failure: ${count} .*the only cable of a host`),
    );
    const flows = schedule.flows.with(0, { ...schedule.flows[0], importance: 7 });
    await expect(renderReport({ ...schedule, flows }, { contingency: analysis })).rejects.toThrow(
      /of another schedule/,
    );
    // Earlier releases wrote no digest.
    const elsewhere = { ...failures(), failures: [{ ...failures().failures[1], broken: ["slow"] }] };
    await expect(renderReport(repaired(), { contingency: elsewhere })).rejects.toThrow(/no flow "slow" at "s3"/);
  });

  it("spans the longest period where the hyperperiod is beyond any number", async () => {
    const periodsNs = [31_250, 16_667_000, 39_999_999_000, 999_983_000, 7_000_003_000];
    const page = await renderReport(oneLink(periodsNs.map((periodNs, index) => [50 * index, 10, periodNs])));
    expect(textOf(page, "outcome")).toContain("Longest period 39999.999 ms 5 periods");
    expect(page.replace(/<script>.*/s, "")).not.toMatch(/NaN|Infinity|null/);
  });

  it("gives the same page for the same schedule", async () => {
    expect(await renderReport(cell())).toBe(await renderReport(cell()));
  });

  it("lets no id or title add markup", async () => {
    const tagsOf = (page) => page.match(/<[!/a-z][^\s>]*/gi);
    const page = await renderReport(cell(hostile), { title: hostile("</title>") });
    expect(tagsOf(page)).toEqual(tagsOf(await renderReport(cell())));
    expect(dataOf(page).flows[0].id).toBe(hostile("setpoint"));
    expect(textOf(page, "outcome")).toContain(`${hostile("s1")} → ${hostile("s2")}`);
  });

  it("refuses a schedule with a 1 ns overlap", async () => {
    await expect(
      renderReport(
        oneLink([
          [0, 10, 100],
          [9, 10, 100],
        ]),
      ),
    ).rejects.toThrow(VerificationError);
  });

  it("refuses what is no schedule, and options that it does not know", async () => {
    await expect(renderReport({ version: 1 })).rejects.toThrow(InputError);
    await expect(renderReport(cell(), { titel: "x" })).rejects.toThrow(InputError);
    for (const options of [null, { contingency: {} }, { previous: 1 }]) {
      await expect(renderReport(cell(), options)).rejects.toThrow(InputError);
    }
  });
});

describe("wording", () => {
  it("rounds no share to nothing or to all", () => {
    expect([0, 1e-6, 0.5, 0.9999, 1].map(formatShare)).toEqual(["0%", "<0.1%", "50.0%", ">99.9%", "100%"]);
  });

  it("keeps right-to-left ids on their side of the arrow", () => {
    expect(fromTo("א", ["b"])).toBe("\u2068א\u2069\u200e → b");
  });
});
