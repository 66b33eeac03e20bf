import type { Command } from "commander";
import { connect, type ServiceFlags, withServiceOptions } from "../service/connect.ts";
import { describeStatus, followRequest, resultLines, showResult } from "../service/results.ts";
import { printJson, printLines } from "../terminal.ts";

export function registerStatus(program: Command): void {
  const command = program
    .command("status")
    .description("show the stage that a request is in, or its result")
    .argument("<name>", "the request's name")
    .option("--wait", "follow it to its result, and exit as submit --wait does")
    .action(run);
  withServiceOptions(command);
}

async function run(name: string, flags: ServiceFlags & { wait?: boolean }): Promise<void> {
  const client = await connect(flags);
  if (flags.wait) return showResult(await followRequest(client, name), flags.json);
  const status = await client.status(name);
  if (flags.json) return printJson(status);
  printLines([describeStatus(status), ...(status.state === "finished" ? resultLines(status.result) : [])]);
}
