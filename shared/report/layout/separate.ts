import type { Point } from "../data.ts";

const CLEARANCE = 0.24;
const MOST_SWEEPS = 40;
/** Most pairs compared, so that a switch with thousands of hosts takes no longer than any other network. */
const PAIR_BUDGET = 5_000_000;

/** Nudges points apart that would be drawn on top of one another. */
export function separate(points: readonly Point[]): void {
  const byX = [...points];
  let budget = PAIR_BUDGET;
  for (let sweep = 0, hasMoved = true; sweep < MOST_SWEEPS && hasMoved && budget > 0; sweep++) {
    hasMoved = false;
    byX.sort((a, b) => a.x - b.x);
    byX.forEach((a, index) => {
      for (let next = index + 1; next < byX.length && byX[next].x - a.x < CLEARANCE && budget-- > 0; next++) {
        if (pushApart(a, byX[next])) hasMoved = true;
      }
    });
  }
}

function pushApart(a: Point, b: Point): boolean {
  const [dx, dy] = [b.x - a.x || 1e-6, b.y - a.y];
  const distance = Math.sqrt(dx * dx + dy * dy);
  if (distance >= 0.99 * CLEARANCE) return false;
  const push = (CLEARANCE - distance) / (2 * distance);
  Object.assign(a, { x: a.x - push * dx, y: a.y - push * dy });
  Object.assign(b, { x: b.x + push * dx, y: b.y + push * dy });
  return true;
}
