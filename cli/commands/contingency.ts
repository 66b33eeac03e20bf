import type { Command, OptionValues } from "commander";
import type { Contingency, Equipment, Failure } from "../../shared/index.ts";
import { listIds, quote } from "../../shared/support/text.ts";
import { readVerifiedSchedule } from "../files.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { reasonLines } from "../summary.ts";
import { spentSeconds, supervise } from "../supervise.ts";
import { counted, decimal, firstLines, grouped, printJson, printLines, printWarning, table } from "../terminal.ts";

interface Flags extends OptionValues {
  output?: string;
  all?: boolean;
  json?: boolean;
}

const MOST_ROWS = 12;
const MOST_NAMES = 10;
const PLAN_FLAGS = ["--time-limit", "--seed", "--iterations", "--threads", "--max-shift", "--weights", "--may-drop"];

const EXAMPLES = `
Each repair is planned as add would plan it. The time limit is for all of them together.

Examples:
  tsnplan contingency schedule.json
  tsnplan contingency schedule.json -o fallbacks --max-shift 10us --time-limit 60`;

export function registerContingency(program: Command): void {
  const command = program
    .command("contingency")
    .description("try the failure of every cable and every switch, and say what it would cost")
    .argument("<schedule>", "the schedule that is running")
    .option("-o, --output <folder>", "write a verified fallback schedule for each failure, and index.json")
    .option("--all", `list every failure with its flows, not only the worst ${MOST_ROWS}`)
    .option("--json", "print the result as JSON")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withPlanOptions(command, PLAN_FLAGS);
}

async function run(path: string, flags: Flags): Promise<void> {
  const options = planOptionsOf(flags);
  const schedule = await readVerifiedSchedule(path);
  const { contingency } = await import("../../shared/library/advice.ts");
  const { FallbackFolder } = await import("../fallback-folder.ts");
  const folder = flags.output === undefined ? undefined : new FallbackFolder(flags.output, schedule, path);
  const found = await supervise(({ signal, show }) =>
    contingency(schedule, {
      ...options,
      signal,
      onProgress: ({ tried, total }) => show(`tried ${grouped(tried)} of ${counted(total, "failure")}`),
      onFallback: folder && ((equipment, fallback) => folder.write(equipment, fallback)),
      spentSeconds: spentSeconds(),
    }),
  );
  const result = folder?.finish(found) ?? found;
  if (result.untried > 0) {
    const warning = `there was no time to plan for ${grouped(result.untried)} of ${counted(result.failures.length, "failure")}`;
    printWarning(`${warning}. Give a longer --time-limit.`);
  }
  if (flags.json) printJson(result);
  else printLines(resultLines(result, flags));
}

function resultLines({ failures, untried }: Contingency, { all, output }: Flags): string[] {
  const harmful = failures.filter(({ broken, surviving }) => broken.length + surviving.length > 0);
  const cables = failures.filter(({ equipment }) => equipment.kind === "link").length;
  const equipment = `${counted(cables, "cable")} and ${counted(failures.length - cables, "switch", "switches")}`;
  const tried = untried > 0 ? `${grouped(failures.length - untried)} of the failures` : "the failure";
  const lines = [`Tried ${tried} of ${equipment}.`];
  if (harmful.length > 0) {
    const header = ["failure", "broken", "restored", "others moved", "lost", "importance lost", "note"];
    const rows = table([header, ...harmful.map(rowOf)], [0, 6]);
    lines.push("", ...(all ? rows : firstLines(rows, MOST_ROWS + 1)), "");
  }
  if (all) lines.push(...harmful.flatMap(detailLines));
  const say = (heading: string, isMeant: (failure: Failure) => boolean): void => {
    const names = failures.filter(isMeant).map((failure) => nameOf(failure.equipment));
    const rest = names.length > MOST_NAMES && !all ? ` and ${grouped(names.length - MOST_NAMES)} more` : "";
    const shown = (rest ? names.slice(0, MOST_NAMES) : names).join("; ");
    if (names.length > 0) lines.push(`${heading} (${grouped(names.length)}): ${shown}${rest}.`);
  };
  say("Single points of failure", ({ singlePointOfFailure }) => singlePointOfFailure);
  say("Lose flows although another way exists", ({ repair, cutOff }) => {
    const hopeless = new Set(cutOff);
    return repair?.lost.some(({ id }) => !hopeless.has(id)) ?? false;
  });
  const mended = harmful.filter(({ repair }) => repair && repair.lost.length + repair.lostListeners.length === 0);
  lines.push(
    `Without loss: ${grouped(mended.length)}. Carrying no flow: ${grouped(failures.length - harmful.length)}.`,
  );
  if (output !== undefined) {
    const files = counted(failures.filter(({ file }) => file).length, "verified fallback schedule");
    lines.push(`Wrote ${files} and index.json to ${output}.`);
  }
  return lines;
}

function rowOf({ equipment, broken, surviving, singlePointOfFailure, repair }: Failure): string[] {
  const listeners = repair?.lostListeners.flatMap((flow) => flow.listeners).length;
  const notes = [
    singlePointOfFailure && "single point of failure",
    !repair && "not tried",
    repair?.lost.some(({ required }) => required) && "loses a required flow",
    listeners && `${counted(listeners, "listener")} lost`,
    surviving.length > 0 && `${grouped(surviving.length)} redundant surviving`,
    repair && !repair.proven && "not proven best",
  ];
  const figures = repair
    ? [repair.restored.length, repair.moved, repair.lost.length, repair.importanceLost].map(decimal)
    : ["?", "?", "?", "?"];
  return [nameOf(equipment), grouped(broken.length), ...figures, notes.filter(Boolean).join(", ")];
}

function detailLines({ equipment, broken, surviving, repair }: Failure): string[] {
  const line = (label: string, ids: readonly string[]): string[] =>
    ids.length > 0 ? [`  ${label}: ${listIds(ids, Infinity)}`] : [];
  return [
    `If ${nameOf(equipment)} fails:`,
    ...line(repair ? "restored" : "broken", repair?.restored ?? broken),
    ...line("surviving", surviving),
    ...(repair?.lostListeners.flatMap(({ id, listeners }) => line(`${quote(id)} loses`, listeners)) ?? []),
    ...reasonLines(repair?.lost ?? [], Infinity).map((reason) => `  lost:${reason.slice(1)}`),
    "",
  ];
}

/** As `add --link-down` and `--node-down` take it. */
function nameOf(equipment: Equipment): string {
  if (equipment.kind === "switch") return `switch ${equipment.id}`;
  return `link ${[equipment.from, equipment.to, equipment.id ?? []].flat().join()}`;
}
