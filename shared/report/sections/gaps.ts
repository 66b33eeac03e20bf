import { formatNs } from "../../support/text.ts";
import type { ReportData } from "../data.ts";
import type { GapBin, GapDistribution } from "../gaps.ts";
import { html, type Markup } from "../markup.ts";
import { formatCount, formatShare } from "../wording.ts";

function bar(shareOfLongest: number, label: string): Markup {
  return html`<td><span class="bar" style="--share:${shareOfLongest.toFixed(4)}"></span>${label}</td>`;
}

function rangeOf({ fromNs, toNs }: GapBin): string {
  if (fromNs === 0) return "Back to back";
  return fromNs === 1 ? `Under ${formatNs(toNs)}` : `${formatNs(fromNs)} to <${formatNs(toNs)}`;
}

function gapTable(bins: readonly GapBin[]): Markup {
  const idleNs = bins.reduce((sum, bin) => sum + bin.idleNs, 0) || 1;
  const mostGaps = Math.max(...bins.map(({ count }) => count));
  const mostIdleNs = Math.max(1, ...bins.map((bin) => bin.idleNs));
  const rows = bins.map(
    (bin) => html`<tr>
<th scope="row">${rangeOf(bin)}</th>
${bar(bin.count / mostGaps, formatCount(Math.round(bin.count)))}${bar(bin.idleNs / mostIdleNs, formatShare(bin.idleNs / idleNs))}</tr>`,
  );
  return html`<table class="histogram"><thead><tr><th>Length</th><th>Gaps</th><th>Share of idle time</th></tr></thead>
<tbody>${rows}</tbody></table>`;
}

export function gapsSection({ bins, fullFrameShare, isEstimate }: GapDistribution, data: ReportData): Markup {
  const help = [
    `Over all used links, in ${formatNs(data.horizonNs)}.`,
    isEstimate && " Estimated from the first frames, as there are too many to count.",
    fullFrameShare !== undefined &&
      ` ${formatShare(fullFrameShare)} of the idle time is in gaps that hold a full-size frame (1,542 bytes on the wire).`,
  ];
  return html`<section class="card" id="gaps">
<header><h2>Gaps between frames</h2></header>
${bins.length > 0 ? [gapTable(bins), html`<p class="help">${help}</p>`] : html`<p class="note">No link carries a frame.</p>`}
</section>`;
}
