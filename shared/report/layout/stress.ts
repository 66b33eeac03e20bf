import { Random } from "../../support/random.ts";
import type { Point } from "../data.ts";

/** Each node's neighbours, by index. */
export type Graph = readonly (readonly number[])[];

/** Most distances kept. Up to 700 nodes that is every pair; past it, the distances to a few pivots. */
const DISTANCE_BUDGET = 500_000;
const SWEEPS = 30;
const MOST_ATTEMPTS = 12;

interface Pivot {
  readonly node: number;
  readonly hops: Int32Array;
}

/**
 * Places a connected graph so that distances on paper follow hop counts, which draws rings as rings and meshes as
 * grids. It minimises stress by stochastic gradient descent, and is seeded: a network always looks the same.
 */
export function placeByStress(graph: Graph): Point[] {
  if (graph.length === 1) return [{ x: 0, y: 0 }];
  const pivots = choosePivots(graph);
  const random = new Random(1);
  const attempts = Math.min(MOST_ATTEMPTS, Math.ceil(DISTANCE_BUDGET / (4 * pivots.length * graph.length)));
  const layouts = Array.from({ length: attempts }, () => descend(graph, pivots, random));
  const stresses = layouts.map((points) => stressOf(points, pivots));
  return layouts[stresses.indexOf(Math.min(...stresses))];
}

/** Each pivot lies as far as it can from those before it. */
function choosePivots(graph: Graph): Pivot[] {
  const count = Math.min(graph.length, Math.ceil(DISTANCE_BUDGET / graph.length));
  const hopsToPivot = new Float64Array(graph.length).fill(Infinity);
  const pivots: Pivot[] = [];
  for (let node = 0; pivots.length < count; ) {
    const hops = hopsFrom(graph, node);
    pivots.push({ node, hops });
    for (let other = 0; other < graph.length; other++) hopsToPivot[other] = Math.min(hopsToPivot[other], hops[other]);
    for (let other = 0; other < graph.length; other++) if (hopsToPivot[other] > hopsToPivot[node]) node = other;
  }
  return pivots;
}

function hopsFrom(graph: Graph, origin: number): Int32Array {
  const hops = new Int32Array(graph.length).fill(-1);
  hops[origin] = 0;
  const queue = [origin];
  for (const node of queue) {
    for (const neighbour of graph[node]) {
      if (hops[neighbour] >= 0) continue;
      hops[neighbour] = hops[node] + 1;
      queue.push(neighbour);
    }
  }
  return hops;
}

function descend(graph: Graph, pivots: Pivot[], random: Random): Point[] {
  const points = graph.map(() => ({ x: random.next(), y: random.next() }));
  const diameter = pivots[1].hops.reduce((most, hops) => Math.max(most, hops));
  const order = graph.map((_, node) => node);
  const [firstStep, lastStep] = [diameter ** 2, 0.01];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    const step = firstStep * (lastStep / firstStep) ** (sweep / (SWEEPS - 1));
    random.shuffle(order);
    for (const { node: pivot, hops } of random.shuffle(pivots)) {
      for (const node of order) if (node !== pivot) relax(points[pivot], points[node], hops[node], step);
    }
    if (pivots.length === graph.length) continue;
    for (const node of order) for (const neighbour of graph[node]) relax(points[node], points[neighbour], 1, step);
  }
  return points;
}

/** Moves two points towards their wanted distance; near pairs count for more. */
function relax(a: Point, b: Point, wanted: number, step: number): void {
  const dx = a.x - b.x;
  const dy = a.y - b.y;
  const distance = Math.sqrt(dx * dx + dy * dy) || 1e-9;
  const pull = (Math.min(1, step / (wanted * wanted)) * (distance - wanted)) / (2 * distance);
  a.x -= pull * dx;
  a.y -= pull * dy;
  b.x += pull * dx;
  b.y += pull * dy;
}

function stressOf(points: readonly Point[], pivots: readonly Pivot[]): number {
  let stress = 0;
  for (const { node: pivot, hops } of pivots) {
    points.forEach(({ x, y }, node) => {
      if (node !== pivot) stress += (Math.hypot(x - points[pivot].x, y - points[pivot].y) / hops[node] - 1) ** 2;
    });
  }
  return stress;
}
