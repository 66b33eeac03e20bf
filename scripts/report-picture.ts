import { fileURLToPath } from "node:url";
import { generate } from "../shared/generate/index.ts";
import { add, plan } from "../shared/planner.ts";
import { renderReport } from "../shared/report/index.ts";
import { launchChromium } from "./chromium.ts";

// Renews docs/report.png: a generated factory is planned, and then takes more flows than a small shift has room for.
const { problem, change } = generate({ flows: 450, changeFlows: 100 });
const running = await plan(problem, { strategy: "link-desync", timeLimitSeconds: 3 });
const schedule = await add(running, change, { maxShiftNs: 200, timeLimitSeconds: 5 });

const browser = await launchChromium();
const page = await browser.newPage({ viewport: { width: 1200, height: 1400 }, colorScheme: "light" });
await page.setContent(await renderReport(schedule, { title: "Generated factory, second round" }));
const movedIds = new Set(schedule.moved.map(({ id }) => id));
const shown = schedule.flows.find(({ id, route }) => movedIds.has(id) && route.length >= 9) ?? schedule.flows[0];
await page.fill("#flow-search", shown.id);
await page.press("#flow-search", "Enter");
await page.fill("#flow-search", "");
await page.click("#timeline-fit");
await page.click("h1");
const { y = 0, height = 0 } = (await page.locator("#timeline-card").boundingBox()) ?? {};
await page.screenshot({
  path: fileURLToPath(new URL("../docs/report.png", import.meta.url)),
  clip: { x: 0, y: 0, width: 1200, height: y + height + 11 },
});
await browser.close();
