// What the commands that reach devices share: their flags, and questions on the terminal.
import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { type Command, InvalidArgumentError, type OptionValues } from "commander";
import type { ConnectionOptions } from "../shared/index.ts";
import { printable } from "./terminal.ts";
import { parseNumber } from "./values.ts";

export function withConnectionOptions(command: Command): Command {
  return command
    .option("--ssh-config <file>", "use this SSH configuration in place of your own")
    .option("--timeout <seconds>", "how long a device may take to answer (default: 30)", parseSeconds);
}

function parseSeconds(text: string): number {
  const seconds = parseNumber(text);
  if (seconds > 0 && seconds <= 3600) return seconds;
  throw new InvalidArgumentError("Give seconds, above 0 and up to 3600.");
}

export function connectionOptionsOf(flags: OptionValues): ConnectionOptions {
  return {
    sshConfig: flags.sshConfig,
    timeoutSeconds: flags.timeout,
    onPassword: hasTerminal() ? passwordPrompt() : undefined,
  };
}

export function hasTerminal(): boolean {
  return process.stdin.isTTY && process.stderr.isTTY;
}

/** Undefined after Ctrl-C or Ctrl-D. */
export function ask(
  question: string,
  { isSecret = false, signal }: { isSecret?: boolean; signal?: AbortSignal },
): Promise<string | undefined> {
  const output = isSecret ? new Writable({ write: (_chunk, _encoding, done) => done() }) : process.stderr;
  const reader = createInterface({ input: process.stdin, output, terminal: true, historySize: 0, signal });
  if (isSecret) process.stderr.write(printable(question));
  return new Promise((resolve) => {
    let answer: string | undefined;
    reader.on("close", () => {
      if (isSecret || answer === undefined) process.stderr.write("\n");
      resolve(answer);
    });
    reader.question(printable(question), (line) => {
      answer = line;
      reader.close();
    });
  });
}

/** A password goes to a further device only if the user says so. Whoever gives up is not asked again. */
function passwordPrompt(): (prompt: string) => Promise<string | undefined> {
  let [last, hasGivenUp]: [string | undefined, boolean] = [undefined, false];
  return async (prompt) => {
    if (hasGivenUp) return undefined;
    const typed = await ask(last === undefined ? prompt : `${prompt}(Enter repeats the last) `, { isSecret: true });
    hasGivenUp = typed === undefined;
    return hasGivenUp ? undefined : (last = typed || last);
  };
}
