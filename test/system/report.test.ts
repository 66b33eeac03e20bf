import { describe, expect, it } from "vitest";
import { generate } from "../../shared/generate/index.ts";
import { cell, hostile, oneLink } from "../report/schedules.ts";
import { kindAt, lowestContrast, painted, press, textsOf, timelinePoint, useReportBrowser } from "./report-browser.ts";

const open = useReportBrowser();
const textOf = async (page, selector) => (await textsOf(page, selector)).join();
const linksOf = (page) => textsOf(page, ".link-row .name");
const flowsOf = (page) => textsOf(page, ".flow-row .mark");
const countOf = async (page, selector) => (await page.getAttribute(selector, "d")).split("M").length - 1;

describe("the report in Chromium", () => {
  it("draws each frame at its time, in the colour of its kind", async () => {
    const page = await open(cell());
    expect((await linksOf(page))[0]).toBe("s1 → s2");
    const kinds = [];
    for (const us of [1.5, 2.5, 3.5, 4.5, 12.5, 22.5, 23.5]) kinds.push(await kindAt(page, 0, us / 40));
    expect(kinds).toEqual(["idle", "Unchanged", "Moved", "idle", "New", "Unchanged", "idle"]);
  });

  it("follows a clicked frame along its whole path, and comes back", async () => {
    const page = await open(cell());
    await page.mouse.click(...(await timelinePoint(page, 0, 22.5 / 40)));
    expect(await linksOf(page)).toEqual(["plc → s1", "s1 → s2", "s2 → drive"]);
    expect(await textOf(page, "#details")).toContain("Latency 5.1 µs (limit 8 µs)");
    expect(await textOf(page, "#time-range")).toBe("19.49 µs to 25.61 µs of 40 µs");
    for (const hop of [0, 1, 2]) expect(await kindAt(page, hop, (1.01 + 2 * hop) / 6.12)).toBe("Unchanged");
    expect(await countOf(page, "#topology .arrows")).toBe(3);
    await page.getByRole("button", { name: "Clear" }).click();
    expect(await linksOf(page)).toHaveLength(10);
    expect(await textOf(page, "#time-range")).toBe("0 ns to 40 µs of 40 µs");
  });

  it("follows a frame past the end of the hyperperiod", async () => {
    const page = await open(oneLink([[900, 300, 1000]], { wrap: true }));
    await page.mouse.click(...(await timelinePoint(page, 0, 0.1)));
    expect(await textOf(page, "#time-range")).toBe("840 ns to 1.2 µs of 1 µs");
  });

  it("zooms around the pointer, and pans by dragging", async () => {
    const page = await open(cell());
    const [x, y] = await timelinePoint(page, 0, 12.5 / 40);
    await page.mouse.move(x, y);
    expect(await textOf(page, "#tooltip")).toBe("alarm (new)s1 → s212 µs to 13 µs");
    await page.keyboard.down("Control");
    for (let step = 0; step < 4; step++) await page.mouse.wheel(0, -100);
    await page.keyboard.up("Control");
    await expect.poll(() => kindAt(page, 0, 14 / 40), { timeout: 30_000 }).toBe("New");
    await page.mouse.down();
    await page.mouse.move((await timelinePoint(page, 0, 0.5))[0], y);
    await page.mouse.up();
    expect([await kindAt(page, 0, 12.5 / 40), await kindAt(page, 0, 0.53)]).toEqual(["idle", "New"]);
    expect(await textsOf(page, "#details h3")).toEqual([]);
  });

  it("colours links by load, and narrows the flows to a clicked link", async () => {
    const page = await open(cell());
    await painted(page);
    expect(await textOf(page, "#load-legend .load-5")).toBe("≤10%");
    expect(await countOf(page, "#topology .load-5")).toBe(1);
    const { x, y, width, height } = await page.locator("#topology .load-2").boundingBox();
    await page.mouse.click(x + width / 2, y + height / 2);
    expect(await textOf(page, "#details")).toContain("camera → s1Load 2.5%");
    expect(await flowsOf(page)).toEqual(["vision"]);
  });

  it("explains a rejection, and leads to the flows in the way", async () => {
    const page = await open(cell());
    expect(await textsOf(page, "#rejection-rows td")).toEqual([
      "video",
      "camera → drive",
      "Blocked by other flows",
      "every start meets setpoint",
    ]);
    await page.click("#rejection-rows button");
    expect(await linksOf(page)).toEqual(["s1 → s2"]);
    expect([await kindAt(page, 0, 2.5 / 40), await kindAt(page, 0, 3.5 / 40)]).toEqual(["Unchanged", "faint"]);
    await page.click(".blockers button");
    expect(await textOf(page, "#details h3")).toBe("setpoint");
  });

  it("lists every rejection on request", async () => {
    const rejected = Array.from({ length: 30 }, (_, index) => `r${index}`).map((id) => ({
      id,
      reason: "no-route",
      message: "no way",
      flow: { id, source: "a", destinations: ["b"], transmissionNs: 1, periodNs: 9 },
    }));
    const page = await open(oneLink([], { rejected }));
    await page.click("#more-rejections");
    expect(await textsOf(page, "#rejection-rows button")).toEqual(rejected.map(({ id }) => id));
    expect(await page.isVisible("#more-rejections")).toBe(false);
  });

  it("works by keyboard alone", async () => {
    const page = await open(cell());
    const tabTo = async (id) => {
      for (let presses = 0; (await page.evaluate(() => document.activeElement.id)) !== id; presses++) {
        expect(presses).toBeLessThan(15);
        await press(page, "Tab");
      }
    };
    await tabTo("topology");
    await press(page, "n", "n");
    expect(await linksOf(page)).toEqual(["camera → s1", "s1 → camera"]);
    await press(page, "Escape");
    await tabTo("flow-search");
    await press(page, "a", "l", "a", "Enter");
    expect(await linksOf(page)).toEqual(["plc → s1", "s1 → s2", "s2 → drive", "s2 → robot"]);
    await press(page, "Escape");
    await tabTo("timeline");
    await press(page, "+", "Shift+ArrowRight");
    expect(await textOf(page, "#time-range")).toBe("14 µs to 34 µs of 40 µs");
    await press(page, "0", "ArrowDown", "ArrowRight", "ArrowRight");
    expect(await textOf(page, "#tooltip")).toBe("vision (moved)s1 → s23 µs to 4 µs");
    await press(page, "Enter");
    expect(await textOf(page, "#details")).toContain("Moved 400 ns later, from 600 ns");
  });

  it.each(["light", "dark"])("is legible in %s, and in the other theme at a click", async (colorScheme) => {
    const page = await open(cell(), { colorScheme });
    const isDark = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor.match(/\d+/)[0] < 128);
    expect(await isDark()).toBe(colorScheme === "dark");
    await page.click(".flow-row");
    await painted(page);
    expect(await lowestContrast(page)).toBeGreaterThanOrEqual(4.5);
    await press(page, "Escape");
    await page.click("#theme");
    expect(await isDark()).toBe(colorScheme !== "dark");
    expect(await kindAt(page, 0, 3.5 / 40)).toBe("Moved");
  });

  it("keeps hostile ids as text, in every view and in the address", async () => {
    const page = await open(cell(hostile), { title: hostile("") });
    expect(await flowsOf(page)).toEqual(["vision", "alarm", "video", "setpoint"].map(hostile));
    await page.mouse.move(...(await timelinePoint(page, 0, 2.5 / 40)));
    expect(await textOf(page, "#tooltip")).toContain(hostile("setpoint"));
    await page.click("#rejection-rows button");
    await page.reload();
    expect(await textOf(page, "#details h3")).toBe(hostile("video"));
    expect(await textOf(page, "#topology")).toContain("camera</script>");
    expect(await page.title()).toBe(`${hostile("")} · tsnplan`);
    expect(await page.locator("script, img").count()).toBe(2);
  });

  it("takes __proto__ as an id like any other", async () => {
    const page = await open(cell((id) => (id === "s1" || id === "alarm" ? "__proto__" : id)));
    await page.goto(`${page.url()}#flow=__proto__`);
    expect((await linksOf(page))[0]).toBe("plc → __proto__");
  });

  it("fits a phone, whatever the length of the ids", async () => {
    const page = await open(
      cell((id) => id.padEnd(90, "w")),
      { viewport: { width: 380, height: 800 } },
    );
    await page.click("#rejection-rows button");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
  });

  it("shows the outcome, the stages and the gaps without JavaScript", async () => {
    const page = await open(cell(), { javaScriptEnabled: false });
    for (const selector of ["h1", "#stages table", "#gaps table"]) expect(await page.isVisible(selector)).toBe(true);
    expect(await page.isVisible("#timeline")).toBe(false);
  });

  it("opens an empty schedule, and takes input there", async () => {
    const page = await open(oneLink([], { nodes: [], links: [] }));
    for (const id of ["#topology", "#flow-list", "#timeline"]) {
      await page.click(id);
      await press(page, "ArrowDown", "ArrowRight", "n", "+", "Enter");
    }
    expect(await textOf(page, "#flow-count")).toBe("0 flows");
  });

  it("keeps the document small with 10,000 flows, and reaches the last of them", async () => {
    const { witness } = generate({ switches: 361, flows: 10_000, load: 0.5, periodFactors: [1, 2, 4] });
    const page = await open(witness);
    await painted(page);
    expect(await page.locator("*").count()).toBeLessThan(1000);
    await page.focus("#flow-list");
    await press(page, "End");
    expect(await textOf(page, "#details h3")).toBe("f9999");
    expect(await linksOf(page)).toEqual(witness.flows[9999].route.map((hop) => hop.join(" → ")));
  });

  it("shows one frame among ten million, in a hyperperiod of 40 s", async () => {
    const page = await open(
      oneLink(
        [
          [0, 1000, 4000],
          [39_000_002_000, 1000, 40e9],
        ],
        { added: ["f1"] },
      ),
    );
    expect(await textOf(page, "#time-range")).toBe("0 ns to 64 µs of 40 s");
    expect(await textOf(page, "#gaps")).toContain("Estimated");
    await page.click("#timeline-fit");
    expect(await textOf(page, "#time-range")).toBe("0 ns to 40 s of 40 s");
    expect(await kindAt(page, 0, 0.51)).toBe("faint");
    await page.click(".flow-row");
    expect(await kindAt(page, 0, 0.4)).toBe("New");
  });
});
