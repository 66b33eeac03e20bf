import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { generate } from "../../shared/generate/index.ts";
import { InputError } from "../../shared/model/errors.ts";
import { parseChange, parseProblem, parseSchedule } from "../../shared/model/parse.ts";
import { resolveProblem } from "../../shared/model/resolve.ts";
import { verifySchedule } from "../../shared/verify/index.ts";

const countOf = ({ nodes }, kind) => nodes.filter((node) => node.kind === kind).length;

/** Breadth-first paths from one node to all others. */
function pathsFrom({ links }, source) {
  const paths = new Map([[source, [source]]]);
  for (const [at, path] of paths) {
    for (const { from, to } of links) {
      const next = from === at ? to : to === at ? from : undefined;
      if (next && !paths.has(next)) paths.set(next, [...path, next]);
    }
  }
  return paths;
}

function busiestLinkFrames({ flows }) {
  const counts = new Map();
  for (const hop of flows.flatMap(({ route }) => route.map(String))) counts.set(hop, (counts.get(hop) ?? 0) + 1);
  return Math.max(...counts.values());
}

describe("generate", () => {
  it("defaults to 37 switches, 24 hosts and 100 flows in 100 µs", () => {
    const { problem, change } = generate();
    expect([countOf(problem, "switch"), countOf(problem, "host"), problem.flows.length]).toEqual([37, 24, 100]);
    expect([problem.cycleNs, change.add]).toEqual([100_000, []]);
  });

  it("repeats with a seed, and differs with another", () => {
    expect(generate({ seed: 7 })).toEqual(generate({ seed: 7 }));
    expect(generate({ seed: 7 }).problem.flows).not.toEqual(generate({ seed: 8 }).problem.flows);
  });

  it("makes connected networks of any size, with shortest paths and a valid witness", () => {
    const options = fc.record({
      switches: fc.integer({ min: 1, max: 70 }),
      hosts: fc.integer({ min: 2, max: 30 }),
      seed: fc.nat(),
      periodFactors: fc.constantFrom([1], [1, 2, 4], [2, 3]),
    });
    fc.assert(
      fc.property(options, fc.constantFrom({ load: 0.3 }, { cycleNs: 200_000 }), (shape, cycle) => {
        const { problem, change, witness } = generate({ ...shape, ...cycle, flows: 8, changeFlows: 3 });
        expect([countOf(problem, "switch"), countOf(problem, "host")]).toEqual([shape.switches, shape.hosts]);
        expect([problem.flows.length, parseChange(change).add.length]).toEqual([8, 3]);
        const whole = parseProblem({ ...problem, flows: [...problem.flows, ...change.add] });
        expect(resolveProblem(whole).flows).toHaveLength(11);
        expect(verifySchedule(parseSchedule(witness), whole).faults).toEqual([]);
        expect(pathsFrom(problem, "s0").size).toBe(problem.nodes.length);
        for (const { path } of whole.flows)
          expect(path).toHaveLength(pathsFrom(problem, path[0]).get(path.at(-1)).length);
      }),
      { seed: 3, numRuns: 60 },
    );
  });

  it("saturates: no pair of hosts has a start left", () => {
    const { problem, witness } = generate({ switches: 4, hosts: 3, cycleNs: 20_000, saturate: true });
    expect(problem.flows.length).toBeGreaterThan(10);
    for (const source of ["h0", "h1", "h2"]) {
      for (const [destination, path] of pathsFrom(problem, source)) {
        if (destination === source || !destination.startsWith("h")) continue;
        const route = path.slice(1).map((to, hop) => [path[hop], to]);
        for (let startNs = 0; startNs < 20_000; startNs += 200) {
          const flows = [...witness.flows, { id: "more", source, destinations: [destination], route, startNs }];
          expect(verifySchedule({ ...witness, flows }).valid).toBe(false);
        }
      }
    }
  });

  it("places flows between segments first", () => {
    // Two cells, each one ring, joined by the backbone link s0–s1.
    const crossings = (options) =>
      generate({ switches: 10, ...options }).problem.flows.map(({ path }) => path.includes("s0"));
    expect(crossings({ flows: 40 })).not.toContain(false);
    expect(new Set(crossings({ saturate: true }).slice(0, 40))).toEqual(new Set([true, false]));
  });

  it("lets the cycle follow the load", () => {
    const { witness, load } = generate({ switches: 100, flows: 2000, load: 0.5 });
    expect(load).toBeCloseTo((busiestLinkFrames(witness) * 800) / witness.cycleNs, 9);
    expect(load).toBeCloseTo(0.5, 1);
  });

  it("gives unrouted flows and several periods", () => {
    const { flows } = generate({ unrouted: true, periodFactors: [1, 4] }).problem;
    expect(flows.filter((flow) => flow.path || flow.route || !flow.source)).toEqual([]);
    expect(new Set(flows.map((flow) => flow.periodNs))).toEqual(new Set([undefined, 400_000]));
  });

  it.each([
    [{ flows: 5000 }, /only \d+ of 5000 flows fit/],
    [{ flows: 5, saturate: true }, /exclude each other/],
    [{ load: 0.5, cycleNs: 1000 }, /exclude each other/],
    [{ saturate: true, cycleNs: 1e9 }, /too much to fill/],
    [{ periodFactors: [61, 63, 64] }, /too long/],
    [{ switches: 0 }, /switches/],
  ])("refuses %j", (options, pattern) => {
    expect(() => generate(options)).toThrow(InputError);
    expect(() => generate(options)).toThrow(pattern);
  });
});
