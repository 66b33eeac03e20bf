import { randomBytes } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { SFNClient, StopExecutionCommand } from "@aws-sdk/client-sfn";
import {
  cancellationKey,
  checkName,
  requestKey,
  revisionFolder,
  revisionKey,
  runKey,
} from "../functions/contract/keys.ts";
import { checkRequest, type ServiceRequest } from "../functions/contract/request.ts";
import type { RequestResult } from "../functions/contract/result.ts";
import { describeRevision, listRevisions, type RevisionSummary } from "../functions/revisions.ts";
import { readRecord } from "../functions/run-record.ts";
import { createS3Client, mapInBatches, Store } from "../functions/store.ts";
import { formatJson, readSchedule } from "../shared/formats/index.ts";
import { InputError } from "../shared/model/errors.ts";
import type { Schedule } from "../shared/model/schedule.ts";
import { quote } from "../shared/model/text.ts";
import { requireValid } from "../shared/model/verified.ts";
import { findRun, findRunPrefix, type RequestStatus, readStatus, unlessDenied } from "./status.ts";

/** Polls come quickly at first, since most requests take seconds, and slow down to this. */
const MAX_POLL_MS = 5000;
const MIN_POLL_MS = 200;
/** How long a request may be queued, or its execution over, before waiting for it is given up. */
const PATIENCE_MS = 5 * 60_000;
const CANCEL_PATIENCE_MS = 15_000;

export interface ClientOptions {
  readonly bucket: string;
  readonly network: string;
  /** Default: the standard AWS settings, as for credentials and endpoints. */
  readonly region?: string | undefined;
}

export interface WaitOptions {
  /** Ends the wait, not the request. */
  readonly signal?: AbortSignal | undefined;
  /** Called whenever the status has changed. */
  readonly onStatus?: ((status: RequestStatus) => void) | undefined;
}

export interface PulledRevision {
  readonly revision: number;
  readonly schedule: Schedule;
}

/** One network of a deployed service. */
export class TsnplanClient {
  readonly network: string;
  readonly #store: Store;
  readonly #stepFunctions: SFNClient;

  constructor({ bucket, network, region }: ClientOptions) {
    this.network = checkName("network", network);
    this.#store = new Store(createS3Client(region), bucket);
    this.#stepFunctions = new SFNClient(region ? { region } : {});
  }

  /** Uploads a request, and returns its name. The same request under the same name is uploaded only once. */
  async submit(request: ServiceRequest, { name = newName() }: { name?: string | undefined } = {}): Promise<string> {
    const key = requestKey(this.network, checkName("request", name));
    const { body, options, flags } = checkRequest(request);
    const text = formatJson({ ...flags, ...options, ...("problem" in body ? body.problem : body.change) });
    if ((await this.#store.create(key, text)) || (await this.#store.readText(key)) === text) return name;
    throw new InputError({ fault: `another request is named ${quote(name)}`, fix: "Choose a new name." });
  }

  async status(name: string): Promise<RequestStatus> {
    return readStatus(this.#store, this.#stepFunctions, await this.#runPrefix(name));
  }

  /** Resolves with the result, whatever its outcome. */
  async wait(name: string, { signal, onStatus }: WaitOptions = {}): Promise<RequestResult> {
    const prefix = await this.#runPrefix(name);
    const startedAtMs = Date.now();
    let last = { text: "", sinceMs: startedAtMs };
    for (;;) {
      const status = await readStatus(this.#store, this.#stepFunctions, prefix);
      if (JSON.stringify(status) !== last.text) {
        last = { text: JSON.stringify(status), sinceMs: Date.now() };
        onStatus?.(status);
      }
      if (status.state === "finished") return status.result;
      if (status.state !== "running" && Date.now() - last.sinceMs > PATIENCE_MS) {
        const fault = status.state === "queued" ? "has not started" : "has ended without a result";
        throw new Error(`Request ${quote(name)} ${fault}. See "A request has no result" in the runbook.`);
      }
      await sleep(Math.min(MAX_POLL_MS, MIN_POLL_MS + (Date.now() - startedAtMs) / 20), undefined, { signal });
    }
  }

  /** False if the request had ended already. A commit that is under way stands: the result says which it was. */
  async cancel(name: string): Promise<boolean> {
    const prefix = await this.#runPrefix(name);
    let found = await findRun(this.#store, prefix);
    for (const endMs = Date.now() + CANCEL_PATIENCE_MS; !found && Date.now() < endMs; ) {
      await sleep(MIN_POLL_MS);
      found = await findRun(this.#store, prefix);
    }
    if (!found) throw new Error(`Request ${quote(name)} has not started, so it cannot be cancelled yet. Try again.`);
    const { run, keys } = found;
    const { executionArn, ending } = await readRecord(this.#store, run);
    if (ending || keys.includes(runKey(run, "result"))) return false;
    // The marker ends the workers, which a stopped execution would leave running.
    await this.#store.write(cancellationKey(run), "{}");
    await unlessDenied(
      this.#stepFunctions.send(new StopExecutionCommand({ executionArn, error: "tsnplan.Cancelled" })),
    );
    return true;
  }

  /** A revision's schedule, by default the latest. It is verified again here. */
  async pull(revision?: number): Promise<PulledRevision> {
    const revisions = await listRevisions(this.#store, this.network);
    const wanted = revision ?? revisions.at(-1);
    if (wanted === undefined || !revisions.includes(wanted)) {
      const fault = `network ${quote(this.network)} has no ${revision === undefined ? "revision" : `revision ${revision}`}`;
      const fix = revisions.length > 0 ? `Its latest is ${revisions.at(-1)}.` : "Check its name, or submit a problem.";
      throw new InputError({ fault, fix });
    }
    const name = revisionKey(this.network, wanted);
    const schedule = readSchedule({ name, bytes: (await this.#store.read(name)).bytes });
    return { revision: wanted, schedule: requireValid(schedule) };
  }

  /** Everything published for a revision: schedule, report and exports, by path within its folder. */
  async pullFiles(revision: number): Promise<{ path: string; content: string }[]> {
    const folder = revisionFolder(this.network, revision);
    return mapInBatches(await this.#store.list(folder), async (key) => ({
      path: key.slice(folder.length),
      content: Buffer.from((await this.#store.read(key)).bytes).toString(),
    }));
  }

  /** The latest revisions, newest first. */
  async history({ limit = 20 }: { limit?: number | undefined } = {}): Promise<RevisionSummary[]> {
    const revisions = (await listRevisions(this.#store, this.network)).reverse().slice(0, limit);
    return mapInBatches(revisions, (revision) => describeRevision(this.#store, this.network, revision));
  }

  #runPrefix(name: string): Promise<string> {
    return findRunPrefix(this.#store, this.network, checkName("request", name));
  }
}

/** Sorts by time, as in `20250131T120000Z-3fa85f64`. */
function newName(): string {
  return `${new Date().toISOString().replace(/[-:]|\.\d+/g, "")}-${randomBytes(4).toString("hex")}`;
}
