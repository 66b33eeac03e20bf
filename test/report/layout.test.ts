import { describe, expect, it } from "vitest";
import { generate } from "../../shared/generate/index.ts";
import { resolveNetwork } from "../../shared/model/network.ts";
import { layOut } from "../../shared/report/layout/index.ts";
import { defaults } from "./schedules.ts";

const range = (count) => [...Array(count).keys()];
const distance = (a, b) => Math.hypot(a.x - b.x, a.y - b.y);
const pairsOf = (items) => items.flatMap((a, index) => items.slice(index + 1).map((b) => [a, b]));

function networkOf(count, cables, isHost = (_node) => false) {
  const nodes = range(count).map((node) => ({ id: `${node}`, kind: isHost(node) ? "host" : "switch" }));
  return resolveNetwork({ defaults, nodes, links: cables.map(([a, b]) => ({ from: `${a}`, to: `${b}` })) });
}

const grid = (side) =>
  networkOf(side ** 2, [
    ...range(side ** 2)
      .filter((node) => node % side > 0)
      .map((node) => [node - 1, node]),
    ...range(side ** 2 - side).map((node) => [node, node + side]),
  ]);

function crossings(network) {
  const points = layOut(network);
  const cables = network.links
    .filter(({ from, to }) => from.index < to.index)
    .map(({ from, to }) => [points[from.index], points[to.index]]);
  const side = (a, b, c) => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);
  const splits = ([a, b], [c, d]) => side(a, b, c) * side(a, b, d) < 0;
  let count = 0;
  for (const one of cables) for (const other of cables) if (splits(one, other) && splits(other, one)) count++;
  return count / 2;
}

describe("the layout", () => {
  it("draws a ring as a circle", () => {
    const points = layOut(
      networkOf(
        60,
        range(60).map((node) => [node, (node + 1) % 60]),
      ),
    );
    const diameters = range(30).map((node) => distance(points[node], points[node + 30]));
    expect(Math.max(...diameters) / Math.min(...diameters)).toBeLessThan(1.05);
  });

  it.each([
    ["a factory", () => resolveNetwork(generate({ flows: 1 }).problem)],
    ["a mesh of 361 switches", () => grid(19)],
    ["a mesh too large to keep all distances", () => grid(28)],
  ])("crosses no cables in %s", (_, network) => {
    expect(crossings(network())).toBe(0);
  });

  it.each([
    ["a factory of 361 switches", () => resolveNetwork(generate({ switches: 361, flows: 1, load: 0.1 }).problem)],
    [
      "a bushy tree",
      () =>
        networkOf(
          364,
          range(363).map((node) => [Math.floor(node / 3), node + 1]),
          (node) => node > 120,
        ),
    ],
    [
      "a switch with 48 hosts",
      () =>
        networkOf(
          49,
          range(48).map((node) => [0, node + 1]),
          (node) => node > 0,
        ),
    ],
    [
      "unconnected parts",
      () =>
        networkOf(
          9,
          [
            [0, 1],
            [2, 3],
            [3, 4],
          ],
          (node) => node < 3,
        ),
    ],
  ])("puts no node on another in %s", (_, network) => {
    const closest = pairsOf(layOut(network())).reduce((least, [a, b]) => Math.min(least, distance(a, b)), Infinity);
    expect(closest).toBeGreaterThan(0.15);
  });
});
