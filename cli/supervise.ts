import type { Progress } from "../shared/index.ts";
import { relativeGap } from "../shared/model/schedule.ts";
import { EXIT_CODES } from "./exit-codes.ts";
import { StatusLine } from "./status-line.ts";
import { decimal, percent } from "./terminal.ts";

const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;
/** Under npm or npx, one Ctrl-C arrives twice: from the terminal, and passed on by the parent. */
const ECHO_MS = 500;

export interface Supervision {
  readonly signal: AbortSignal;
  readonly onProgress: (progress: Progress) => void;
  readonly show: (text: string) => void;
}

/** Runs long work with progress on a terminal. A first Ctrl-C asks it to finish with what it has, a second quits. */
export async function supervise<T>(work: (supervision: Supervision) => Promise<T>): Promise<T> {
  const controller = new AbortController();
  const status = new StatusLine();
  let stoppedAtMs = Infinity;
  const stop = (): void => {
    if (performance.now() - stoppedAtMs > ECHO_MS) {
      status.close();
      process.exit(EXIT_CODES.failure);
    }
    stoppedAtMs = Math.min(stoppedAtMs, performance.now());
    status.show("finishing with the best so far; Ctrl-C again quits without it");
    controller.abort();
  };
  const show = (text: string): void => {
    if (!controller.signal.aborted) status.show(text);
  };
  const onProgress = (progress: Progress): void => {
    const { objective, value, bound } = progress;
    show(`${objective}  best ${decimal(value)}  bound ${decimal(bound)}  gap ${percent(relativeGap(progress))}`);
  };
  // The handlers stay, so that a signal cannot end the process while it writes the result.
  for (const name of STOP_SIGNALS) process.on(name, stop);
  show("preparing");
  try {
    return await work({ signal: controller.signal, onProgress, show });
  } finally {
    status.close();
  }
}

/** Seconds since the process started. The time limit is for the whole command. */
export function spentSeconds(): number {
  return performance.now() / 1000;
}
