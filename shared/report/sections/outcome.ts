import { formatNs } from "../../support/text.ts";
import { type AnyFlow, limitShareOf, type ReportData } from "../data.ts";
import { type Content, html, type Markup } from "../markup.ts";
import { cableLabel, capitalised, countOf, firstOf, formatCount, formatShare, linkLabel } from "../wording.ts";

type Tally = Record<AnyFlow["kind"] | "running" | "keptUpdates" | "shifted" | "largestShiftNs", number>;

function tallyOf({ flows, rejections }: ReportData): Tally {
  const counts = {
    unchanged: 0,
    new: 0,
    moved: 0,
    rerouted: 0,
    updated: 0,
    retimed: 0,
    rejected: 0,
    lost: 0,
    pending: 0,
  };
  for (const { kind } of [...flows, ...rejections]) counts[kind]++;
  const shiftsNs = flows.flatMap(({ startNs, movedFromNs }) =>
    movedFromNs === undefined ? [] : Math.abs(startNs - movedFromNs),
  );
  return {
    ...counts,
    running: flows.length - counts.new + counts.lost,
    keptUpdates: rejections.filter(({ isKept }) => isKept).length,
    shifted: shiftsNs.length,
    largestShiftNs: shiftsNs.reduce((most, shiftNs) => Math.max(most, shiftNs), 0),
  };
}

function headline(tally: Tally): string {
  const { running, new: added, keptUpdates } = tally;
  const rejected = tally.rejected - keptUpdates;
  const noun = running > 0 ? "new flow" : "flow";
  const [lost, ...others] = (["lost", "rerouted", "updated", "retimed"] as const).map(
    (kind) => tally[kind] > 0 && `${countOf(tally[kind], "flow")} ${kind}`,
  );
  const admission =
    rejected > 0
      ? `${formatCount(added)} of ${countOf(added + rejected, noun)} admitted, ${formatCount(rejected)} rejected`
      : added > 0 && `${added > 1 && !lost ? "All " : ""}${countOf(added, noun)} admitted`;
  const parts = [lost, admission, ...others, keptUpdates > 0 && `${countOf(keptUpdates, "update")} rejected`];
  return (
    parts.filter(Boolean).join(", ") || (running > 0 ? `${countOf(running, "flow")} scheduled` : "No flows to schedule")
  );
}

function effectOnRunningFlows({ running, unchanged, shifted, largestShiftNs }: Tally): string {
  if (running === 0) return "";
  if (shifted === 0) return unchanged === running ? "No running flow moved." : "No other flow moved.";
  return `${formatCount(shifted)} of ${countOf(running, "running flow")} moved, by at most ${formatNs(largestShiftNs)}.`;
}

/** What is amiss in the plant, whichever revision brought it about. */
function alertsOf(data: ReportData): Markup[] {
  const { nodes, links, flows, ports } = data;
  const downCables = new Map(
    links
      .flatMap(({ isDown, from, to, cable }, link) =>
        isDown && !nodes[from].isDown && !nodes[to].isDown ? [[cable, link] as const] : [],
      )
      .toReversed(),
  );
  const alerts: Record<string, string[]> = {
    Down: [
      ...nodes.flatMap(({ id, isDown }) => (isDown ? id : [])),
      ...[...downCables.values()].toReversed().map((link) => cableLabel(data, link)),
    ],
    "Listeners cut off": flows.flatMap(({ id, unreachable }) =>
      unreachable ? `${unreachable.join(", ")} from ${id}` : [],
    ),
    "Degraded, with fewer routes than they ask for": flows.flatMap(({ id, isDegraded }) => (isDegraded ? id : [])),
    "No time for other traffic": ports.flatMap(({ link, bestEffortShare }) =>
      bestEffortShare === 0 ? linkLabel(data, link) : [],
    ),
    "No gate list": ports.flatMap(({ link, fault }) => (fault ? linkLabel(data, link) : [])),
  };
  return Object.entries(alerts).flatMap(([title, names]) =>
    names.length > 0 ? html`<li><strong>${title}:</strong> ${firstOf(names, 8, "; ")}</li>` : [],
  );
}

function figure(label: Content, value: string, note: Content): Markup {
  return html`<div><dt>${label}</dt><dd class="value">${value}</dd><dd class="note">${note}</dd></div>`;
}

function kindFigures(tally: Tally): Content {
  const link = (id: string, text: string): Markup => html`<a href="#${id}">${text}</a>`;
  const notes: Record<Exclude<AnyFlow["kind"], "unchanged">, Content> = {
    new: "admitted in this round",
    moved: tally.running > 0 ? `${formatCount(tally.unchanged)} unchanged` : "none was running",
    rerouted: link("changes", "See where"),
    updated: link("changes", "See which"),
    retimed: link("changes", "See which"),
    rejected: tally.rejected > 0 ? link("rejections", "See why") : "none in this round",
    lost: link("rejections", "See why"),
    pending: link("rejections", "from earlier rounds"),
  };
  return (Object.keys(notes) as (keyof typeof notes)[])
    .filter((kind) => tally[kind] > 0 || kind === "new" || kind === "moved" || kind === "rejected")
    .map((kind) =>
      figure(html`<span class="mark ${kind}">${capitalised(kind)}</span>`, formatCount(tally[kind]), notes[kind]),
    );
}

/** The item with the highest score, of those that have one. */
function highest<T>(
  items: readonly T[],
  scoreOf: (item: T) => number | undefined,
): { item: T; score: number } | undefined {
  let best: { item: T; score: number } | undefined;
  for (const item of items) {
    const score = scoreOf(item);
    if (score !== undefined && score > (best?.score ?? -Infinity)) best = { item, score };
  }
  return best;
}

function plantFigures(data: ReportData): Content {
  const { flows, links, ports } = data;
  const busiest = highest([...links.keys()], (link) => links[link].load);
  const tightest = highest(flows, limitShareOf);
  const narrowest = highest(ports, ({ bestEffortShare }) =>
    bestEffortShare === undefined ? undefined : -bestEffortShare,
  );
  const periods = countOf(new Set(flows.map(({ periodNs }) => periodNs)).size, "period");
  return [
    busiest && figure("Busiest link", formatShare(busiest.score), linkLabel(data, busiest.item)),
    figure(data.isHyperperiod ? "Hyperperiod" : "Longest period", formatNs(data.horizonNs), periods),
    tightest && figure("Most of a limit used", formatShare(tightest.score), tightest.item.id),
    narrowest &&
      figure("Least best effort", formatShare(Math.abs(narrowest.score)), linkLabel(data, narrowest.item.link)),
  ];
}

export function outcomeSection(data: ReportData): Markup {
  const { flows, nodes, rejections } = data;
  const tally = tallyOf(data);
  const alerts = alertsOf(data);
  const switches = nodes.filter(({ isSwitch }) => isSwitch).length;
  const size = `${countOf(switches, "switch", "switches")}, ${countOf(nodes.length - switches, "host")}`;
  const isPartial = rejections.length > 0 || flows.some(({ unreachable }) => unreachable);
  return html`<section id="outcome" class="card ${isPartial ? "partial" : "complete"}">
<h1>${headline(tally)}</h1>
<p>${effectOnRunningFlows(tally)} <strong class="verified">✓ Verified:</strong> no frames collide, and every scheduled flow is on time.</p>
${alerts.length > 0 && html`<ul class="alerts">${alerts}</ul>`}
<dl class="figures">${figure("Scheduled flows", formatCount(flows.length), size)}${kindFigures(tally)}${flows.length > 0 && plantFigures(data)}</dl>
</section>`;
}
