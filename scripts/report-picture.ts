import { fileURLToPath } from "node:url";
import { generate } from "../shared/generate/index.ts";
import { add, plan } from "../shared/planner.ts";
import { renderReport } from "../shared/report/index.ts";
import { launchChromium } from "./chromium.ts";

// Renews docs/report.png: a generated factory is planned, and then takes new flows while half of the old ones may move.
const { problem, change } = generate({ flows: 650, changeFlows: 100 });
const flows = problem.flows.map((flow, index) => ({ ...flow, maxShiftNs: index % 2 === 0 ? 3000 : 0 }));
const running = await plan({ ...problem, flows }, { timeLimitSeconds: 3 });
const schedule = await add(running, change, { timeLimitSeconds: 5 });

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1200, height: 1400 }, colorScheme: "light" });
await page.setContent(await renderReport(schedule, { title: "Generated factory, second round" }));
const movedIds = new Set(
  schedule.moved.filter(({ fromNs, toNs }) => Math.abs(toNs - fromNs) >= 400).map(({ id }) => id),
);
const shown = schedule.flows.findLast(({ id, route }) => movedIds.has(id) && route.length >= 8);
if (!shown) throw new Error("No flow with a long route moved. Choose a fuller factory.");
await page.fill("#flow-search", shown.id);
await page.press("#flow-search", "Enter");
await page.fill("#flow-search", "");
await page.click("h1");
const { y = 0, height = 0 } = (await page.locator("#timeline-card").boundingBox()) ?? {};
await page.screenshot({
  path: fileURLToPath(new URL("../docs/report.png", import.meta.url)),
  clip: { x: 0, y: 0, width: 1200, height: y + height + 11 },
});
await browser.close();
