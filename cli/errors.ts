import { CommanderError } from "commander";
import { DeployError } from "../shared/devices/deploy/result.ts";
import { InputErrorList } from "../shared/io/faults.ts";
import { inTableWords } from "../shared/io/table/words.ts";
import { InputError, RequiredFlowsError, VerificationError } from "../shared/model/errors.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { areTables, reasonLines } from "./summary.ts";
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
  if (error instanceof RequiredFlowsError) return EXIT_CODES.requiredFlows;
  return error instanceof InputError ? EXIT_CODES.badInput : EXIT_CODES.failure;
}

/** The readers know a table when they see one. The planner's faults come with no more than the files' names. */
function inUsersWords(error: InputError): InputError {
  return areTables(error.file?.split(", ")) && !(error instanceof InputErrorList) ? inTableWords(error) : error;
}

function linesOf(error: unknown): string[] {
  if (error instanceof VerificationError) return faultLines(error.faults);
  if (error instanceof RequiredFlowsError) {
    const heading = `${counted(error.flows.length, "required flow does", "required flows do")} not fit, so nothing is written:`;
    return [`error: ${heading}`, ...reasonLines(error.flows, MOST_FAULTS)];
  }
  if (error instanceof InputError)
    return inUsersWords(error)
      .message.split("\n")
      .map((line) => `error: ${line}`);
  if (!(error instanceof Error)) return [`error: ${String(error)}`];
  if (error instanceof DeployError) return error.message.split("\n").map((line) => `error: ${line}`);
  const isBug = error instanceof TypeError || error instanceof RangeError || error instanceof ReferenceError;
  return isBug && error.stack ? `error: ${error.stack}`.split("\n") : [`error: ${error.message}`];
}
