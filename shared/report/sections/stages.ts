import type { ObjectiveName } from "../../model/options.ts";
import { relativeGap, type Schedule, type StageReport, type StageStatus } from "../../model/schedule.ts";
import { formatNs } from "../../support/text.ts";
import type { ReportData } from "../data.ts";
import { html, type Markup } from "../markup.ts";
import { slotsByLink } from "../slots.ts";
import { countOf, formatCount, formatShare } from "../wording.ts";

function formatLongNs(ns: number): string {
  return formatNs(ns).replace(/^\d+/, (whole) => formatCount(Number(whole)));
}

const OBJECTIVE_TEXTS: Record<ObjectiveName, { meaning: string; format: (value: number) => string }> = {
  "min-disabled-flows": { meaning: "Fewest rejected flows", format: formatCount },
  "min-flowspan": { meaning: "Earliest last arrival", format: formatLongNs },
  "max-freeblock": { meaning: "Longest free block per link", format: formatLongNs },
  "link-desync": { meaning: "Widest spacing per link", format: formatLongNs },
  "min-windows": { meaning: "Fewest gate windows", format: formatCount },
  "min-rescheduling": { meaning: "Least weighted movement", format: formatCount },
};

const STATUS_TEXTS: Record<StageStatus, string> = {
  optimal: "Proven optimal",
  "gap-limit": "Within the gap limit",
  "time-limit": "Time limit",
  "iteration-limit": "Iteration limit",
  interrupted: "Interrupted",
  exhausted: "Search exhausted",
  failed: "Failed; last good schedule kept",
};

/** A newer release may have further ones. */
function statusText(status: StageStatus): string {
  return Object.hasOwn(STATUS_TEXTS, status) ? STATUS_TEXTS[status] : status;
}

function formatSeconds(seconds: number): string {
  if (seconds < 0.001) return "<1 ms";
  return seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`;
}

/** A stage's result in the plant's terms. The strategies' values are sums over links, which say little by themselves. */
function resultOf({ objective, value }: StageReport, data: ReportData): string {
  const used = slotsByLink(data).filter((slots) => slots.length > 0);
  const meanOf = (sumNs: number): string =>
    formatNs(Math.round(Number((sumNs / Math.max(1, used.length)).toPrecision(3))));
  const leftOut = data.rejections.filter(({ kind }) => kind !== "pending").length;
  switch (objective) {
    case "min-disabled-flows":
      if (leftOut === 0) return "No flow is left out.";
      return `${countOf(leftOut, "flow is", "flows are")} left out${value === leftOut ? "" : `, with an importance of ${formatCount(value)}`}.`;
    case "min-flowspan":
      return `Every flow has arrived ${formatNs(value)} into its period.`;
    case "max-freeblock": {
      const freeNs = used.map((slots) =>
        slots.reduce(
          (least, { periodNs, phaseNs, lengthNs }) => Math.min(least, periodNs - phaseNs - lengthNs),
          Infinity,
        ),
      );
      return `On the average used link, the last ${meanOf(freeNs.reduce((sum, ns) => sum + Math.max(0, ns), 0))} of its cycle are free.`;
    }
    case "link-desync":
      return `On the average used link, frames start at least ${meanOf(value)} apart.`;
    case "min-windows":
      return `The frames of ${countOf(used.length, "used link")} are gathered into ${countOf(value, "window")} in ${formatNs(data.horizonNs)}.`;
    case "min-rescheduling":
      return `${countOf(data.flows.filter(({ movedFromNs }) => movedFromNs !== undefined).length, "flow")} moved.`;
  }
}

function stageItem(stage: StageReport, data: ReportData): Markup {
  const { objective, status } = stage;
  const gap =
    status !== "optimal" && `; more time could gain at most ${formatShare(Math.max(0.001, relativeGap(stage)))}`;
  return html`<li><strong>${OBJECTIVE_TEXTS[objective].meaning}.</strong> ${resultOf(stage, data)}
<span class="note status-${status}">${statusText(status)}${gap}.</span></li>`;
}

function stageRow(stage: StageReport): Markup {
  const { objective, value, bound, status, seconds } = stage;
  const { meaning, format } = OBJECTIVE_TEXTS[objective];
  return html`<tr><th scope="row">${objective}<span class="note">${meaning}</span></th>
<td class="number">${format(value)}</td><td class="number">${format(bound)}</td>
<td class="number">${formatShare(relativeGap(stage))}</td><td class="number">${formatSeconds(seconds)}</td>
<td class="status-${status}">${statusText(status)}</td></tr>`;
}

export function stagesSection({ stages, selection }: Schedule, data: ReportData): Markup {
  const table = html`<ul class="results">${stages.map((stage) => stageItem(stage, data))}</ul>
<details><summary>The solver's figures</summary><div class="scrolls"><table>
<thead><tr><th>Objective</th><th class="number">Value</th><th class="number">Bound</th><th class="number">Gap</th><th class="number">Time</th><th>Ended</th></tr></thead>
<tbody>${stages.map(stageRow)}</tbody></table></div>
<p class="help">The bound is proven: no schedule does better on the routes considered, with the earlier stages' results kept. The gap is the most that more time could gain.</p></details>`;
  const selected =
    selection &&
    html`<p>Selection chose ${countOf(selection.selectedFlows, "running flow")} on ${countOf(selection.criticalLinks.length, "critical link")}, in ${formatSeconds(selection.seconds)}.</p>`;
  return html`<section class="card" id="stages">
<header><h2>What planning achieved</h2></header>
${selected}${stages.length > 0 ? table : html`<p class="note">No stage had work to do.</p>`}
</section>`;
}
