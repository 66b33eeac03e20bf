import { markdownTable } from "../../table.ts";
import { type Chart, type Findings, formatValue, mean, type Sample } from "./chart.ts";

/** One experiment's page. `conditions` state the command and the hardware. */
export function renderPage({ title, settings, figures }: Findings, conditions: readonly string[]): string {
  const sections = figures.flatMap((figure) => [
    `## ${figure.title}`,
    `![${figure.title}](${figure.name}.svg)`,
    ...figure.charts.flatMap((chart) => [`### ${chart.title}: ${lowerFirst(chart.valueLabel)}`, tableOf(chart)]),
  ]);
  const list = [...settings, ...conditions].map((line) => `- ${line}`).join("\n");
  return `${[`# ${title}`, list, ...sections].join("\n\n")}\n`;
}

function lowerFirst(text: string): string {
  return text[0].toLowerCase() + text.slice(1);
}

function tableOf({ stepLabel, steps, seriesLabel, series, samples }: Chart): string {
  const rows = steps.map((step, at) => [String(step), ...samples.map((ofSeries) => cellOf(ofSeries[at]))]);
  return markdownTable([`${stepLabel} ↓ ${lowerFirst(seriesLabel)} →`, ...series], rows);
}

function cellOf(sample: Sample): string {
  const [middle, least, most] = [mean(sample), Math.min(...sample), Math.max(...sample)].map(formatValue);
  return least === most ? middle : `${middle} (${least}–${most})`;
}
