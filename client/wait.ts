import { setTimeout as sleep } from "node:timers/promises";
import type { RequestResult } from "../functions/contract/result.ts";
import { httpStatusOf } from "../functions/store.ts";
import { InputError } from "../shared/model/errors.ts";
import { quote } from "../shared/support/text.ts";
import type { RequestStatus } from "./status.ts";

/** Polls come quickly at first, since most requests take seconds, and slow down to this. */
const MAX_POLL_MS = 5000;
const MIN_POLL_MS = 200;
/** The account's quota for DescribeExecution is small, so it is asked only about a request that stands still. */
const DOUBT_MS = 60_000;
/** How long a request's event may be missing, or S3 out of reach, before waiting is given up. */
const PATIENCE_MS = 5 * 60_000;
/** Longer than the first step's retries. Until that has run, a request has no watchdog that would end it. */
const FIRST_STEP_PATIENCE_MS = 45 * 60_000;

export interface WaitOptions {
  /** Ends the wait, not the request. */
  readonly signal?: AbortSignal | undefined;
  /** Called whenever the status has changed. */
  readonly onStatus?: ((status: RequestStatus) => void) | undefined;
}

/** A request that the service has taken in gets a result, however long it waits or runs; so this waits for it. */
export async function waitForResult(
  name: string,
  { signal, onStatus }: WaitOptions,
  look: (isDoubtful: boolean) => Promise<RequestStatus>,
): Promise<RequestResult> {
  const startedAtMs = Date.now();
  let last: RequestStatus | undefined;
  let hasBegun = false;
  let [changedAtMs, doubtedAtMs, answeredAtMs] = [startedAtMs, startedAtMs, startedAtMs];
  for (;;) {
    const isDoubtful = last?.state !== "queued" && Date.now() - Math.max(changedAtMs, doubtedAtMs) >= DOUBT_MS;
    if (isDoubtful) doubtedAtMs = Date.now();
    const status = await look(isDoubtful).catch((error: unknown) => {
      if (!mayPass(error) || Date.now() - answeredAtMs > PATIENCE_MS) throw error;
      return undefined;
    });
    if (status) answeredAtMs = Date.now();
    // An execution that has ended stays so, whatever S3 alone suggests.
    const isNews = status && (last?.state !== "ending" || status.state === "finished");
    if (isNews && JSON.stringify(status) !== JSON.stringify(last)) {
      [last, changedAtMs] = [status, Date.now()];
      onStatus?.(status);
    }
    if (last?.state === "finished") return last.result;
    hasBegun ||=
      last?.state === "running"
        ? last.stage !== "validate"
        : last?.state === "queued" && last.executionArn !== undefined;
    if (!hasBegun && Date.now() - changedAtMs > (last?.state === "queued" ? PATIENCE_MS : FIRST_STEP_PATIENCE_MS)) {
      throw new Error(`Request ${quote(name)} has not started. See "A request has no result" in the runbook.`);
    }
    await sleep(Math.min(MAX_POLL_MS, MIN_POLL_MS + (Date.now() - startedAtMs) / 20), undefined, { signal });
  }
}

/** Throttling, a fault of S3, or a broken connection. */
function mayPass(error: unknown): boolean {
  if (error instanceof InputError || !(error instanceof Error)) return false;
  const status = httpStatusOf(error);
  if (status !== undefined) return status === 429 || status >= 500;
  return (
    error.name === "TimeoutError" ||
    /^(ECONNRESET|EPIPE|ETIMEDOUT|EAI_AGAIN|ENETUNREACH)$/.test(Reflect.get(error, "code"))
  );
}
