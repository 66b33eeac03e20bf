import type { ChildProcessWithoutNullStreams } from "node:child_process";

/** A device, or the way to it, failed. The message is a clause about it, such as `it does not answer`. */
export class DeviceError extends Error {
  override readonly name = "DeviceError";
}

/** The result of a step with a device, or its failure. */
export async function tried<T>(step: () => Promise<T>): Promise<T | DeviceError> {
  try {
    return await step();
  } catch (error) {
    if (error instanceof DeviceError) return error;
    throw error;
  }
}

const MIB = 2 ** 20;
/** A switch with 50,000 gate list entries replies with half of this. */
const MOST_REPLY_BYTES = 32 * MIB;
const MOST_LOG_CHARACTERS = 4000;
const MOST_QUOTED_CHARACTERS = 300;
/** A master of shared connections can hold the pipes of an `ssh` that has ended. */
const LAST_OUTPUT_MS = 200;

/** A device's own words, short enough for a message. */
export function excerpt(text: string): string {
  const line = text.replace(/\s+/g, " ").trim();
  return line.length > MOST_QUOTED_CHARACTERS ? `${line.slice(0, MOST_QUOTED_CHARACTERS)}…` : line;
}

/** The bytes to and from a device, through a child process. What comes back is untrusted, and bounded in size and time. */
export class Channel {
  private readonly child: ChildProcessWithoutNullStreams;
  private buffer: Buffer = Buffer.alloc(0);
  private start = 0;
  private end = 0;
  private replyBytes = 0;
  private log = "";
  private failure: DeviceError | undefined;
  private wake = (): void => {};

  /** `explain` words the end of the process, from what it logged. */
  constructor(child: ChildProcessWithoutNullStreams, explain: (log: string) => string) {
    this.child = child;
    const ended = (): void => this.close(explain(this.log));
    child.stdout.on("data", (chunk: Buffer) => this.take(chunk));
    child.stderr.on("data", (chunk: Buffer) => (this.log = (this.log + String(chunk)).slice(-MOST_LOG_CHARACTERS)));
    child.stdin.on("error", () => {});
    child.on("error", (error) => this.close(`ssh cannot be started (${error.message}). Install OpenSSH's client`));
    child.on("exit", () => setTimeout(ended, LAST_OUTPUT_MS).unref());
    child.on("close", ended);
  }

  get isOpen(): boolean {
    return this.failure === undefined;
  }

  send(text: string): void {
    if (this.failure) throw this.failure;
    this.child.stdin.write(text);
  }

  /** Runs the reads of one reply. If that takes too long, the channel closes, since a late reply would pass for the next. */
  async within<T>(seconds: number, read: () => Promise<T>, isExcused = (): boolean => false): Promise<T> {
    const expire = (): void => {
      if (isExcused()) timer.refresh();
      else this.close(`it does not answer within ${Number(seconds.toFixed(1))} s`);
    };
    const timer = setTimeout(expire, 1000 * seconds);
    this.replyBytes = this.end - this.start;
    try {
      return await read();
    } finally {
      clearTimeout(timer);
    }
  }

  /** All before the next `marker`, which is dropped. */
  async readUntil(marker: string): Promise<Buffer> {
    for (let searched = 0; ; await this.more()) {
      const unread = this.buffer.subarray(this.start, this.end);
      const at = unread.indexOf(marker, searched);
      if (at >= 0) return (await this.read(at + marker.length)).subarray(0, at);
      searched = Math.max(0, unread.length - marker.length);
    }
  }

  async read(count: number): Promise<Buffer> {
    while (this.end - this.start < count) await this.more();
    return this.buffer.subarray(this.start, (this.start += count));
  }

  /** Reads that wait then fail, with the first `cause` that was given. */
  close(cause = "its connection is closed"): void {
    this.failure ??= new DeviceError(cause);
    for (const pipe of [this.child.stdin, this.child.stdout, this.child.stderr]) pipe.destroy();
    this.child.kill();
    this.wake();
  }

  private async more(): Promise<void> {
    if (this.failure) throw this.failure;
    await new Promise<void>((resolve) => (this.wake = resolve));
  }

  private take(chunk: Buffer): void {
    if ((this.replyBytes += chunk.length) > MOST_REPLY_BYTES) {
      return this.close(`its reply is larger than ${MOST_REPLY_BYTES / MIB} MiB`);
    }
    if (this.end + chunk.length > this.buffer.length) {
      const unread = this.buffer.subarray(this.start, this.end);
      this.buffer = Buffer.concat([unread], 2 * (unread.length + chunk.length));
      [this.start, this.end] = [0, unread.length];
    }
    this.end += chunk.copy(this.buffer, this.end);
    this.wake();
  }
}
