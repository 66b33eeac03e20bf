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

/** A first Ctrl-C aborts the signal, and a second quits. The handlers stay, so that none ends the process while it writes. */
export function interruption(beforeQuitting?: () => void): AbortSignal {
  const controller = new AbortController();
  let stoppedAtMs = Infinity;
  const stop = (): void => {
    if (performance.now() - stoppedAtMs > ECHO_MS) {
      beforeQuitting?.();
      process.exit(EXIT_CODES.failure);
    }
    stoppedAtMs = Math.min(stoppedAtMs, performance.now());
    controller.abort();
  };
  for (const name of STOP_SIGNALS) process.on(name, stop);
  return controller.signal;
}

/** Runs long work with progress on a terminal. A first Ctrl-C asks it to finish with what it has. */
export async function supervise<T>(work: (supervision: Supervision) => Promise<T>): Promise<T> {
  const status = new StatusLine();
  const signal = interruption(() => status.close());
  signal.addEventListener("abort", () => status.show("finishing with the best so far; Ctrl-C again quits without it"));
  const show = (text: string): void => {
    if (!signal.aborted) status.show(text);
  };
  const onProgress = (progress: Progress): void => {
    const { objective, value, bound } = progress;
    show(`${objective}  best ${decimal(value)}  bound ${decimal(bound)}  gap ${percent(relativeGap(progress))}`);
  };
  show("preparing");
  try {
    return await work({ signal, onProgress, show });
  } finally {
    status.close();
  }
}

/** Seconds since the process started. The time limit is for the whole command. */
export function spentSeconds(): number {
  return performance.now() / 1000;
}
