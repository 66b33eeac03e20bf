import { Command, InvalidArgumentError, Option } from "commander";
import type { ServiceRequest } from "../../functions/contract/request.ts";
import { EXPORT_FORMATS, type ExportFormat } from "../../shared/formats/export/options.ts";
import { InputError } from "../../shared/model/errors.ts";
import { FORMAT_VERSION } from "../../shared/model/fields.ts";
import { readInputFiles } from "../files.ts";
import { gateOptionsOf, withGateOptions } from "../gate-options.ts";
import { readOptionsOf, withInputOptions } from "../input-options.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { connect, type ServiceFlags, withServiceOptions } from "../service/connect.ts";
import { followRequest, showResult } from "../service/results.ts";
import { printJson, printLines } from "../terminal.ts";
import { collect, parseCount } from "../values.ts";

interface Flags
  extends ServiceFlags,
    Pick<ServiceRequest, "replace" | "dryRun" | "baseRevision" | "workers" | "improve"> {
  name?: string;
  wait?: boolean;
  asChange?: boolean;
  remove?: string[];
  export?: ExportFormat[];
}

const EXAMPLES = `
Without --wait it prints the request's name, for status and cancel. With it, the exit codes are those of plan.

Examples:
  tsnplan submit problem.json --bucket B --network line-3 --wait
  tsnplan submit new-flows.csv --bucket B --network line-3 --max-shift 10us --export yang-json --wait
  tsnplan submit --improve --max-shift 2us --bucket B --network line-3`;

export function registerSubmit(program: Command): void {
  const command = program
    .command("submit")
    .description("send a problem or a change to the service")
    .argument("[input...]", "a problem or a change, in any format that plan and add read")
    .option("--wait", "show the stage under way, then the result")
    .option("--name <name>", "the request's name; sent again under it, a request counts once (default: a new name)")
    .option("--replace", "let a problem replace the network")
    .option("--as-change", "read the input as add would, even with a links table or --cycle")
    .option("--dry-run", "answer, and commit nothing")
    .option("--base-revision <n>", "refuse unless this is the latest revision", parseCount)
    .option("--workers <n>", "Lambdas per stage, with different seeds (default: 1)", parseCount)
    .option("--improve", "run a strategy on the latest revision, within the shift limits")
    .option("--remove <id>", "a flow to stop; repeatable", collect)
    .option("--export <format>", `publish beside the revision: ${EXPORT_FORMATS.join(", ")}; repeatable`, collectFormat)
    .addHelpText("after", EXAMPLES)
    .action(run);
  withInputOptions(withPlanOptions(withServiceOptions(command)));
  // The input options have a --rate already, and it means the same.
  const gateOptions = withGateOptions(new Command()).options.filter(({ long }) => long !== "--rate");
  for (const option of [baseTimeOption(), ...gateOptions]) command.addOption(option.helpGroup("With --export:"));
}

function baseTimeOption(): Option {
  return new Option("--base-time <ns>", "when the gate lists start, in PTP time (default: 0)");
}

function collectFormat(text: string, earlier: readonly ExportFormat[] = []): ExportFormat[] {
  const format = EXPORT_FORMATS.find((known) => known === text);
  if (!format) throw new InvalidArgumentError(`Name one of ${EXPORT_FORMATS.join(", ")}.`);
  return [...new Set([...earlier, format])];
}

async function run(inputs: string[], flags: Flags): Promise<void> {
  if (inputs.length === 0 && !flags.remove && !flags.improve) {
    throw new InputError({ fault: "no request is given", fix: "Name a file, or use --remove or --improve." });
  }
  const fields = fieldsOf(flags);
  const files = readInputFiles(inputs);
  const client = await connect(flags);
  const { requestOfFiles } = await import("../service/request.ts");
  const read = files.length > 0 ? await requestOfFiles(files, readOptionsOf(flags), client, flags) : {};
  const name = await client.submit(withRemovals({ ...read, ...fields }, flags.remove), { name: flags.name });
  if (flags.wait) {
    printLines([`Submitted ${name}.`], process.stderr);
    showResult(await followRequest(client, name), flags.json);
  } else if (flags.json) printJson({ network: client.network, name });
  else printLines([name]);
}

/** Only what the flags give, so that a request file keeps its other fields. */
function fieldsOf(flags: Flags): ServiceRequest {
  const { replace, dryRun, baseRevision, workers, improve } = flags;
  const exportOptions = gateOptionsOf(flags, { baseTimeNs: baseTimeOption() });
  if (!flags.export && Object.keys(exportOptions).some((field) => field !== "rateMbps")) {
    throw new InputError({ fault: "the gate list flags have no effect here", fix: "Add --export FORMAT." });
  }
  const exports = flags.export?.map((format) => ({ format, ...exportOptions }));
  const given = Object.entries({ replace, dryRun, baseRevision, workers, improve, exports });
  return { ...planOptionsOf(flags), ...Object.fromEntries(given.filter(([, value]) => value !== undefined)) };
}

function withRemovals(request: ServiceRequest, ids: readonly string[] | undefined): ServiceRequest {
  if (!ids) return request;
  const remove = [...new Set([...(request.change?.remove ?? []), ...ids])];
  return { ...request, change: { version: FORMAT_VERSION, ...request.change, remove } };
}
