import type { Schedule } from "../model/schedule.ts";
import { sha256 } from "../support/hash.ts";
import type { ReportData } from "./data.ts";
import { distributeGaps } from "./gaps.ts";
import { embeddedJson, html, Markup } from "./markup.ts";
import { PAGE_SCRIPT, PAGE_STYLE } from "./page-bundle.generated.js";
import { explorerSections } from "./sections/explorer.ts";
import { gapsSection } from "./sections/gaps.ts";
import { outcomeSection } from "./sections/outcome.ts";
import { stagesSection } from "./sections/stages.ts";
import {
  changesSection,
  failuresSection,
  latenciesSection,
  portsSection,
  rejectionsSection,
} from "./sections/tables.ts";

/** The browser runs our script alone, and fetches nothing. */
function securityPolicy(): string {
  const scriptHash = sha256(PAGE_SCRIPT).toString("base64");
  return `default-src 'none'; script-src 'sha256-${scriptHash}'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'`;
}

export function reportDocument(schedule: Schedule, data: ReportData, title: string): string {
  return html`<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${securityPolicy()}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title} · tsnplan</title>
<link rel="icon" href="data:,">
<style>${new Markup(PAGE_STYLE)}</style>
</head>
<body>
<header class="masthead"><strong>tsnplan</strong><span id="title">${title}</span><button id="theme" class="scripted"></button></header>
<main>
${outcomeSection(data)}
${explorerSections(data)}
${[failuresSection, changesSection, rejectionsSection, latenciesSection, portsSection].map((section) => section(data))}
<div class="pair">${stagesSection(schedule, data)}${gapsSection(distributeGaps(data), data)}</div>
</main>
<div id="tooltip" role="status"></div>
<script type="application/json" id="report-data">${embeddedJson(data)}</script>
<script>${new Markup(PAGE_SCRIPT)}</script>
</body>
</html>
`.source;
}
