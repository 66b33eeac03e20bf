import { describe, expect, it } from "vitest";
import { InputError, VerificationError } from "../../shared/model/errors.ts";
import { renderReport } from "../../shared/report/index.ts";
import { formatShare, fromTo } from "../../shared/report/wording.ts";
import { cell, hostile, oneLink } from "./schedules.ts";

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
