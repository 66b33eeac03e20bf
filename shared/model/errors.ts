import { quote } from "../support/text.ts";

/** What kind of fault an `InputError` is. The words of a message may change, and its code does not. */
export type InputErrorCode =
  | "bad-input"
  | "bad-argument"
  | "file-access"
  | "would-overwrite"
  | "bad-syntax"
  | "wrong-document"
  | "newer-version"
  | "unknown-field"
  | "missing-value"
  | "bad-value"
  | "conflicting-values"
  | "unclear-cell"
  | "duplicate-id"
  | "duplicate-link"
  | "already-running"
  | "unknown-node"
  | "unknown-link"
  | "unknown-flow"
  | "ambiguous-link"
  | "bad-route"
  | "unconfirmed-removal"
  | "past-limit"
  | "gate-cycle"
  | "device-limit";

export interface InputFault {
  /** What is wrong, with the offending value. */
  readonly fault: string;
  /** What the user can do about it. */
  readonly fix: string;
  /** Where in the input, for people: a line, a field path or an id. */
  readonly place?: string | undefined;
  /** The input's name, where it has one. */
  readonly file?: string | undefined;
  /** The kind of fault. The default is `bad-input`. */
  readonly code?: InputErrorCode | undefined;
  /** Where in the document, for programs, as in `["flows", 3, "periodNs"]`. */
  readonly path?: readonly PropertyKey[] | undefined;
  /** The id that is unknown or taken, or that of a flow that cannot be running as it says. */
  readonly id?: string | undefined;
}

/** Where a fault is. */
export type Where = Pick<InputFault, "place" | "path">;

/** A fault, wherever it is. */
export type Advice = Pick<InputFault, "fault" | "fix" | "code">;

/** Bad input or usage. The command exits 2 and writes nothing. */
export class InputError extends Error implements InputFault {
  override readonly name = "InputError";
  readonly fault: string;
  readonly fix: string;
  readonly place: string | undefined;
  readonly file: string | undefined;
  readonly code: InputErrorCode;
  readonly path: readonly PropertyKey[] | undefined;
  readonly id: string | undefined;

  constructor({ fault, fix, place, file, code = "bad-input", path, id }: InputFault) {
    super(`${[file, place, fault].filter(Boolean).join(": ")}. ${fix}`);
    this.fault = fault;
    this.fix = fix;
    this.place = place;
    this.file = file;
    this.code = code;
    this.path = path;
    this.id = id;
  }

  /** The same fault, in other words or at another place. */
  with(changes: Partial<InputFault>): InputError {
    const { fault, fix, place, file, code, path, id } = this;
    return new InputError({ fault, fix, place, file, code, path, id, ...changes });
  }
}

/** Item `index` of one of a document's lists. */
export function itemAt(list: string, index: number): Where {
  return { place: `${list}[${index}]`, path: [list, index] };
}

/** Names the file in an `InputError` that has none yet. Any other error comes back as it is. */
export function inFile(error: unknown, file: string): unknown {
  return error instanceof InputError && error.file === undefined ? error.with({ file }) : error;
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

/** The action's result, or its refusal. */
export function attempt<T>(action: () => T): T | InputError {
  try {
    return action();
  } catch (error) {
    return refusalIn(error);
  }
}

/** For a `catch` that handles refusals only. Any other error is thrown on. */
export function refusalIn(error: unknown): InputError {
  if (error instanceof InputError) return error;
  throw error;
}

/** The action's result. Its refusal is about this place. */
export function atPlace<T>(place: string | undefined, action: () => T): T {
  const result = attempt(action);
  if (result instanceof InputError) throw result.with({ place });
  return result;
}

/** The work's result. Its refusal is about this file, unless it names another. */
export async function aboutFile<T>(file: string, work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw inFile(error, file);
  }
}
