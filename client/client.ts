import { SFNClient, StopExecutionCommand } from "@aws-sdk/client-sfn";
import {
  cancellationKey,
  checkName,
  type RunName,
  revisionFolder,
  revisionKey,
  runKey,
} from "../functions/contract/keys.ts";
import type { ServiceRequest } from "../functions/contract/request.ts";
import type { RequestResult } from "../functions/contract/result.ts";
import {
  describeRevision,
  latestRevision,
  listRevisions,
  listWholeRevision,
  type RevisionSummary,
} from "../functions/revisions.ts";
import { readRecord } from "../functions/run-record.ts";
import { createS3Client, mapInBatches, Store } from "../functions/store.ts";
import { changeToPlant } from "../shared/engine/sync/index.ts";
import { type InputFile, type ReadOptions, readSchedule } from "../shared/io/index.ts";
import { editsOf, type SyncReview } from "../shared/model/compare/review.ts";
import { InputError } from "../shared/model/errors.ts";
import { parseProblem } from "../shared/model/parse.ts";
import type { Schedule } from "../shared/model/schedule.ts";
import { unreadOf } from "../shared/model/unread.ts";
import { quote } from "../shared/support/text.ts";
import { requireValid } from "../shared/verify/verified.ts";
import { requestOfFiles } from "./files.ts";
import type { ServiceOptions } from "./service.ts";
import { findRun, findUploadTag, type RequestStatus, readStatus } from "./status.ts";
import { defaultSender, newName, uploadRequest } from "./upload.ts";
import { type WaitOptions, waitForResult } from "./wait.ts";

export interface ClientOptions extends ServiceOptions {
  readonly network: string;
  /** Recorded with each revision. Default: `TSNPLAN_SENDER`, or else user@host. */
  readonly sender?: string | undefined;
  /** Told of what a newer service has written, and this client passes over. Default: `process.emitWarning`. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

export interface SubmitOptions {
  /** Default: a new one. */
  readonly name?: string | undefined;
}

export interface PulledFile {
  /** Within the revision's folder. */
  readonly path: string;
  /** The bytes as UTF-8. For a workbook, use `bytes`. */
  readonly content: string;
  readonly bytes: Uint8Array;
}

export interface PulledRevision {
  readonly revision: number;
  readonly schedule: Schedule;
}

export interface StoredRevision extends PulledRevision {
  /** The schedule's file. From a newer service, it may hold more than `schedule` does. */
  readonly bytes: Uint8Array;
}

/** One network of a deployed service. */
export class TsnplanClient {
  readonly network: string;
  readonly #sender: string;
  readonly #onWarning: ClientOptions["onWarning"];
  readonly #store: Store;
  readonly #stepFunctions: SFNClient;

  constructor({ bucket, network, region, sender = defaultSender(), onWarning }: ClientOptions) {
    this.#onWarning = onWarning;
    this.#sender = sender;
    this.network = checkName("network", network);
    this.#store = new Store(createS3Client(region), bucket);
    this.#stepFunctions = new SFNClient(region ? { region } : {});
  }

  /**
   * Uploads a request, and returns its name. The same request under the same name counts once; it is sent again only
   * if it failed, timed out, or met a pause or a spent budget.
   */
  async submit(request: ServiceRequest, { name = newName() }: SubmitOptions = {}): Promise<string> {
    // The service checks a sync too, but cannot know of a sheet that was hidden or a table that was empty.
    if (request.problem && unreadOf(request.problem).length > 0) await this.review(request);
    await uploadRequest(this.#store, this.network, checkName("request", name), request, this.#sender);
    return name;
  }

  /**
   * The request in a workbook, tables, or any other input of `plan` and `add`, ready for `submit`. Files that hold a
   * network are a problem, and flows alone a change. With `sync` or `replace`, the request has that field too.
   */
  async readFiles(
    files: readonly InputFile[],
    { sync, replace }: Pick<ServiceRequest, "sync" | "replace"> = {},
    options: ReadOptions = {},
  ): Promise<ServiceRequest> {
    const request = await requestOfFiles(files, { sync, replace }, options, () => this.#latest());
    return { ...request, ...(sync && { sync }), ...(replace && { replace }) };
  }

  /**
   * What a sync would change in the latest revision. Undefined for any other request, and if there is no revision yet.
   * Throws an `InputError` if it looks like an accident, unless its `sync` has `allowRemoval`.
   */
  async review({ problem, sync }: ServiceRequest): Promise<SyncReview | undefined> {
    const schedule = problem && sync && (await this.#latest());
    if (!schedule) return undefined;
    const notes: string[] = [];
    const options = { ...(sync !== true && sync), onWarning: (note: string): number => notes.push(note) };
    const change = changeToPlant(schedule, parseProblem(problem), options, unreadOf(problem));
    return { schedule, change, edits: editsOf(schedule, change), notes };
  }

  /** Commits exactly the schedule of a dry run, given by its name or its result, unless the network has moved on. */
  approve(
    dryRun: string | Pick<RequestResult, "name" | "runId">,
    { name, ...fields }: SubmitOptions & Pick<ServiceRequest, "exports"> = {},
  ): Promise<string> {
    const approve = typeof dryRun === "string" ? dryRun : { name: dryRun.name ?? "", runId: dryRun.runId };
    return this.submit({ ...fields, approve }, { name });
  }

  /** Commits an earlier revision's schedule as the next revision. No shift limit applies. */
  rollback(
    revision: number,
    { name, ...fields }: SubmitOptions & Pick<ServiceRequest, "exports" | "baseRevision" | "dryRun"> = {},
  ): Promise<string> {
    return this.submit({ ...fields, rollback: revision }, { name });
  }

  async status(name: string): Promise<RequestStatus> {
    return readStatus(this.#store, await this.#uploadTag(name), this.#stepFunctions);
  }

  /** Resolves with the result, whatever its outcome. */
  async wait(name: string, options: WaitOptions = {}): Promise<RequestResult> {
    let tag: RunName | undefined;
    return waitForResult(name, options, async (isDoubtful) => {
      tag ??= await this.#uploadTag(name);
      return readStatus(this.#store, tag, isDoubtful ? this.#stepFunctions : undefined);
    });
  }

  /** False if the request had ended already. A commit that is under way stands: the result says which it was. */
  async cancel(name: string): Promise<boolean> {
    const store = this.#store;
    const tag = await this.#uploadTag(name);
    let found = await findRun(store, tag);
    if (!found) {
      await store.write(cancellationKey(tag), "{}");
      // If the run has begun meanwhile, it may have looked for that marker already.
      found = await findRun(store, tag);
      if (!found) return true;
    }
    const { run, keys } = found;
    const { executionArn, ending } = await readRecord(store, run);
    if (ending || keys.includes(runKey(run, "result"))) return false;
    const status = await readStatus(store, tag);
    // The marker is enough: it wakes a run that waits, and ends the workers, which a stop would leave running.
    await store.write(cancellationKey(run), "{}");
    if (status.state === "running") {
      const stop = new StopExecutionCommand({ executionArn, error: "tsnplan.Cancelled" });
      await this.#stepFunctions.send(stop).catch(() => {});
    }
    return true;
  }

  /** A revision's schedule, by default the latest. It is verified again here. */
  async pull(revision?: number): Promise<PulledRevision> {
    const { bytes: _bytes, ...pulled } = await this.pullStored(revision);
    return pulled;
  }

  /** As `pull`, with the bytes to keep. */
  async pullStored(revision?: number): Promise<StoredRevision> {
    const wanted = await this.#existing(revision);
    const name = revisionKey(this.network, wanted);
    const { bytes } = await this.#store.read(name);
    const schedule = readSchedule({ name, bytes }, { onWarning: this.#onWarning });
    return { revision: wanted, schedule: requireValid(schedule), bytes };
  }

  /** Everything published for a revision: schedule, request, report and exports. Never a part of them. */
  async pullFiles(revision: number): Promise<PulledFile[]> {
    const keys = await listWholeRevision(this.#store, this.network, await this.#existing(revision));
    if (!keys) {
      const fault = `Revision ${revision} of ${quote(this.network)} is not whole`;
      throw new Error(`${fault}. Try again; if it stays so, pull its schedule alone and run tsnplan export on that.`);
    }
    const folder = revisionFolder(this.network, revision);
    return mapInBatches(keys, async (key) => {
      const { bytes } = await this.#store.read(key);
      return { path: key.slice(folder.length), content: Buffer.from(bytes).toString(), bytes };
    });
  }

  /** The latest revisions, newest first. */
  async history({ limit = 20 }: { limit?: number | undefined } = {}): Promise<RevisionSummary[]> {
    const revisions = (await listRevisions(this.#store, this.network)).reverse().slice(0, limit);
    return mapInBatches(revisions, (revision) => describeRevision(this.#store, this.network, revision));
  }

  async #latest(): Promise<Schedule | undefined> {
    const revision = await latestRevision(this.#store, this.network);
    return revision > 0 ? (await this.pull(revision)).schedule : undefined;
  }

  async #existing(revision: number | undefined): Promise<number> {
    const revisions = await listRevisions(this.#store, this.network);
    const wanted = revision ?? revisions.at(-1);
    if (wanted !== undefined && revisions.includes(wanted)) return wanted;
    const fault = `network ${quote(this.network)} has no ${revision === undefined ? "revision" : `revision ${revision}`}`;
    const fix = revisions.length > 0 ? `Its latest is ${revisions.at(-1)}.` : "Check its name, or submit a problem.";
    throw new InputError({ fault, fix });
  }

  #uploadTag(name: string): Promise<RunName> {
    return findUploadTag(this.#store, this.network, checkName("request", name));
  }
}
