import { type ChildProcess, fork } from "node:child_process";
import type { Schedule } from "../../../shared/model/schedule.ts";
import type { Reply, Trial } from "./trial.ts";

/** Runs trials side by side, each in a child process of its own for as long as it lasts. */
export class Pool {
  private readonly children: readonly ChildProcess[];
  private readonly idle: ChildProcess[];
  private readonly waiting: ((child: ChildProcess) => void)[] = [];

  constructor(size: number) {
    this.children = Array.from({ length: size }, () => fork(new URL("trial.ts", import.meta.url)));
    this.idle = [...this.children];
  }

  async run(trial: Trial): Promise<Schedule> {
    const child = this.idle.pop() ?? (await new Promise<ChildProcess>((resolve) => this.waiting.push(resolve)));
    const reply = await new Promise<Reply>((resolve) => {
      child.once("message", resolve).once("exit", (code, signal) => resolve({ error: `exit ${signal ?? code}` }));
      child.send(trial);
    });
    if ("error" in reply) throw new Error(`A trial with ${JSON.stringify(trial.options)} failed: ${reply.error}`);
    child.removeAllListeners("exit");
    const next = this.waiting.shift();
    if (next) next(child);
    else this.idle.push(child);
    return reply.schedule;
  }

  close(): void {
    for (const child of this.children) child.removeAllListeners("exit").kill();
  }
}
