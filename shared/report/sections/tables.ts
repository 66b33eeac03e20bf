import { REJECTION_REASONS } from "../../model/schedule.ts";
import { type ReportData, RISKS, type Risk } from "../data.ts";
import { type Content, html, type Markup } from "../markup.ts";
import { formatCount, RISK_TEXTS, reasonText } from "../wording.ts";

/** The frame of a table that the page's script fills. What stands `above` it shows without the script too. */
function tableCard(id: string, title: string, help: Content, above?: Content): Markup {
  return html`<section class="card${above ? "" : " scripted"}" id="${id}">
<header><h2>${title}</h2></header>
${above}<div class="scripted" id="${id}-table"></div>
<p class="help">${help}</p>
</section>`;
}

function tiles(groups: readonly { title: string; advice: string; count: number }[]): Markup {
  return html`<ul class="reasons">${groups
    .filter(({ count }) => count > 0)
    .map(
      ({ title, advice, count }) =>
        html`<li><strong>${title}: ${formatCount(count)}</strong><span class="note">${advice}</span></li>`,
    )}</ul>`;
}

export function changesSection({ changes, knowsPrevious }: ReportData): Content {
  const help = "Removed flows, old routes and old values show if the report is given the revision before.";
  return changes.length > 0 && tableCard("changes", "What this revision changed", !knowsPrevious && help);
}

export function rejectionsSection({ rejections }: ReportData): Content {
  const groups = [...new Set([...REJECTION_REASONS, ...rejections.map(({ reason }) => reason)])].map((reason) => ({
    ...reasonText(reason),
    count: rejections.filter((rejection) => rejection.reason === reason).length,
  }));
  const help = html`To see what would admit one, run <kbd>tsnplan explain SCHEDULE FLOW</kbd>`;
  return (
    rejections.length > 0 &&
    tableCard("rejections", "Flows left out", help, tiles(groups.sort((a, b) => b.count - a.count)))
  );
}

export function failuresSection({ failures }: ReportData): Content {
  if (!failures) return undefined;
  const countOf = (risk: Risk): number => failures.filter((failure) => failure.risk === risk).length;
  const groups = RISKS.toReversed().flatMap((risk) => {
    const { title, advice } = RISK_TEXTS[risk];
    if (risk === "own-cable") return [];
    // A host's only cable has a quieter colour on the map, and is a single point of failure all the same.
    const own = risk === "single-point" ? countOf("own-cable") : 0;
    const note = own > 0 ? ` Of these, the only cable of a host: ${formatCount(own)}.` : "";
    return { title, advice: advice + note, count: countOf(risk) + own };
  });
  const help = "Each cable and each switch, failing alone. Broken flows stop until the repaired schedule is loaded.";
  return tableCard("failures", "If equipment fails", help, tiles(groups));
}

export function latenciesSection({ flows }: ReportData): Content {
  const help = "Latency runs from a flow's start to its last arrival. A deadline counts from the start of the period.";
  return flows.length > 0 && tableCard("latencies", "Latency against limits", help);
}

export function portsSection({ ports }: ReportData): Content {
  const help =
    "Ports with scheduled flows, under the schedule's own devices and deployment settings. " +
    "Best effort is the share of time in which other traffic can send a full frame.";
  return ports.length > 0 && tableCard("ports", "Ports and gate lists", help);
}
