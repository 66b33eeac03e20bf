import type { Command } from "commander";
import { connect, type ServiceFlags, withServiceOptions } from "../service/connect.ts";
import { grouped, printJson, printLines, table } from "../terminal.ts";
import { parseCount } from "../values.ts";

export function registerHistory(program: Command): void {
  const command = program
    .command("history")
    .description("list a network's revisions, newest first")
    .option("--limit <n>", "how many (default: 20)", parseCount)
    .action(run);
  withServiceOptions(command);
}

async function run(flags: ServiceFlags & { limit?: number }): Promise<void> {
  const revisions = await (await connect(flags)).history({ limit: flags.limit });
  if (flags.json) return printJson(revisions);
  if (revisions.length === 0) return printLines([`${flags.network} has no revisions.`]);
  const rows = revisions.map(({ revision, committedAt, flows, admitted, rejected, moved, request }) => [
    String(revision),
    committedAt.replace(/\.\d+/, ""),
    ...[flows, admitted, rejected, moved].map(grouped),
    request,
  ]);
  printLines(table([["revision", "committed", "flows", "admitted", "rejected", "moved", "request"], ...rows], [1, 6]));
}
