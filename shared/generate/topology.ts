import type { ProblemLink, ProblemNode } from "../model/problem.ts";
import type { Random } from "../support/random.ts";

const SWITCHES_PER_CELL = 9;

/** A ring or a line of switches. Its first switch is linked to one switch of the parent segment. */
interface Segment {
  readonly switches: readonly number[];
  readonly isRing: boolean;
  readonly depth: number;
  readonly parent: Place | undefined;
}

interface Place {
  readonly segment: Segment;
  readonly position: number;
}

export interface Host extends Place {
  readonly node: number;
}

export interface Factory {
  readonly nodes: ProblemNode[];
  readonly links: ProblemLink[];
  readonly hosts: readonly Host[];
}

/** A backbone ring. Each of its switches carries a cell: a ring, and on that a further line or ring. */
export function buildFactory(switchCount: number, hostCount: number, random: Random): Factory {
  const nodes: ProblemNode[] = [];
  const links: ProblemLink[] = [];
  const segments: Segment[] = [];
  const gateways = new Set<number>();
  const connect = (from: number, to: number): number => links.push({ from: nodes[from].id, to: nodes[to].id });
  const addSegment = (size: number, closed: boolean, parent?: Place): Segment => {
    const switches = Array.from({ length: size }, () => nodes.push({ id: `s${nodes.length}`, kind: "switch" }) - 1);
    const segment = { switches, isRing: closed && size > 2, depth: parent ? parent.segment.depth + 1 : 0, parent };
    for (let position = 1; position < size; position++) connect(switches[position - 1], switches[position]);
    if (segment.isRing) connect(switches[size - 1], switches[0]);
    if (parent) {
      connect(switchAt(parent), switches[0]);
      gateways.add(switchAt(parent)).add(switches[0]);
    }
    segments.push(segment);
    return segment;
  };

  const cells = Math.max(switchCount < 6 ? 1 : 2, Math.round(switchCount / SWITCHES_PER_CELL));
  const backbone = addSegment(cells, true);
  for (let cell = 0; cell < cells && nodes.length < switchCount; cell++) {
    const size = Math.ceil((switchCount - nodes.length) / (cells - cell));
    const ringSize = size < 6 ? size : Math.ceil(size / 2) + random.below(2);
    const ring = addSegment(ringSize, true, { segment: backbone, position: cell });
    if (size === ringSize) continue;
    addSegment(size - ringSize, random.below(2) === 0, { segment: ring, position: 1 + random.below(ringSize - 1) });
  }

  // Switches that join two segments only forward, unless there are no others.
  const places = segments.flatMap((segment) => segment.switches.map((_, position) => ({ segment, position })));
  const inner = places.filter((place) => !gateways.has(switchAt(place)));
  const sockets = random.shuffle(inner.length > 0 ? inner : places);
  const hosts = Array.from({ length: hostCount }, (_, index) => sockets[index % sockets.length])
    .sort((a, b) => switchAt(a) - switchAt(b))
    .map((place, index): Host => {
      const node = nodes.push({ id: `h${index}`, kind: "host" }) - 1;
      connect(node, switchAt(place));
      return { ...place, node };
    });
  return { nodes, links, hosts };
}

function switchAt({ segment, position }: Place): number {
  return segment.switches[position];
}

/** A shortest path, as node indices. Segments form a tree, so it climbs to the common one and comes down again. */
export function shortestPath(source: Host, destination: Host): number[] {
  const ends: Place[] = [source, destination];
  const halves = [[source.node], [destination.node]];
  for (;;) {
    const side = ends[0].segment.depth >= ends[1].segment.depth ? 0 : 1;
    const { parent } = ends[side].segment;
    if (ends[0].segment === ends[1].segment || !parent) break;
    halves[side].push(...walk(ends[side], 0));
    ends[side] = parent;
  }
  return [...halves[0], ...walk(ends[0], ends[1].position), ...halves[1].reverse()];
}

/** The switches from a place to another position in its segment, both included. */
function walk({ segment: { switches, isRing }, position }: Place, target: number): number[] {
  const size = switches.length;
  let steps = target - position;
  if (isRing && 2 * Math.abs(steps) > size) steps -= Math.sign(steps) * size;
  const passed: number[] = [];
  for (let step = 0; step <= Math.abs(steps); step++) {
    passed.push(switches[(position + Math.sign(steps) * step + size) % size]);
  }
  return passed;
}
