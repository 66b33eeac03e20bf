import type { Command, OptionValues } from "commander";
import { word } from "../../shared/devices/export/shell.ts";
import type { AdmittedExplanation, Bottleneck, Degradation, Fix, RejectedExplanation } from "../../shared/index.ts";
import { DEFAULT_TIME_LIMIT_SECONDS } from "../../shared/model/options.ts";
import { formatNs, linkName, listIds, quote } from "../../shared/support/text.ts";
import { readVerifiedSchedule } from "../files.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { describeMoves } from "../summary.ts";
import { spentSeconds, supervise } from "../supervise.ts";
import { counted, percent, printJson, printLines } from "../terminal.ts";

const MOST_IDS = 10;
const RETRY = "tsnplan add SCHEDULE --retry FLOW -o SCHEDULE";
const STATES: Record<RejectedExplanation["state"], (id: string) => string> = {
  rejected: (id) => `Flow ${id} is rejected`,
  kept: (id) => `The update of flow ${id} is rejected`,
  lost: (id) => `Flow ${id} is lost`,
  pending: (id) => `Flow ${id} is pending from an earlier round`,
};

const LEAST_SECONDS = 0.01;

export function registerExplain(program: Command): void {
  const command = program
    .command("explain")
    .description("say why a flow is rejected, lost, pending or degraded, and what would help")
    .argument("<schedule>", "the schedule that leaves it out")
    .argument("<flow>", "the flow's id")
    .option("--json", "print the answer as JSON")
    .action(run);
  withPlanOptions(command, ["--time-limit", "--seed", "--iterations", "--threads"]);
}

async function run(path: string, id: string, flags: OptionValues): Promise<void> {
  const options = planOptionsOf(flags);
  const schedule = await readVerifiedSchedule(path);
  const { explain } = await import("../../shared/library/advice.ts");
  const explanation = await supervise(({ signal, show }) => {
    const onTrial = (ns: number): void =>
      show(ns < 0 ? "trying no shift limit" : `trying a shift limit of ${formatNs(ns)}`);
    const timeLimitSeconds = Math.max(
      LEAST_SECONDS,
      (options.timeLimitSeconds ?? DEFAULT_TIME_LIMIT_SECONDS) - spentSeconds(),
    );
    return explain(schedule, id, { ...options, timeLimitSeconds, signal, onTrial });
  });
  if (flags.json) printJson(explanation);
  else printLines(explanation.admitted ? admittedLines(explanation) : rejectedLines(explanation, schedule.wrap));
}

function admittedLines({ id, startNs, latencyNs, route, bottleneck, degraded }: AdmittedExplanation): string[] {
  const state = degraded ? "runs, but is degraded" : "is admitted";
  return [
    `Flow ${quote(id)} ${state}. It starts at ${formatNs(startNs)} and arrives ${formatNs(latencyNs)} later.`,
    `Route: ${route.map((hop) => linkName(...hop)).join(", ")}`,
    `Fullest link: ${describeLink(bottleneck)}`,
    ...(degraded ? degradedLines(degraded) : []),
  ];
}

function degradedLines({ routes, redundancy, message, fixes }: Degradation): string[] {
  const lack = routes < redundancy ? `It has ${routes} of its ${redundancy} routes` : "It lacks listeners";
  const none = [
    "",
    "No trial gave it all that it asks for. Add a cable, or take flows off the links of another route.",
  ];
  return ["", `${lack}: ${message}`, ...(fixes.length > 0 ? fixes.flatMap(fixLines) : none)];
}

/** As a command, where the change has flags. */
function fixLines({ kind, message, change }: Fix): string[] {
  const { retry, settings: { wrap, waitQueues } = {}, updateNodes = [], updateLinks = [] } = change;
  const settings = [...(wrap ? ["--wrap"] : []), ...(waitQueues ? [`--wait-queues ${waitQueues}`] : [])];
  const repairs = [
    ...updateNodes.map(({ id }) => `--node-up ${word(id)}`),
    ...updateLinks.map(({ from, to, id }) => `--link-up ${word([from, to, id ?? []].flat().join())}`),
  ];
  const run = (...words: string[]): string[] => [
    "",
    message,
    `${kind === "repair" ? "Then" : "For that,"} run: ${words.join(" ")}`,
  ];
  if (kind === "plan-anew") return run("tsnplan plan INPUT -o SCHEDULE", ...settings);
  if (retry && kind !== "device-limit") return run(RETRY, ...settings, ...repairs);
  const ways = "Edit the plant and sync it, or save this change and run: tsnplan add SCHEDULE CHANGE -o SCHEDULE";
  return ["", message, ways, `  ${JSON.stringify(change)}`];
}

function rejectedLines(explanation: RejectedExplanation, wrap = false): string[] {
  const { id, state, reason, message, bottleneck, blockers } = explanation;
  const lines = [`${STATES[state](quote(id))} (${reason}): ${message}`];
  if (state === "kept") lines.push("The flow runs on as it was.");
  if (bottleneck) lines.push(`Bottleneck: ${describeLink(bottleneck)}`);
  if (blockers.length > 0) lines.push(`In the way: ${listIds(blockers, MOST_IDS)}`);
  return [
    ...lines,
    "",
    ...adviceLines(explanation, wrap),
    ...otherRemedyLines(explanation),
    ...explanation.fixes.flatMap(fixLines),
  ];
}

function otherRemedyLines({ byWaiting, byDropping }: RejectedExplanation): string[] {
  const lines: string[] = [];
  if (byWaiting) {
    const { waitQueues, waitNs, latencyNs } = byWaiting;
    lines.push(
      "",
      `With ${waitQueues > 1 ? "one more" : "a"} waiting queue it fits, and no flow moves: it waits ${formatNs(waitNs)}, for a latency of ${formatNs(latencyNs)}.`,
      `If the switches have a traffic class to spare, run: ${RETRY} --wait-queues ${waitQueues}`,
    );
  }
  if (byDropping) {
    const { dropped } = byDropping;
    lines.push(
      "",
      `It fits in place of ${counted(dropped.length, "less important flow")}: ${listIds(dropped, MOST_IDS)}`,
      `To let ${dropped.length === 1 ? "that" : "those"} give way, run: ${RETRY} --may-drop`,
    );
  }
  return lines;
}

function adviceLines(
  { reason, remedy, hopeless, trials, fixes, byWaiting, byDropping }: RejectedExplanation,
  wrap: boolean,
): string[] {
  if (!remedy) {
    if (reason === "no-route") return ["No shift limit can admit it: it needs a route."];
    if (trials === 0) return ["No shift limit can admit it: it would not fit into the empty network either."];
    if (wrap) return ["No shift limit can admit it: with wrap, no running flow may move."];
    if (hopeless && (fixes.length > 0 || byWaiting || byDropping)) return ["No shift limit can admit it."];
    if (hopeless) return ["No shift limit can admit it. Remove a flow from the bottleneck, or relieve that link."];
    return [`It was not placed in ${counted(trials, "trial")}, which is no proof. Try a longer --time-limit.`];
  }
  const { maxShiftNs, moved, pastOwnLimit } = remedy;
  if (maxShiftNs === 0) return ["It fits now, and no flow has to move.", `To admit it, run: ${RETRY}`];
  const limit = maxShiftNs < 0 ? "Lifting the shift limit" : `A shift limit of ${formatNs(maxShiftNs)}`;
  const movedIds = moved.map(({ id }) => id);
  const lines = [
    `${limit} admits it, the least found in ${counted(trials, "trial")}.`,
    `Of the running flows, ${describeMoves(moved)}: ${listIds(movedIds, MOST_IDS)}`,
  ];
  if (pastOwnLimit.length > 0) lines.push(`First raise the maxShiftNs of ${listIds(pastOwnLimit, MOST_IDS)}.`);
  return [...lines, `To admit it, run: ${RETRY} --max-shift ${maxShiftNs}`];
}

function describeLink({ link, load }: Bottleneck): string {
  return `${linkName(...link)}, ${percent(load)} full`;
}
