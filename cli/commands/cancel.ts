import type { Command } from "commander";
import { EXIT_CODES } from "../exit-codes.ts";
import { connect, type ServiceFlags, withServiceOptions } from "../service/connect.ts";
import { followRequest } from "../service/results.ts";
import { printJson, printLines } from "../terminal.ts";

export function registerCancel(program: Command): void {
  const command = program
    .command("cancel")
    .description("stop a request before it commits")
    .argument("<name>", "the request's name")
    .addHelpText("after", "\nIt waits for the result, and exits 1 if the request had ended in another way.")
    .action(run);
  withServiceOptions(command);
}

async function run(name: string, flags: ServiceFlags): Promise<void> {
  const client = await connect(flags);
  await client.cancel(name);
  const result = await followRequest(client, name);
  const isCancelled = result.outcome === "cancelled";
  const ending = result.revision === null ? `ended as ${result.outcome}` : `committed revision ${result.revision}`;
  if (flags.json) printJson(result);
  else printLines([isCancelled ? `Cancelled ${name}. Nothing was committed.` : `Too late: ${name} has ${ending}.`]);
  if (!isCancelled) process.exitCode = EXIT_CODES.failure;
}
