import type { ObjectiveName } from "../../model/options.ts";
import { relativeGap, type Schedule, type StageReport, type StageStatus } from "../../model/schedule.ts";
import { formatNs } from "../../model/text.ts";
import { html, type Markup } from "../markup.ts";
import { countOf, formatCount, formatShare } from "../wording.ts";

function formatLongNs(ns: number): string {
  return formatNs(ns).replace(/^\d+/, (whole) => formatCount(Number(whole)));
}

const OBJECTIVE_TEXTS: Record<ObjectiveName, { meaning: string; format: (value: number) => string }> = {
  "min-disabled-flows": { meaning: "Fewest rejected flows", format: formatCount },
  "min-flowspan": { meaning: "Earliest last arrival", format: formatLongNs },
  "max-freeblock": { meaning: "Longest free block per link", format: formatLongNs },
  "link-desync": { meaning: "Widest spacing per link", format: formatLongNs },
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

function formatSeconds(seconds: number): string {
  if (seconds < 0.001) return "<1 ms";
  return seconds < 1 ? `${Math.round(seconds * 1000)} ms` : `${seconds.toFixed(1)} s`;
}

function stageRow(stage: StageReport): Markup {
  const { objective, value, bound, status, seconds } = stage;
  const { meaning, format } = OBJECTIVE_TEXTS[objective];
  return html`<tr><th scope="row">${objective}<span class="note">${meaning}</span></th>
<td class="number">${format(value)}</td><td class="number">${format(bound)}</td>
<td class="number">${formatShare(relativeGap(stage))}</td><td class="number">${formatSeconds(seconds)}</td>
<td class="status-${status}">${STATUS_TEXTS[status]}</td></tr>`;
}

export function stagesSection({ stages, selection }: Schedule): Markup {
  const table = html`<div class="scrolls"><table>
<thead><tr><th>Objective</th><th class="number">Value</th><th class="number">Bound</th><th class="number">Gap</th><th class="number">Time</th><th>Ended</th></tr></thead>
<tbody>${stages.map(stageRow)}</tbody></table></div>
<p class="help">The bound is proven: no schedule does better on the routes considered, with the earlier stages' results kept. The gap is the most that more time could gain.</p>`;
  const selected =
    selection &&
    html`<p>Selection chose ${countOf(selection.selectedFlows, "running flow")} on ${countOf(selection.criticalLinks.length, "critical link")}, in ${formatSeconds(selection.seconds)}.</p>`;
  return html`<section class="card" id="stages">
<header><h2>Planning stages</h2></header>
${selected}${stages.length > 0 ? table : html`<p class="note">No stage had work to do.</p>`}
</section>`;
}
