import { setFlagsFromString } from "node:v8";
import { Thread } from "../../shared/support/thread.ts";

/** An incumbent as JSON. The last message of a search also has its times. */
export interface Checkpoint {
  readonly text: string;
  readonly searchSeconds?: number;
  readonly allowedSeconds?: number;
}

export interface Supervision {
  readonly heapMb: number;
  readonly killAtMs: number;
  readonly pollSeconds: number;
  readonly isCancelled: () => Promise<boolean>;
  readonly save: (text: string) => Promise<void>;
}

interface ThreadEnd extends Omit<Checkpoint, "text"> {
  readonly error?: string;
}

/**
 * Runs a search in a thread and saves its checkpoints. A task's timeout does not stop a Lambda, so a search that
 * hangs is ended here; otherwise it would bill until the function's own timeout.
 */
export async function superviseThread(script: URL, workerData: unknown, supervision: Supervision): Promise<ThreadEnd> {
  const { heapMb, killAtMs, pollSeconds, isCancelled, save } = supervision;
  // Lambda's runtime sets this flag, which outranks the limit of every thread started under it.
  setFlagsFromString("--max-old-space-size=0");
  const thread = new Thread<Checkpoint>(script, { workerData, resourceLimits: { maxOldGenerationSizeMb: heapMb } });
  let unsaved: string | undefined;
  const saveLatest = async (): Promise<void> => {
    const text = unsaved;
    if (text !== undefined) await save(text);
    if (unsaved === text) unsaved = undefined;
  };
  // Writes go one after another, so an older checkpoint never lands on a newer one.
  let saving = Promise.resolve();
  const cancel = new AbortController();
  const overrun = AbortSignal.timeout(Math.max(0, Math.ceil(killAtMs - Date.now())));
  overrun.addEventListener("abort", () => cancel.abort());
  const stopIfCancelled = async (): Promise<void> => {
    if (await isCancelled()) cancel.abort();
  };
  const poll = setInterval(() => void stopIfCancelled().catch(() => {}), pollSeconds * 1000);
  try {
    const last = await thread.receive(cancel.signal, ({ text, searchSeconds }) => {
      unsaved = text;
      // A failed write is made up for by the next one, or by the last.
      if (searchSeconds === undefined) saving = saving.then(saveLatest).catch(() => {});
      return searchSeconds !== undefined;
    });
    if (!last) return overrun.aborted ? { error: "the search overran its time limit" } : {};
    const { text: _text, ...times } = last;
    return times;
  } catch (error) {
    return { error: String(error) };
  } finally {
    clearInterval(poll);
    await Promise.all([thread.close(), saving]);
    await saveLatest();
  }
}
