import type { StageName } from "../../shared/solver/stages/table.ts";
import type { StageJob, WorkerReport } from "../contract/state.ts";
import type { Invocation } from "../runtime/invocation.ts";
import type { StageTask } from "../runtime/stage-thread.ts";
import { superviseThread } from "../runtime/supervisor.ts";
import { shorten } from "./refusal.ts";

const MB_PER_CORE = 1769;
/** The rest is for the WASM solver and this thread. A heap that outgrows it ends the search, not the Lambda. */
const HEAP_SHARE = 0.7;

/** One worker of a stage, for one invocation. It leaves its best incumbent at the job's checkpoint key. */
export function stageStep(name: StageName): (job: StageJob, invocation: Invocation) => Promise<WorkerReport> {
  return async (job, invocation) => {
    const { store, settings } = invocation;
    const quarterGraceMs = settings.graceSeconds * 250;
    const endMs = Date.now() + Math.min(job.timeoutSeconds, invocation.remainingSeconds()) * 1000;
    const [attemptText, incumbentText] = await Promise.all([
      store.readText(job.roundKey),
      store.readText(job.incumbentKey),
    ]);
    const task: StageTask = {
      name,
      attemptText,
      incumbentText,
      seconds: job.seconds,
      constructSeconds: job.constructSeconds,
      seedOffset: job.seedOffset,
      searchEndMs: endMs - 2 * quarterGraceMs,
      checkpointSeconds: settings.checkpointSeconds,
      cores: Math.ceil(settings.memoryMb / MB_PER_CORE),
    };
    const { error, ...times } = await superviseThread(new URL("stage-thread.js", import.meta.url), task, {
      heapMb: Math.floor(settings.memoryMb * HEAP_SHARE),
      killAtMs: endMs - quarterGraceMs,
      pollSeconds: settings.checkpointSeconds,
      isCancelled: () => store.has(job.cancellationKey),
      save: (text) => store.write(job.checkpointKey, text),
    });
    invocation.log("Worker ended", { runId: job.runId, stage: name, seedOffset: job.seedOffset, ...times, error });
    return { error: error && shorten(error, 200), ...times, usage: invocation.usage() };
  };
}
