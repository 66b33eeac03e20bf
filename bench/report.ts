import { launchChromium } from "../scripts/chromium.ts";
import { generate } from "../shared/generate/index.ts";
import { renderReport } from "../shared/report/index.ts";

// How the report's size and response grow from a small plant to a large one.
const PLANTS = [
  { switches: 37, flows: 500 },
  { switches: 361, flows: 10_000 },
];
const ACTIONS = {
  "timeline zoom ms": { id: "timeline", keys: ["+", "-"] },
  "map zoom ms": { id: "topology", keys: ["+", "-"] },
  "next flow ms": { id: "flow-list", keys: ["ArrowDown"] },
};

/** Runs in the page: the median time from a key to the end of the frame that shows its effect. */
async function responseMs({ id, keys }: { id: string; keys: string[] }): Promise<number> {
  const timesMs: number[] = [];
  for (let press = 0; press < 21; press++) {
    const beganMs = performance.now();
    document.getElementById(id)?.dispatchEvent(new KeyboardEvent("keydown", { key: keys[press % keys.length] }));
    await new Promise((done) => requestAnimationFrame(() => setTimeout(done)));
    timesMs.push(performance.now() - beganMs);
  }
  return timesMs.sort((a, b) => a - b)[10];
}

const browser = await launchChromium();
const results: Record<string, number>[] = [];
for (const plant of PLANTS) {
  const html = await renderReport(generate({ ...plant, load: 0.5, periodFactors: [1, 2, 4] }).witness);
  const page = await browser.newPage({ viewport: { width: 1280, height: 1200 } });
  const beganMs = performance.now();
  await page.setContent(html);
  const result: Record<string, number> = { ...plant, kB: html.length / 1000, "open ms": performance.now() - beganMs };
  for (const [name, action] of Object.entries(ACTIONS)) result[name] = await page.evaluate(responseMs, action);
  results.push(result);
  await page.close();
}
await browser.close();

const [small, large] = results;
const rowOf = (name: string): object => ({
  small: Math.round(small[name]),
  large: Math.round(large[name]),
  ratio: Number((large[name] / small[name]).toFixed(1)),
});
console.table(Object.fromEntries(Object.keys(small).map((name) => [name, rowOf(name)])));
