import { InputError, VerificationError } from "../../shared/model/errors.ts";
import type { ErrorCode, Outcome } from "../contract/result.ts";
import type { Verdict } from "../contract/state.ts";

/** Messages travel in the state and in the completion event, which are both limited in size. */
const MAX_MESSAGE_LENGTH = 2000;

const OUTCOMES: Partial<Record<ErrorCode, Outcome>> = {
  cancelled: "cancelled",
  "timed-out": "timed-out",
  "time-cap": "timed-out",
  "too-many-replans": "failed",
  "admission-failed": "failed",
  internal: "failed",
};

/** Ends a run for a reason that trying the step again would not change. */
export class Refusal extends Error {
  override readonly name = "Refusal";
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function cancellation(): Refusal {
  return new Refusal("cancelled", "The request was cancelled. Nothing was committed.");
}

export function verdictOf({ code, message }: Refusal): Verdict {
  return { outcome: OUTCOMES[code] ?? "refused", error: { code, message: shorten(message) } };
}

/** Undefined for an error that may pass, such as one from S3. */
export function asRefusal(error: unknown): Refusal | undefined {
  if (error instanceof InputError) return new Refusal("bad-input", error.message);
  if (error instanceof VerificationError) return new Refusal("internal", error.message);
  return error instanceof Refusal ? error : undefined;
}

export function shorten(message: string, length = MAX_MESSAGE_LENGTH): string {
  return message.length > length ? `${message.slice(0, length)}…` : message;
}
