#!/usr/bin/env node
import { Command } from "commander";
import manifest from "../package.json" with { type: "json" };
import { registerAdd } from "./commands/add.ts";
import { registerCancel } from "./commands/cancel.ts";
import { registerCapacity } from "./commands/capacity.ts";
import { registerConvert } from "./commands/convert.ts";
import { registerDiff } from "./commands/diff.ts";
import { registerExplain } from "./commands/explain.ts";
import { registerExport } from "./commands/export.ts";
import { registerGenerate } from "./commands/generate.ts";
import { registerHistory } from "./commands/history.ts";
import { registerImprove } from "./commands/improve.ts";
import { registerPlan } from "./commands/plan.ts";
import { registerPull } from "./commands/pull.ts";
import { registerReport } from "./commands/report.ts";
import { registerStatus } from "./commands/status.ts";
import { registerSubmit } from "./commands/submit.ts";
import { registerVerify } from "./commands/verify.ts";
import { reportError } from "./errors.ts";

const COMMAND_GROUPS: Record<string, ((program: Command) => void)[]> = {
  "Plan:": [registerPlan, registerAdd, registerVerify],
  "Deploy and review:": [registerExport, registerDiff, registerReport],
  "Make room:": [registerExplain, registerCapacity, registerImprove],
  "Prepare input:": [registerConvert, registerGenerate],
  "Use the service:": [registerSubmit, registerStatus, registerCancel, registerPull, registerHistory],
};

const EPILOGUE = `
Try it:
  tsnplan generate -o problem.json --change-flows 20 --change change.json
  tsnplan plan problem.json -o schedule.json
  tsnplan add schedule.json change.json -o schedule.json
  tsnplan report schedule.json -o report.html

Exit codes: 0 done, 3 a valid schedule with rejected flows was written,
2 bad input or usage (nothing is written), 1 anything else.`;

const program = new Command("tsnplan")
  .description(manifest.description)
  .version(manifest.version)
  .addHelpText("after", EPILOGUE)
  .showHelpAfterError("Add --help to see the usage.")
  .configureHelp({ minWidthToWrap: 20 })
  .exitOverride();
for (const [heading, registrations] of Object.entries(COMMAND_GROUPS)) {
  program.commandsGroup(heading);
  for (const register of registrations) register(program);
}

program.commandsGroup("Help:").helpCommand("help [command]", "show the flags of a command");

// A reader that has seen enough, such as `head`, must not change the outcome.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});
program.parseAsync().catch((error: unknown) => {
  process.exitCode = reportError(error);
});
