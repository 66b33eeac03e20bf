// What submit, approve and rollback share: a name, a sender, exports, and waiting for the result.

import { type Command, InvalidArgumentError, type OptionValues } from "commander";
import type { ServiceRequest, TsnplanClient } from "../../client/index.ts";
import { EXPORT_FORMATS, type ExportFormat } from "../../shared/devices/export/options.ts";
import { InputError } from "../../shared/model/errors.ts";
import { withFlags } from "../flags.ts";
import { gateFlags, gateOptionsOf, timeFlags } from "../gate-options.ts";
import { printJson, printLines } from "../terminal.ts";
import { type ServiceFlags, withServiceOptions } from "./connect.ts";
import { followRequest, showResult } from "./results.ts";

export interface SendFlags extends ServiceFlags, OptionValues {
  name?: string;
  wait?: boolean;
  export?: ExportFormat[];
}

export function withSendOptions(command: Command): Command {
  command
    .option("--wait", "show its place in the queue and the stage under way, then the result")
    .option("--name <name>", "the request's name; sent again under it, a request counts once (default: a new name)")
    .option("--sender <name>", "who sends it, for the history (default: TSNPLAN_SENDER, or user@host)")
    .option(
      "--export <format>",
      `publish beside the revision: ${EXPORT_FORMATS.join(", ")}; repeatable`,
      collectFormat,
    );
  withServiceOptions(command);
  // Where the input options have a flag already, such as --rate, it means the same.
  const taken = new Set(command.options.map(({ long }) => long));
  const gateOptions = gateFlags().filter(({ long }) => !taken.has(long));
  return withFlags(command, "With --export:", [...Object.values(timeFlags()), ...gateOptions]);
}

function collectFormat(text: string, earlier: readonly ExportFormat[] = []): ExportFormat[] {
  const format = EXPORT_FORMATS.find((known) => known === text);
  if (!format) throw new InvalidArgumentError(`Name one of ${EXPORT_FORMATS.join(", ")}.`);
  return [...new Set([...earlier, format])];
}

export function exportsOf(flags: SendFlags): ServiceRequest["exports"] {
  const exportOptions = gateOptionsOf(flags, timeFlags());
  if (!flags.export && Object.keys(exportOptions).some((field) => field !== "rateMbps")) {
    throw new InputError({ fault: "the gate list flags have no effect here", fix: "Add --export FORMAT." });
  }
  return flags.export?.map((format) => ({ format, ...exportOptions }));
}

export async function send(client: TsnplanClient, request: ServiceRequest, flags: SendFlags): Promise<void> {
  const name = await client.submit(request, { name: flags.name });
  if (flags.wait) {
    printLines([`Submitted ${name}.`], process.stderr);
    showResult(await followRequest(client, name), flags.json);
  } else if (flags.json) printJson({ network: client.network, name });
  else printLines([name]);
}
