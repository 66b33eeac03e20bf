import { CommanderError } from "commander";
import { InputError, VerificationError } from "../shared/model/errors.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { counted, firstLines, printLines } from "./terminal.ts";

const MOST_FAULTS = 20;

export function faultLines(faults: readonly string[]): string[] {
  const heading = `the schedule fails verification, with ${counted(faults.length, "fault")}:`;
  const lines = faults.map((fault) => `  ${fault}`);
  return [`error: ${heading}`, ...firstLines(lines, MOST_FAULTS)];
}

/** Says on standard error what went wrong, and returns the exit code. */
export function reportError(error: unknown): number {
  // Commander has printed its message, or the help that was asked for.
  if (error instanceof CommanderError) return error.exitCode === 0 ? EXIT_CODES.success : EXIT_CODES.badInput;
  printLines(linesOf(error), process.stderr);
  return error instanceof InputError ? EXIT_CODES.badInput : EXIT_CODES.failure;
}

function linesOf(error: unknown): string[] {
  if (error instanceof VerificationError) return faultLines(error.faults);
  if (!(error instanceof Error)) return [`error: ${String(error)}`];
  const isBug = error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
  return isBug && error.stack ? `error: ${error.stack}`.split("\n") : [`error: ${error.message}`];
}
