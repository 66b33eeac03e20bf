import type { Point, ReportData } from "../../data.ts";
import { clamp } from "../clamp.ts";
import { svgElement } from "../dom.ts";
import { LOAD_LEVELS, type LoadScale } from "../load-scale.ts";
import { LabelPlacer } from "./labels.ts";

/** Below this many pixels per link, or with more nodes in sight, names would hide the network. */
const LEAST_LABELLED_SCALE = 26;
const MOST_LABELLED_NODES = 500;
/** Below this many pixels per link, nodes would hide the links. */
const LEAST_NODE_SCALE = 8;
/** From this many pixels per link, a switch is named even across its cables. */
const ROOMY_SCALE = 70;

export interface MapScene {
  readonly data: ReportData;
  readonly loadScale: LoadScale;
  /** Each node's place on the screen. */
  readonly points: readonly Point[];
  readonly pxPerUnit: number;
  readonly width: number;
  readonly height: number;
  readonly chosenLinks: readonly number[];
  readonly chosenNodes: readonly number[];
}

export function middleOf(a: Point, b: Point): Point {
  return { x: (a.x + b.x) / 2, y: (a.y + b.y) / 2 };
}

function pair(x: number, y: number): string {
  return `${x.toFixed(1)} ${y.toFixed(1)}`;
}

/** Shapes of one kind share a path, so that a large network is still a few elements. */
function path(className: string, shapes: readonly string[]): SVGElement {
  return svgElement("path", { class: className, d: shapes.join("") });
}

export function drawMap(scene: MapScene): SVGElement {
  const { data, points, pxPerUnit, width, height } = scene;
  const mayShow = (a: Point, b: Point): boolean =>
    Math.max(a.x, b.x) >= 0 && Math.min(a.x, b.x) <= width && Math.max(a.y, b.y) >= 0 && Math.min(a.y, b.y) <= height;
  const links = [...data.links.keys()].filter((link) => mayShow(...endsOf(scene, link)));
  const nodes = [...points.keys()].filter((node) => mayShow(points[node], points[node]));
  const roomPerNodePx = Math.sqrt((width * height) / Math.max(1, nodes.length));
  const size = clamp(Math.min(pxPerUnit, roomPerNodePx) / 48, 0.3, 1.25);
  return svgElement(
    "g",
    {
      style: `--size:${size}px;--cable-size:${Math.max(0.6, size)}px`,
    },
    path(
      "halo",
      scene.chosenLinks.map((link) => lineOf(...endsOf(scene, link))),
    ),
    ...drawCables(scene, links),
    drawArrows(scene, size),
    ...drawNodes(scene, pxPerUnit >= LEAST_NODE_SCALE ? nodes : [], size),
    ...drawLabels(scene, nodes, links, size),
  );
}

function endsOf({ data, points }: MapScene, link: number): [Point, Point] {
  return [points[data.links[link].from], points[data.links[link].to]];
}

function lineOf(from: Point, to: Point): string {
  return `M${pair(from.x, from.y)}L${pair(to.x, to.y)}`;
}

/** A link colours the half of its cable next to its egress port. The thin line beneath completes a one-way cable. */
function drawCables(scene: MapScene, links: readonly number[]): SVGElement[] {
  const levels = Array.from({ length: LOAD_LEVELS + 1 }, (): string[] => []);
  for (const link of links) {
    const [from, to] = endsOf(scene, link);
    const level = scene.loadScale.levelOf(scene.data.links[link].load);
    levels[0].push(lineOf(from, to));
    if (level > 0) levels[level].push(lineOf(from, middleOf(from, to)));
  }
  return levels.map((lines, level) => path(`cable load-${level}`, lines));
}

function drawArrows(scene: MapScene, size: number): SVGElement {
  const ends = scene.chosenLinks.map((link) => endsOf(scene, link));
  const arrows = ends.map(([from, to]) => {
    const { x, y } = middleOf(from, to);
    const angle = Math.atan2(to.y - from.y, to.x - from.x);
    const corner = (turn: number): string =>
      pair(x + (2 + 4 * size) * Math.cos(angle + turn), y + (2 + 4 * size) * Math.sin(angle + turn));
    return `M${corner(0)}L${corner(2.3)}L${corner(-2.3)}Z`;
  });
  return path("arrows", arrows);
}

function radiusOf({ data }: MapScene, node: number, size: number): number {
  return (data.nodes[node].isSwitch ? 5 : 3.6) * size;
}

function drawNodes(scene: MapScene, nodes: readonly number[], size: number): SVGElement[] {
  const { data, points, chosenNodes } = scene;
  const shapeOf = (node: number, extra: number): string => {
    const { x, y } = points[node];
    const r = radiusOf(scene, node, size) + extra;
    if (data.nodes[node].isSwitch)
      return `M${pair(x - r, y - r)}l${pair(2 * r, 0)} ${pair(0, 2 * r)} ${pair(-2 * r, 0)}Z`;
    return `M${pair(x - r, y)}a${pair(r, r)} 0 1 1 0 .01Z`;
  };
  const draw = (className: string, some: readonly number[], extra: number): SVGElement =>
    path(
      className,
      some.map((node) => shapeOf(node, extra)),
    );
  return [draw("nodes", nodes, 0), draw("nodes chosen", chosenNodes, 2.5 - size)];
}

function drawLabels(scene: MapScene, nodes: readonly number[], links: readonly number[], size: number): SVGElement[] {
  const { data, points, pxPerUnit, chosenNodes } = scene;
  const labelsAll = pxPerUnit >= LEAST_LABELLED_SCALE && nodes.length <= MOST_LABELLED_NODES;
  const placer = new LabelPlacer(scene.width, scene.height);
  const away = new Map<number, Point>();
  for (const link of labelsAll ? links : scene.chosenLinks) {
    const { from, to } = data.links[link];
    placer.reserveLine(points[from], points[to]);
    for (const [node, other] of [
      [from, to],
      [to, from],
    ]) {
      const { x, y } = away.get(node) ?? { x: 0, y: 0 };
      away.set(node, { x: x + points[node].x - points[other].x, y: y + points[node].y - points[other].y });
    }
  }
  if (labelsAll) for (const node of nodes) placer.reserve(points[node], radiusOf(scene, node, size) - 1);
  const chosen = new Set(chosenNodes);
  const onRoute = new Set(scene.chosenLinks.flatMap((link) => [data.links[link].from, data.links[link].to]));
  const rank = (node: number): number => (chosen.has(node) ? 2 : Number(onRoute.has(node)));
  return nodes
    .filter((node) => labelsAll || chosen.has(node))
    .sort((a, b) => rank(b) - rank(a) || Number(data.nodes[b].isSwitch) - Number(data.nodes[a].isSwitch))
    .flatMap((node) => {
      const { x, y } = away.get(node) ?? { x: 0, y: 1 };
      const radius = radiusOf(scene, node, size);
      const mustShow = chosen.has(node) || (data.nodes[node].isSwitch && pxPerUnit >= ROOMY_SCALE);
      const label = placer.place(data.nodes[node].id, points[node], radius, Math.atan2(y, x), mustShow);
      return label
        ? svgElement(
            "text",
            { x: label.x, y: label.y, "text-anchor": label.anchor, class: `rank-${rank(node)}` },
            label.text,
          )
        : [];
    });
}
