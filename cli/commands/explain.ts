import type { Command, OptionValues } from "commander";
import type { AdmittedExplanation, Bottleneck, RejectedExplanation } from "../../shared/advice/explain.ts";
import { formatNs, linkName, listIds, quote } from "../../shared/model/text.ts";
import { readVerifiedSchedule } from "../files.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { describeMoves } from "../summary.ts";
import { remainingSeconds, supervise } from "../supervise.ts";
import { counted, percent, printJson, printLines } from "../terminal.ts";

const MOST_IDS = 10;
const RETRY = "tsnplan add SCHEDULE --retry FLOW -o SCHEDULE";

export function registerExplain(program: Command): void {
  const command = program
    .command("explain")
    .description("say why a flow was rejected, and which shift limit would admit it")
    .argument("<schedule>", "the schedule that rejected it")
    .argument("<flow>", "the flow's id")
    .option("--json", "print the answer as JSON")
    .action(run);
  withPlanOptions(command, ["--time-limit", "--seed", "--iterations", "--threads"]);
}

async function run(path: string, id: string, flags: OptionValues): Promise<void> {
  const options = planOptionsOf(flags);
  const schedule = await readVerifiedSchedule(path);
  const { explain } = await import("../../shared/advice/explain.ts");
  const explanation = await supervise(({ signal, show }) => {
    const onTrial = (ns: number): void =>
      show(ns < 0 ? "trying no shift limit" : `trying a shift limit of ${formatNs(ns)}`);
    return explain(schedule, id, { ...options, timeLimitSeconds: remainingSeconds(options), signal, onTrial });
  });
  if (flags.json) printJson(explanation);
  else printLines(explanation.admitted ? admittedLines(explanation) : rejectedLines(explanation, schedule.wrap));
}

function admittedLines({ id, startNs, latencyNs, route, bottleneck }: AdmittedExplanation): string[] {
  return [
    `Flow ${quote(id)} is admitted. It starts at ${formatNs(startNs)} and arrives ${formatNs(latencyNs)} later.`,
    `Route: ${route.map((hop) => linkName(...hop)).join(", ")}`,
    `Fullest link: ${describeLink(bottleneck)}`,
  ];
}

function rejectedLines(explanation: RejectedExplanation, wrap = false): string[] {
  const { id, reason, message, bottleneck, blockers } = explanation;
  const lines = [`Flow ${quote(id)} is rejected (${reason}): ${message}`];
  if (bottleneck) lines.push(`Bottleneck: ${describeLink(bottleneck)}`);
  if (blockers.length > 0) lines.push(`In the way: ${listIds(blockers, MOST_IDS)}`);
  return [...lines, "", ...adviceLines(explanation, wrap)];
}

function adviceLines({ remedy, hopeless, trials }: RejectedExplanation, wrap: boolean): string[] {
  if (!remedy) {
    if (trials === 0) return ["No shift limit can admit it: it would not fit into the empty network either."];
    if (wrap) return ["No shift limit can admit it: with wrap, no running flow may move."];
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
