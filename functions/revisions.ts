import type { Schedule } from "../shared/model/schedule.ts";
import { type Run, revisionKey, revisionsFolder } from "./contract/keys.ts";
import type { Store } from "./store.ts";

export interface RevisionSummary {
  readonly revision: number;
  readonly committedAt: string;
  /** The name of the request that made it. */
  readonly request: string;
  readonly runId: string;
  readonly flows: number;
  readonly admitted: number;
  readonly rejected: number;
  readonly moved: number;
}

/** Oldest first. */
export async function listRevisions(store: Store, network: string): Promise<number[]> {
  const prefix = revisionsFolder(network);
  const folders = await store.list(prefix, { folders: true });
  const names = folders.map((folder) => folder.slice(prefix.length, -1)).filter((name) => /^\d+$/.test(name));
  return names.map(Number).sort((a, b) => a - b);
}

/** 0 for a network that does not exist. */
export async function latestRevision(store: Store, network: string): Promise<number> {
  return (await listRevisions(store, network)).at(-1) ?? 0;
}

/** Whether the revision is this run's, be it through this call or an earlier one. */
export async function commitRevision(store: Store, run: Run, revision: number, scheduleText: string): Promise<boolean> {
  const key = revisionKey(run.network, revision);
  const { flows, added = [], rejected, moved }: Schedule = JSON.parse(scheduleText);
  const metadata = {
    run: run.id,
    request: run.name ?? "",
    flows: String(flows.length),
    admitted: String(added.length),
    rejected: String(rejected.length),
    moved: String(moved.length),
  };
  return (await store.create(key, scheduleText, metadata)) || (await store.info(key)).metadata.run === run.id;
}

export async function describeRevision(store: Store, network: string, revision: number): Promise<RevisionSummary> {
  const { metadata, modifiedAt } = await store.info(revisionKey(network, revision));
  return {
    revision,
    committedAt: modifiedAt?.toISOString() ?? "",
    request: metadata.request,
    runId: metadata.run,
    flows: Number(metadata.flows),
    admitted: Number(metadata.admitted),
    rejected: Number(metadata.rejected),
    moved: Number(metadata.moved),
  };
}
