import { setTimeout as sleep } from "node:timers/promises";
import { checkName, FOLDERS, REVISION_FILES } from "../functions/contract/keys.ts";
import { readIntake } from "../functions/intake.ts";
import { listTickets } from "../functions/queue/tickets.ts";
import { mapInBatches, type Store } from "../functions/store.ts";
import { InputError } from "../shared/model/errors.ts";
import { quote } from "../shared/support/text.ts";
import { type IntakeOptions, pauseIntake, resumeIntake, storeOf } from "./service.ts";

const DRAIN_POLL_MS = 1000;

export interface RestoreOptions extends IntakeOptions {
  /** The bucket that holds the copy, under the same keys. */
  readonly from: string;
  readonly onProgress?: ((message: string) => void) | undefined;
}

/**
 * Copies back what the bucket lacks, and plans none of it again. Nothing is overwritten. If it breaks off, intake
 * stays paused, and it can be run again. Resolves with the number of objects copied.
 */
export async function restoreBucket({ from, onProgress, ...options }: RestoreOptions): Promise<number> {
  const { network } = options;
  const [source, target] = [storeOf({ ...options, bucket: from }), storeOf(options)];
  const below = network === undefined ? "" : `${checkName("network", network)}/`;
  const revisionKeys = await source.list(`${FOLDERS.revisions}${below}`);
  if (revisionKeys.length === 0) {
    throw new InputError({
      fault: `${quote(from)} has nothing under ${FOLDERS.revisions}${below}`,
      fix: "Check the names.",
    });
  }
  const wasPaused = (await readIntake(target))(network, Infinity);
  await pauseIntake(options);
  for (let left; (left = (await listTickets(target, network)).length) > 0; await sleep(DRAIN_POLL_MS)) {
    onProgress?.(`Intake is paused. Requests still under way: ${left}.`);
  }
  await checkSameHistory(source, target, revisionKeys.filter(isSchedule));

  const copyMissing = async (prefix: string, keys: readonly string[]): Promise<number> => {
    const present = new Set(await target.list(prefix));
    const missing = keys.filter((key) => !present.has(key));
    onProgress?.(`Objects to copy to ${prefix}: ${missing.length}.`);
    // A revision exists once its schedule does, so these go last, and in order.
    await mapInBatches(
      missing.filter((key) => !isSchedule(key)),
      (key) => copy(source, target, key),
    );
    for (const key of missing.filter(isSchedule)) await copy(source, target, key);
    return missing.length;
  };
  let copied = await copyMissing(`${FOLDERS.revisions}${below}`, revisionKeys);
  // Requests go last, so that each copy finds the result that it had.
  for (const prefix of [FOLDERS.runs, FOLDERS.results, FOLDERS.requests].map((folder) => folder + below)) {
    copied += await copyMissing(prefix, await source.list(prefix));
  }
  if (!wasPaused) await resumeIntake(options);
  return copied;
}

function isSchedule(key: string): boolean {
  return key.startsWith(FOLDERS.revisions) && key.split("/")[3] === REVISION_FILES.schedule;
}

/** Two histories of one network must not be mixed. Where they share their latest common revision, they are one. */
async function checkSameHistory(source: Store, target: Store, scheduleKeys: readonly string[]): Promise<void> {
  const present = new Set(await target.list(FOLDERS.revisions));
  const latestInBoth = new Map(scheduleKeys.filter((key) => present.has(key)).map((key) => [key.split("/")[1], key]));
  for (const key of latestInBoth.values()) {
    if ((await source.readText(key)) === (await target.readText(key))) continue;
    const fix = "Nothing was copied, and intake is paused. Restore into a new deployment, and resume this one.";
    throw new InputError({ fault: `${key} differs between the two buckets`, fix });
  }
}

async function copy(source: Store, target: Store, key: string): Promise<void> {
  const { bytes, metadata } = await source.read(key);
  // A result's sequencer orders the uploads of one bucket only.
  const { sequencer: _sequencer, ...kept } = metadata;
  await target.create(key, bytes, kept);
}
