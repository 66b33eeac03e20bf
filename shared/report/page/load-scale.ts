import type { ReportLink } from "../data.ts";

export const LOAD_LEVELS = 5;
const STEPS_PERCENT = [0.2, 0.5, 1, 2, 3, 5, 8, 10, 12, 15, 20];

/** Equal bands of load up to the busiest link, so that a lightly used network still shows where its traffic is. */
export class LoadScale {
  private readonly stepPercent: number;

  constructor(links: readonly Pick<ReportLink, "load">[]) {
    const mostPercent = 100 * links.reduce((most, { load }) => Math.max(most, load), 0);
    this.stepPercent = STEPS_PERCENT.find((step) => step * LOAD_LEVELS >= mostPercent) ?? 100 / LOAD_LEVELS;
  }

  /** 0 for an unused link. A band includes its upper end. */
  levelOf(load: number): number {
    return load === 0 ? 0 : Math.max(1, Math.ceil((100 * load) / this.stepPercent - 1e-9));
  }

  labelOf(level: number): string {
    return level === 0 ? "unused" : `≤${Number((level * this.stepPercent).toFixed(1))}%`;
  }
}
