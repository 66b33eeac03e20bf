import { REJECTION_REASONS } from "../../model/schedule.ts";
import type { ReportData } from "../data.ts";
import { html, type Markup } from "../markup.ts";
import { formatCount, REASON_TEXTS } from "../wording.ts";

export function rejectionsSection({ rejections }: ReportData): Markup | undefined {
  if (rejections.length === 0) return undefined;
  const groups = REJECTION_REASONS.map((reason) => ({
    ...REASON_TEXTS[reason],
    count: rejections.filter((rejection) => rejection.reason === reason).length,
  }))
    .filter(({ count }) => count > 0)
    .sort((a, b) => b.count - a.count);
  return html`<section class="card" id="rejections">
<header><h2>Rejected flows</h2><span class="note">To see what would admit one, run <kbd>tsnplan explain SCHEDULE FLOW</kbd></span></header>
<ul class="reasons">${groups.map(
    ({ title, advice, count }) =>
      html`<li><strong>${title}: ${formatCount(count)}</strong><span class="note">${advice}</span></li>`,
  )}</ul>
<div class="scripted">
<div class="scrolls"><table><thead><tr><th>Flow</th><th>Talker → listeners</th><th>Reason</th><th>Explanation</th></tr></thead>
<tbody id="rejection-rows"></tbody></table></div>
<button id="more-rejections"></button>
</div>
</section>`;
}
