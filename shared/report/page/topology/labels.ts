import type { Point } from "../../data.ts";

const CELL_PX = 4;
const CHARACTER_PX = 7;
const LINE_PX = 11;
const MOST_CHARACTERS = 22;

export interface Label extends Readonly<Point> {
  readonly text: string;
  readonly anchor: string;
}

/** Finds room for labels, first come first served, clear of one another and of what was reserved. */
export class LabelPlacer {
  private readonly columns: number;
  private readonly rows: number;
  private readonly taken: Uint8Array;

  constructor(widthPx: number, heightPx: number) {
    this.columns = Math.floor(widthPx / CELL_PX);
    this.rows = Math.floor(heightPx / CELL_PX);
    this.taken = new Uint8Array(this.columns * this.rows);
  }

  reserve(centre: Point, radius: number): void {
    for (const cell of this.cellsOf(centre, radius, radius)) this.taken[cell] = 1;
  }

  reserveLine(from: Point, to: Point): void {
    const steps = Math.min(this.columns, Math.ceil(Math.hypot(to.x - from.x, to.y - from.y) / CELL_PX));
    for (let step = 1; step < steps; step++) {
      this.reserve({ x: from.x + ((to.x - from.x) * step) / steps, y: from.y + ((to.y - from.y) * step) / steps }, 0);
    }
  }

  /** Tries all sides of a node, starting from the angle given. */
  place(id: string, node: Point, radius: number, angle: number, mustShow: boolean): Label | undefined {
    const characters = Array.from(id);
    const text = characters.length > MOST_CHARACTERS ? `${characters.slice(0, MOST_CHARACTERS - 1).join("")}…` : id;
    const [halfWidth, halfHeight] = [(text.length * CHARACTER_PX) / 2, LINE_PX / 2];
    const candidates = [0, 1, -1, 2, -2, 3, -3, 4].map((eighths) => {
      const turned = (Math.round(angle / (Math.PI / 4)) + eighths) * (Math.PI / 4);
      const [dx, dy] = [Math.cos(turned), Math.sin(turned)];
      const reach = radius + CELL_PX;
      const x = node.x + dx * reach + Math.round(dx) * halfWidth;
      const y = node.y + dy * reach + Math.round(dy) * halfHeight;
      const cells = this.cellsOf({ x, y }, halfWidth + 0.5, halfHeight - 1);
      const clashes = cells.filter((cell) => cell < 0 || this.taken[cell] === 1).length;
      return { x, y, side: Math.round(dx), cells, clashes };
    });
    const { x, y, side, cells, clashes } = candidates.reduce((best, next) =>
      next.clashes < best.clashes ? next : best,
    );
    if (clashes > 0 && !mustShow) return undefined;
    for (const cell of cells) this.taken[cell] = 1;
    // The width is a guess, so the text is tied to the end next to its node.
    return { text, x: x - side * halfWidth, y, anchor: ["end", "middle", "start"][side + 1] };
  }

  /** A cell outside the map is -1. */
  private cellsOf({ x, y }: Point, halfWidth: number, halfHeight: number): number[] {
    const cells: number[] = [];
    for (let row = Math.floor((y - halfHeight) / CELL_PX); row * CELL_PX <= y + halfHeight; row++) {
      for (let column = Math.floor((x - halfWidth) / CELL_PX); column * CELL_PX <= x + halfWidth; column++) {
        const isInside = row >= 0 && row < this.rows && column >= 0 && column < this.columns;
        cells.push(isInside ? row * this.columns + column : -1);
      }
    }
    return cells;
  }
}
