import { quote } from "../support/text.ts";

export interface InputFault {
  /** What is wrong, with the offending value. */
  readonly fault: string;
  /** What the user can do about it. */
  readonly fix: string;
  /** Where in the input: a line, a field path or an id. */
  readonly place?: string | undefined;
  /** The input's name, where it has one. */
  readonly file?: string | undefined;
}

/** Bad input or usage. The command exits 2 and writes nothing. */
export class InputError extends Error implements InputFault {
  override readonly name = "InputError";
  readonly fault: string;
  readonly fix: string;
  readonly place: string | undefined;
  readonly file: string | undefined;

  constructor({ fault, fix, place, file }: InputFault) {
    super(`${[file, place, fault].filter(Boolean).join(": ")}. ${fix}`);
    this.fault = fault;
    this.fix = fix;
    this.place = place;
    this.file = file;
  }
}

/** Names the file in an `InputError` that has none yet. Any other error comes back as it is. */
export function inFile(error: unknown, file: string): unknown {
  if (!(error instanceof InputError) || error.file !== undefined) return error;
  return new InputError({ fault: error.fault, fix: error.fix, place: error.place, file });
}

/** A schedule failed the verifier, so it must not be published. */
export class VerificationError extends Error {
  override readonly name = "VerificationError";
  readonly faults: readonly string[];

  constructor(faults: readonly string[]) {
    const more = faults.length > 1 ? ` (and ${faults.length - 1} more)` : "";
    super(`The schedule fails verification: ${faults[0]}${more}`);
    this.faults = faults;
  }
}

/** A flow that a round must carry and cannot. */
export interface UnmetFlow {
  /** The flow. */
  readonly id: string;
  /** A rejection reason. */
  readonly reason: string;
  /** The reason in words. */
  readonly message: string;
}

/** A round would leave out a required flow, so it gives no schedule. The command exits 4 and writes nothing. */
export class RequiredFlowsError extends Error {
  override readonly name = "RequiredFlowsError";
  readonly flows: readonly UnmetFlow[];

  constructor(flows: readonly UnmetFlow[]) {
    const [{ id, reason, message }] = flows;
    const more = flows.length > 1 ? ` (and ${flows.length - 1} more)` : "";
    super(`The required flow ${quote(id)} does not fit (${reason}): ${message}${more}`);
    this.flows = flows;
  }
}
