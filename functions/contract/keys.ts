import { createHash } from "node:crypto";
import { InputError } from "../../shared/model/errors.ts";
import { quote } from "../../shared/support/text.ts";

/** The bucket's top-level folders. Only `requests` starts the workflow, and no function may write there. */
export const FOLDERS = {
  requests: "requests/",
  results: "results/",
  revisions: "revisions/",
  runs: "runs/",
  cancellations: "cancellations/",
  scratch: "scratch/",
  queue: "queue/",
  spend: "spend/",
  intake: "intake/",
} as const;

/** Below a network's requests: for senders who may not replace it or roll it back. IAM sees keys, not content. */
export const CHANGES_FOLDER = "changes/";
export const REVISION_FILES = { schedule: "schedule.json", report: "report.html", request: "request.json" } as const;

const NAME_PATTERN = /^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$/;
export const NAME_RULE = "Use up to 128 of A-Z, a-z, 0-9, dot, underscore and hyphen, starting with a letter or digit.";
/** Stands in for a network name that is missing or unusable. No valid name starts with an underscore. */
const UNNAMED = "_unnamed";
const MAX_KEY_BYTES = 1024;
const REVISION_DIGITS = 6;

/** One PUT under `requests/`. */
export interface Upload {
  readonly key: string;
  readonly etag: string;
  readonly versionId?: string | undefined;
  /** S3's hexadecimal order of the writes to one key. */
  readonly sequencer?: string | undefined;
}

/** The handling of one upload. Every delivery of its event gives the same run. */
export interface Run {
  readonly id: string;
  readonly network: string;
  /** Missing where the upload is badly named. */
  readonly name: string | undefined;
  readonly upload: Upload;
}

export type RunName = Pick<Run, "id" | "network">;

export function checkName(kind: "network" | "request", name: string): string {
  if (NAME_PATTERN.test(name)) return name;
  throw new InputError({ fault: `${quote(name)} is no valid ${kind} name`, fix: NAME_RULE });
}

export function runOf(upload: Upload): Run {
  const [, network = "", ...rest] = upload.key.split("/");
  const file = rest.join("/").slice(isChangesOnly(upload) ? CHANGES_FOLDER.length : 0);
  const name = /^(.*)\.json$/s.exec(file)?.[1] ?? "";
  const hasNetwork = rest.length > 0 && NAME_PATTERN.test(network);
  return {
    id: `${uploadTag(upload)}-${upload.sequencer ?? "0"}`,
    network: hasNetwork ? network : UNNAMED,
    name: hasNetwork && NAME_PATTERN.test(name) ? name : undefined,
    upload,
  };
}

export function isChangesOnly({ key }: Upload): boolean {
  return key.split("/").slice(2).join("/").startsWith(CHANGES_FOLDER);
}

/** The S3 console makes a folder by putting an empty object. */
export function isFolder({ key }: Upload): boolean {
  return key.endsWith("/");
}

/** The part of a run's id that the uploader can work out from the answer to its PUT. */
export function uploadTag({ key, versionId, etag }: Upload): string {
  const identity = JSON.stringify([key, versionId ?? etag]);
  return createHash("sha256").update(identity).digest("hex").slice(0, 24);
}

export function isLaterSequencer(sequencer: string, other: string): boolean {
  return BigInt(`0x${sequencer}`) > BigInt(`0x${other}`);
}

/** The two keys that a name can have, the one for all senders first. */
export function namedKeys(folder: "requests" | "results", network: string, name: string): string[] {
  return ["", CHANGES_FOLDER].map((below) => `${FOLDERS[folder]}${network}/${below}${name}.json`);
}

/** The upload's key with `results/` in front, unless a copy of the bucket on a disk could not hold that. */
export function resultKey({ id, upload }: Run): string {
  const path = upload.key.slice(FOLDERS.requests.length);
  const key = `${FOLDERS.results}${path}${path.endsWith(".json") ? "" : ".json"}`;
  const hasOddSegment = path.split("/").some((segment) => /^\.{0,2}$|[\p{Cc}\\]/u.test(segment));
  return hasOddSegment || Buffer.byteLength(key) > MAX_KEY_BYTES ? `${FOLDERS.results}${UNNAMED}/${id}.json` : key;
}

export function revisionsFolder(network: string): string {
  return `${FOLDERS.revisions}${network}/`;
}

export function revisionFolder(network: string, revision: number): string {
  return `${revisionsFolder(network)}${String(revision).padStart(REVISION_DIGITS, "0")}/`;
}

/** It is written after all other files of the revision, which exists from then on. */
export function revisionKey(network: string, revision: number): string {
  return `${revisionFolder(network, revision)}${REVISION_FILES.schedule}`;
}

/** Creating this object is what commits: it gives the revision's number to one run. */
export function claimKey(network: string, revision: number): string {
  return `${FOLDERS.scratch}${network}/claims/${revision}.json`;
}

export function runKey({ network, id }: RunName, file: "record" | "progress" | "result"): string {
  return `${FOLDERS.runs}${network}/${id}/${file}.json`;
}

export function cancellationKey({ network, id }: RunName): string {
  return `${FOLDERS.cancellations}${network}/${id}.json`;
}

/** The run's own, and the one that a client leaves if the run has not begun, when only the upload's tag is known. */
export function cancellationKeys(run: Run): string[] {
  return [run, { ...run, id: uploadTag(run.upload) }].map(cancellationKey);
}

export type ScratchKind = "rounds" | "incumbents" | "checkpoints" | "drafts";

export function scratchKey({ network, id }: RunName, kind: ScratchKind, file: string): string {
  return `${FOLDERS.scratch}${network}/${id}/${kind}/${file}`;
}

export function draftKey(run: RunName, replans: number, file: "schedule" | "exports" | "request"): string {
  return scratchKey(run, "drafts", `${replans}-${file}.json`);
}
