import { readSchedule } from "../shared/io/index.ts";
import type { Warn } from "../shared/model/newer-documents.ts";
import type { Schedule } from "../shared/model/schedule.ts";
import { FOLDERS, REVISION_FILES, revisionFolder, revisionKey, revisionsFolder, runKey } from "./contract/keys.ts";
import type { EffectCounts, RequestKind } from "./contract/result.ts";
import { EFFECT_LISTS } from "./effects.ts";
import { decodeMetadata, type Store } from "./store.ts";

/** Release e1c4f9d recorded no kind and no sender. The counts that it did not keep are 0. */
export interface RevisionSummary extends EffectCounts {
  readonly revision: number;
  readonly committedAt: string;
  /** The name of the request that made it. */
  readonly request: string;
  readonly kind?: RequestKind | undefined;
  /** The name that its sender gave, or else the sender's account. */
  readonly sender?: string | undefined;
  readonly runId: string;
  readonly flows: number;
}

/** The networks that have a revision, or whose first is being published. */
export async function listNetworkNames(store: Store): Promise<string[]> {
  const folders = await store.list(FOLDERS.revisions, { folders: true });
  return folders.map((folder) => folder.slice(FOLDERS.revisions.length, -1));
}

/** Oldest first. */
export async function listRevisions(store: Store, network: string): Promise<number[]> {
  const prefix = revisionsFolder(network);
  const folders = await store.list(prefix, { folders: true });
  const names = folders.map((folder) => folder.slice(prefix.length, -1)).filter((name) => /^\d+$/.test(name));
  const revisions = names.map(Number).sort((a, b) => a - b);
  const highest = revisions.at(-1);
  // Each is planned on the one before, so only the highest can still be on its way.
  return highest === undefined || (await store.has(revisionKey(network, highest))) ? revisions : revisions.slice(0, -1);
}

/** 0 for a network that does not exist. */
export async function latestRevision(store: Store, network: string): Promise<number> {
  return (await listRevisions(store, network)).at(-1) ?? 0;
}

/** Undefined for revision 0. A newer release may have written it, before the service was set back. */
export async function readRevision(
  store: Store,
  network: string,
  revision: number,
  onWarning?: Warn,
): Promise<Schedule | undefined> {
  if (revision === 0) return undefined;
  const name = revisionKey(network, revision);
  return readSchedule({ name, bytes: (await store.read(name)).bytes }, { onWarning });
}

/** The keys of all files of a revision that exists. Undefined if some are, or may be, missing. */
export async function listWholeRevision(
  store: Store,
  network: string,
  revision: number,
): Promise<string[] | undefined> {
  const folder = revisionFolder(network, revision);
  const { files, run } = (await store.info(revisionKey(network, revision))).metadata;
  if (files !== undefined) {
    const keys = await store.list(folder);
    return keys.length >= Number(files) ? keys : undefined;
  }
  // Release e1c4f9d wrote the schedule, the exports, the report if it could, and then the result.
  const hasEnded =
    (await store.has(`${folder}${REVISION_FILES.report}`)) ||
    (run !== undefined && (await store.has(runKey({ network, id: run }, "result"))));
  return hasEnded ? store.list(folder) : undefined;
}

export async function describeRevision(store: Store, network: string, revision: number): Promise<RevisionSummary> {
  const { metadata, modifiedAt } = await store.info(revisionKey(network, revision));
  const counts = EFFECT_LISTS.map((list) => [list, Number(metadata[list.toLowerCase()] ?? 0)]);
  return {
    revision,
    committedAt: modifiedAt?.toISOString() ?? "",
    request: metadata.request ?? "",
    kind: metadata.kind as RequestKind | undefined,
    sender: decodeMetadata(metadata.sender),
    runId: metadata.run ?? "",
    flows: Number(metadata.flows ?? 0),
    ...(Object.fromEntries(counts) as EffectCounts),
  };
}
