import type { Command } from "commander";
import type { ServiceRequest } from "../../functions/contract/request.ts";
import { aboutFile, InputError } from "../../shared/model/errors.ts";
import { stated } from "../../shared/support/stated.ts";
import { reviewLines } from "../change-summary.ts";
import { withInputOptions } from "../input-options.ts";
import { planOptionsOf, withPlanOptions } from "../plan-options.ts";
import { isChangeGiven, withChangeOptions } from "../read-change.ts";
import { connect } from "../service/connect.ts";
import { exportsOf, type SendFlags, send, withSendOptions } from "../service/send.ts";
import { printLines } from "../terminal.ts";
import { parseCount } from "../values.ts";

const EXAMPLES = `
Without --wait it prints the request's name, for status and cancel. With it, the exit codes are those of plan.

Examples:
  tsnplan submit plant.xlsx --sync --bucket B --network line-3 --wait
  tsnplan submit new-flows.csv --bucket B --network line-3 --max-shift 10us --export yang-json --wait
  tsnplan submit --link-down s1,s2 --bucket B --network line-3 --wait
  tsnplan submit --improve --max-shift 2us --bucket B --network line-3`;

export function registerSubmit(program: Command): void {
  const command = program
    .command("submit")
    .description("send a problem, a change or the whole edited plant to the service")
    .argument("[input...]", "a problem or a change, in any format that plan and add read")
    .option("--sync", "the input is the whole plant as it should be: plan only what differs from the latest revision")
    .option("--allow-removal", "with --sync: go on although what the plant lacks looks like an accident")
    .option("--replace", "let a problem replace the network")
    .option("--as-change", "read the input as add would, even with a links table or --cycle")
    .option("--dry-run", "answer, and commit nothing; approve can commit it later")
    .option("--base-revision <n>", "refuse unless this is the latest revision", parseCount)
    .option("--workers <n>", "Lambdas per stage, with different seeds (default: 1)", parseCount)
    .option("--improve", "run a strategy on the latest revision, within the shift limits")
    .addHelpText("after", EXAMPLES)
    .action(run);
  withSendOptions(withInputOptions(withPlanOptions(withChangeOptions(command))));
}

async function run(inputs: string[], flags: SendFlags): Promise<void> {
  if (!isChangeGiven(inputs, flags) && !flags.improve) {
    throw new InputError({
      fault: "no request is given",
      fix: "Name a file, or use a flag such as --remove, --link-down or --improve.",
    });
  }
  const fields = fieldsOf(flags);
  const client = await connect(flags);
  const { readGivenRequest } = await import("../service/request.ts");
  const request = { ...(await readGivenRequest(inputs, flags, client)), ...fields };
  const review = await aboutFile(inputs.join(", "), () => client.review(request));
  if (review) printLines(reviewLines(review), process.stderr);
  await send(client, request, flags);
}

/** Only what the flags give, so that a request file keeps its other fields. */
function fieldsOf(flags: SendFlags): ServiceRequest {
  const { replace, dryRun, baseRevision, workers, improve } = flags;
  const { retryAll, allowRemoval } = flags;
  if (allowRemoval && !flags.sync)
    throw new InputError({ fault: "--allow-removal has no effect here", fix: "Add --sync." });
  const sync = flags.sync && (retryAll || allowRemoval ? { retryAll, allowRemoval } : true);
  const given = stated({ replace, sync, dryRun, baseRevision, workers, improve, exports: exportsOf(flags) });
  return { ...planOptionsOf(flags), ...given };
}
