import { bytesOf } from "../shared/devices/export/exporter.ts";
import { formatJson } from "../shared/io/json/write.ts";
import { claimKey, REVISION_FILES, type RunName, revisionFolder, revisionKey } from "./contract/keys.ts";
import type { Draft } from "./drafts.ts";
import { countEffects, effectsOf } from "./effects.ts";
import type { Intent } from "./run-record.ts";
import { encodeMetadata, type Metadata, mapInBatches, type Store } from "./store.ts";

/** A revision's number, given to the draft of one run. */
export interface Claim extends RunName, Intent {}

/**
 * Asks for the number, and returns the claim that has it; undefined if the revision was made without a claim.
 * Only the queue's order is lost if two runs get here at once: one conditional write decides between them.
 */
export async function claimRevision(store: Store, run: RunName, intent: Intent): Promise<Claim | undefined> {
  const { network, id } = run;
  const key = claimKey(network, intent.revision);
  const held = await store.find<Claim>(key);
  if (held) return held.value;
  if (await store.has(revisionKey(network, intent.revision))) {
    // Its claim has expired, or is newer than the look above, or release e1c4f9d made it.
    const { run: maker } = (await store.info(revisionKey(network, intent.revision))).metadata;
    return maker === id ? { network, id, ...intent } : undefined;
  }
  return store.update<Claim>(key, (current) => (current ? undefined : { network, id, ...intent }));
}

/**
 * Writes a claimed revision, the schedule last: no reader takes it for a revision before it is whole.
 * Anyone may, any number of times. False if the schedule there is not the claim's.
 */
export async function publishRevision(
  store: Store,
  claim: Claim,
  draft: Draft,
  drawReport?: () => Promise<string | undefined>,
): Promise<boolean> {
  const key = revisionKey(claim.network, claim.revision);
  const isOwn = async (): Promise<boolean> => (await store.info(key)).metadata.run === claim.id;
  // Release e1c4f9d wrote the schedule first, so a run that it left unfinished is completed all the same.
  if ((await store.has(key)) && (draft.request || !(await isOwn()))) return isOwn();

  const files = draft.exports.flatMap(({ format, files: exported }) =>
    exported.map((file) => ({ path: `${format}/${file.name}`, body: bytesOf(file) })),
  );
  if (draft.request) files.push({ path: REVISION_FILES.request, body: Buffer.from(formatJson(draft.request)) });
  const report = await drawReport?.();
  const folder = revisionFolder(claim.network, claim.revision);
  await mapInBatches(files, ({ path, body }) => store.create(`${folder}${path}`, body));
  if (report !== undefined) await store.create(`${folder}${REVISION_FILES.report}`, report);
  const count = files.length + Number(report !== undefined) + 1;
  return (await store.create(key, draft.scheduleText, metadataOf(claim, draft, count))) || isOwn();
}

/** What `history` shows, so that it need not download any file. */
function metadataOf({ id }: Claim, { schedule, request }: Draft, files: number): Metadata {
  const sender = request?.sender.name ?? request?.sender.account;
  const counts = { ...countEffects(effectsOf(schedule, request?.effects)), flows: schedule.flows.length, files };
  return {
    run: id,
    request: request?.name ?? "",
    ...(request && { kind: request.kind }),
    ...(sender && { sender: encodeMetadata(sender) }),
    ...Object.fromEntries(Object.entries(counts).map(([name, count]) => [name.toLowerCase(), String(count)])),
  };
}
