import { printable } from "./terminal.ts";

const REDRAW_MS = 100;

/** One line on standard error that rewrites itself, with a clock. It stays silent unless that is a terminal. */
export class StatusLine {
  private readonly isShown = process.stderr.isTTY && process.env.TERM !== "dumb";
  private readonly timer = this.isShown ? setInterval(() => this.draw(), REDRAW_MS).unref() : undefined;
  private text = "";
  private drawnAtMs = -Infinity;

  show(text: string): void {
    this.text = text;
    // The timer alone would not do: a search can keep the event loop busy.
    if (performance.now() - this.drawnAtMs >= REDRAW_MS) this.draw();
  }

  close(): void {
    clearInterval(this.timer);
    if (this.isShown) process.stderr.write("\r\x1b[K");
  }

  private draw(): void {
    if (!this.isShown) return;
    this.drawnAtMs = performance.now();
    const line = printable(`${(this.drawnAtMs / 1000).toFixed(1).padStart(5)} s  ${this.text}`);
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }
}
