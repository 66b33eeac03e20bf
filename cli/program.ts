import { Command } from "commander";
import manifest from "../package.json" with { type: "json" };
import { withoutPassword } from "../shared/support/text.ts";
import { reportError } from "./errors.ts";
import { ADVICE_COMMANDS } from "./groups/advice.ts";
import { DEPLOY_COMMANDS } from "./groups/deploy.ts";
import { PLAN_COMMANDS } from "./groups/plan.ts";
import { PREPARE_COMMANDS } from "./groups/prepare.ts";
import { SERVICE_COMMANDS } from "./groups/service.ts";

const COMMAND_GROUPS: Record<string, ((program: Command) => void)[]> = {
  "Plan:": PLAN_COMMANDS,
  "Deploy and review:": DEPLOY_COMMANDS,
  "Make room:": ADVICE_COMMANDS,
  "Prepare input:": PREPARE_COMMANDS,
  "Use the service:": SERVICE_COMMANDS,
};

const EPILOGUE = `
Try it:
  tsnplan generate -o problem.json --change-flows 20 --change change.json
  tsnplan plan problem.json -o schedule.json
  tsnplan add schedule.json change.json -o schedule.json
  tsnplan report schedule.json -o report.html

Exit codes: 0 done; 3 a valid schedule was written that rejects or loses flows;
4 a required flow does not fit, and 2 bad input or usage (nothing is written);
1 anything else.`;

/** Runs a command line, without the program's own name, and leaves its exit code in `process.exitCode`. */
export async function runCommand(args: readonly string[]): Promise<void> {
  const program = new Command("tsnplan")
    .description(manifest.description)
    .version(manifest.version)
    .addHelpText("after", EPILOGUE)
    .showHelpAfterError("Add --help to see the usage.")
    .configureHelp({ minWidthToWrap: 20 })
    .configureOutput({ outputError: (text, write) => write(withoutPassword(text)) })
    .exitOverride();
  for (const [heading, registrations] of Object.entries(COMMAND_GROUPS)) {
    program.commandsGroup(heading);
    // Setting up the others' flags would be a part of a small run's time.
    for (const register of registrations) if (program.commands.at(-1)?.name() !== (args[0] ?? "")) register(program);
  }

  program.commandsGroup("Help:").helpCommand("help [command]", "show the flags of a command");
  try {
    await program.parseAsync(args, { from: "user" });
  } catch (error) {
    process.exitCode = reportError(error);
  }
}
