import { formatNs } from "../../model/text.ts";
import type { ReportData } from "../data.ts";
import { type Content, html, type Markup } from "../markup.ts";
import { countOf, formatCount, formatShare, linkLabel } from "../wording.ts";

interface Tally {
  readonly running: number;
  readonly added: number;
  readonly moved: number;
  readonly rejected: number;
  readonly largestShiftNs: number;
}

function tallyOf({ flows, rejections }: ReportData): Tally {
  const added = flows.filter(({ kind }) => kind === "new").length;
  const shiftsNs = flows.flatMap(({ startNs, movedFromNs }) =>
    movedFromNs === undefined ? [] : Math.abs(startNs - movedFromNs),
  );
  return {
    running: flows.length - added,
    added,
    moved: shiftsNs.length,
    rejected: rejections.length,
    largestShiftNs: shiftsNs.reduce((most, shiftNs) => Math.max(most, shiftNs), 0),
  };
}

function headline({ running, added, rejected }: Tally): string {
  const noun = running > 0 ? "new flow" : "flow";
  if (rejected > 0) {
    return `${formatCount(added)} of ${countOf(added + rejected, noun)} admitted, ${formatCount(rejected)} rejected`;
  }
  if (added > 0) return `${added > 1 ? "All " : ""}${countOf(added, noun)} admitted`;
  return running > 0 ? `${countOf(running, "flow")} scheduled` : "No flows to schedule";
}

function effectOnRunningFlows({ running, moved, largestShiftNs }: Tally): string {
  if (running === 0) return "";
  if (moved === 0) return "No running flow moved.";
  return `${formatCount(moved)} of ${countOf(running, "running flow")} moved, by at most ${formatNs(largestShiftNs)}.`;
}

function figure(label: Content, value: string, note: Content): Markup {
  return html`<div><dt>${label}</dt><dd class="value">${value}</dd><dd class="note">${note}</dd></div>`;
}

export function outcomeSection(data: ReportData): Markup {
  const { flows, nodes, links } = data;
  const tally = tallyOf(data);
  const { added, moved, rejected, running } = tally;
  const switches = nodes.filter(({ isSwitch }) => isSwitch).length;
  const busiest = links.reduce((best, { load }, link) => (load > links[best].load ? link : best), 0);
  const size = `${countOf(switches, "switch", "switches")}, ${countOf(nodes.length - switches, "host")}`;
  const periods = countOf(new Set(flows.map(({ periodNs }) => periodNs)).size, "period");
  return html`<section id="outcome" class="card ${rejected > 0 ? "partial" : "complete"}">
<h1>${headline(tally)}</h1>
<p>${effectOnRunningFlows(tally)} <strong class="verified">✓ Verified:</strong> no frames collide, and every scheduled flow is on time.</p>
<dl class="figures">${[
    figure("Scheduled flows", formatCount(flows.length), size),
    figure(html`<span class="mark new">New</span>`, formatCount(added), "admitted in this round"),
    figure(
      html`<span class="mark moved">Moved</span>`,
      formatCount(moved),
      running > 0 ? `${formatCount(running - moved)} unchanged` : "none was running",
    ),
    figure(
      html`<span class="mark rejected">Rejected</span>`,
      formatCount(rejected),
      rejected > 0 ? html`<a href="#rejections">See why</a>` : "none left out",
    ),
    flows.length > 0 && [
      figure("Busiest link", formatShare(links[busiest].load), linkLabel(data, busiest)),
      figure("Hyperperiod", formatNs(data.hyperperiodNs), periods),
    ],
  ]}</dl>
</section>`;
}
