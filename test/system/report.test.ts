import { describe, expect, it } from "vitest";
import { exportSchedule } from "../../shared/devices/export/index.ts";
import { generate } from "../../shared/generate/index.ts";
import { cell, defaults, failures, hostile, oneLink, repaired } from "../report/schedules.ts";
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
    expect(await textsOf(page, "#rejections tbody td")).toEqual([
      "video",
      "camera → drive",
      "Rejected",
      "Blocked by other flows",
      "every start meets setpoint",
    ]);
    await page.click("#rejections tbody button");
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
    await page.click("#rejections .more");
    expect(await textsOf(page, "#rejections tbody button")).toEqual(rejected.map(({ id }) => id));
    expect(await page.isVisible("#rejections .more")).toBe(false);
  });

  it("sorts flows by how much of their limit they use, and by any other column", async () => {
    const page = await open(repaired());
    const column = (index) => textsOf(page, `#latencies td:nth-child(${index})`);
    expect(await column(1)).toEqual(["slow", "twin", "single", "detour"]);
    expect(await column(9)).toEqual(["90.0%", "50.0%", "25.0%", "–"]);
    await page.getByRole("button", { name: "Latency" }).click();
    expect(await column(4)).toEqual(["5.1 µs", "5.1 µs", "7.1 µs", "8.1 µs"]);
    await page.getByRole("button", { name: "Latency" }).click();
    expect(await textOf(page, "#latencies [aria-sort=descending]")).toBe("Latency");
    expect((await column(1))[1]).toBe("detour");
  });

  it("holds each port's list against its device, as the export does", async () => {
    const page = await open(repaired());
    const { ports } = await exportSchedule(repaired(), "csv");
    const { entries, bestEffortShare } = ports.find(({ port }) => port === "A");
    const cells = await page.locator("#ports tr", { hasText: "s1 → s2 (A)" }).locator("td").allTextContents();
    const percent = (share) => `${(100 * share).toFixed(1)}%`;
    expect([cells[4], ...cells.slice(6)]).toEqual([
      percent(bestEffortShare),
      `${entries}`,
      "20",
      percent(entries / 20),
    ]);
  });

  it("draws both routes of a redundant flow over parallel cables, and what is down", async () => {
    const page = await open(repaired());
    await page.goto(`${page.url()}#flow=twin`);
    expect(await linksOf(page)).toEqual(["plc → s1", "s1 → s2 (A)", "s2 → drive", "s1 → s2 (B)"]);
    const [first, further] = await page.$$eval("#topology .halo", (halos) =>
      halos.map((halo) => halo.getAttribute("d").split("M")),
    );
    expect(first.filter((line) => !further.includes(line))).toHaveLength(1);
    expect([await countOf(page, "#topology .down"), await countOf(page, "#topology .crosses")]).toEqual([2, 2]);
    await page.selectOption("#flow-kind", "degraded");
    expect(await flowsOf(page)).toEqual(["single"]);
    expect(await textsOf(page, "#rejections td:nth-child(3)")).toEqual(["Lost", "Update rejected", "Pending"]);
  });

  it("draws a wait from the frame's arrival to its start", async () => {
    const page = await open(repaired());
    await page.goto(`${page.url()}#flow=slow`);
    expect(await textOf(page, "#details")).toContain("Waits 3 µs at s2, in queue 1");
    const isInked = async (us) => {
      const [x] = await timelinePoint(page, 2, (us - 9.19) / 9.72);
      return page.$eval(
        "#timeline canvas",
        (canvas, at) =>
          canvas.getContext("2d").getImageData(at - canvas.getBoundingClientRect().left, 2 * 24 + 22, 1, 1).data[3] ===
          255,
        x,
      );
    };
    expect([await isInked(13.8), await isInked(14.2), await isInked(16.8), await isInked(17.3)]).toEqual([
      false,
      true,
      true,
      false,
    ]);
  });

  it("colours the map by what a failure would do, and leads from the table to the equipment", async () => {
    const page = await open(repaired(), { contingency: failures() });
    await painted(page);
    const selectors = [".cable.risk-loss", ".cable.risk-repaired", ".nodes.risk-single-point"];
    for (const selector of selectors) expect(await countOf(page, `#topology ${selector}`)).toBe(1);
    expect(await textsOf(page, "#failures tbody tr:nth-child(2) td")).toEqual([
      "s2 ↔ s1 (B)",
      "Loses flows",
      "2",
      "–",
      "1",
      "1",
      "2.5",
      "detour",
    ]);
    await page.click("#failures tbody tr:nth-child(2) button");
    expect(await textOf(page, "#details")).toContain("Broken 2 flows, 1 come back, 1 other movesLost detour");
    expect(await lowestContrast(page)).toBeGreaterThanOrEqual(4.5);
    await page.selectOption("#map-view", "load");
    await painted(page);
    expect(await page.locator("#topology .risk-loss").count()).toBe(0);
  });

  it.each([1000, 1400])("names every node of a ring of 48, each nearest to its own, %i px wide", async (width) => {
    const switches = Array.from({ length: 8 }, (_, index) => `Cabinet-${index}`);
    const hosts = switches.flatMap((to, index) =>
      ["PLC", "Left-drive", "Right-drive", "IO", "Camera"].map((role) => ({ from: `Cell${index}-${role}`, to })),
    );
    const nodes = [
      ...switches.map((id) => ({ id, kind: "switch" })),
      ...hosts.map(({ from }) => ({ id: from, kind: "host" })),
    ];
    const links = [...switches.map((from, index) => ({ from, to: switches[(index + 1) % 8] })), ...hosts];
    const page = await open(oneLink([], { nodes, links, defaults }), { viewport: { width, height: 1000 } });
    await painted(page);
    const { labels, shapes, leaders } = await page.$eval("#topology", (svg) => ({
      labels: [...svg.querySelectorAll("text")]
        .map((text) => ({ id: text.textContent, ...text.getBoundingClientRect().toJSON() }))
        .map((box) => ({ ...box, x: box.x - svg.getBoundingClientRect().x, y: box.y - svg.getBoundingClientRect().y })),
      shapes: svg.querySelector(".nodes").getAttribute("d"),
      leaders: svg.querySelector(".leaders").getAttribute("d"),
    }));
    expect(new Set(labels.map(({ id }) => id))).toEqual(new Set(nodes.map(({ id }) => id)));
    const centres = [...shapes.matchAll(/M(\S+) ([\d.]+)([la])([\d.]+)/g)].map(([, x, y, shape, size]) =>
      shape === "a" ? [+x + +size, +y] : [+x + size / 2, +y + size / 2],
    );
    const lines = [...leaders.matchAll(/M(\S+) (\S+)L(\S+) ([\d.]+)/g)].map((match) => match.slice(1).map(Number));
    for (const { id, x, y, width: wide, height } of labels) {
      const distanceTo = ([px, py]) =>
        Math.hypot(Math.max(x - px, 0, px - x - wide), Math.max(y - py, 0, py - y - height));
      const own = centres[nodes.findIndex((node) => node.id === id)];
      const isTied = lines.some(
        ([fromX, fromY, ...tip]) => Math.hypot(fromX - own[0], fromY - own[1]) < 9 && distanceTo(tip) < 3,
      );
      expect(isTied || centres.every((other) => other === own || distanceTo(other) > distanceTo(own)), id).toBe(true);
    }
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
    await page.click("#rejections tbody button");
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
    await page.click("#rejections tbody button");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(380);
  });

  it("shows the outcome, the stages and the gaps without JavaScript", async () => {
    const page = await open(cell(), { javaScriptEnabled: false });
    for (const selector of ["h1", "#stages .results", "#gaps table"]) expect(await page.isVisible(selector)).toBe(true);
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
