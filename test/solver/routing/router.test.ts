import assert from "node:assert/strict";
import { describe, expect, it } from "vitest";
import { hopOf } from "../../../shared/model/network.ts";
import { resolveProblem } from "../../../shared/model/resolve.ts";
import { Router } from "../../../shared/solver/routing/router.ts";
import { between, problemOf, several } from "../../support/problems.ts";
import { Dice, randomFlow, randomNetwork } from "../../support/random-problem.ts";
import { Rules, routeKey } from "../../support/rules.ts";

const CASES = 15 * Number(process.env.BRUTE_FORCE_CASES ?? 40);
const keyOf = ({ links }) => routeKey(links.map(hopOf));

/** Unrouted flows on random meshes, each with all of its usable routes by enumeration. */
const FLOWS = Array.from({ length: CASES }, (_, seed) => {
  const dice = new Dice(seed);
  const network = randomNetwork(dice, dice.between(2, 7), dice.below(10));
  const problem = {
    ...network,
    flows: [{ ...randomFlow(dice, network, "f", dice.pick([12, 20, 30])), route: undefined }],
  };
  const rules = new Rules(problem);
  const [own] = rules.flows;
  const usable = rules.routes(own).filter((route) => rules.runs(own, route).length > 0);
  const resolved = resolveProblem(problem);
  const where = `case ${seed}: ${JSON.stringify(problem)}`;
  return { dice, rules, usable, where, flow: resolved.flows[0], network: resolved.network };
});

describe("Router, against an enumeration of all routes", () => {
  it("offers only usable routes, each once and timed right, and all of them when it says so", () => {
    const seen = { complete: 0, incomplete: 0 };
    for (const { rules, usable, where, flow, network } of FLOWS) {
      const { routes, isComplete } = new Router(network).choices(flow);
      const offered = new Set(routes.map(keyOf));
      const known = usable.map(routeKey);
      assert.equal(offered.size, routes.length, where);
      assert.deepEqual(offered, new Set(known.filter((key) => isComplete || offered.has(key))), where);
      for (const { links, latencyNs, earliestNs, latestNs } of routes) {
        const runs = rules.runs(rules.flows[0], links.map(hopOf));
        assert.deepEqual(
          [latencyNs, earliestNs + 0, latestNs + 0],
          [runs[0].latencyNs, runs[0].startNs, runs.at(-1).startNs],
          where,
        );
      }
      if (routes.length > 2) seen[isComplete ? "complete" : "incomplete"]++;
    }
    expect(Math.min(seen.complete, seen.incomplete)).toBeGreaterThan(20);
  });

  it("finds a route for every flow that has one, and an obstruction for none of these", () => {
    for (const { dice, usable, where, flow, network } of FLOWS) {
      const router = new Router(network);
      const route = router.balancedRoute(flow, new Float64Array(network.links.map(() => dice.next())));
      assert.equal(route !== undefined && usable.map(routeKey).includes(keyOf(route)), usable.length > 0, where);
      assert.ok(usable.length === 0 || !router.obstruction(flow), where);
    }
  });

  it("lists the paths to one listener shortest first", () => {
    for (const { usable, where, flow, network } of FLOWS.filter((one) => one.flow.destinations.length === 1)) {
      const lengths = new Router(network).choices(flow).routes.map(({ links }) => links.length);
      const shortest = usable.map((route) => route.length).sort((a, b) => a - b);
      assert.deepEqual(lengths, shortest.slice(0, lengths.length), where);
    }
  });

  it("calls a hop unavoidable only if every usable route takes it", () => {
    for (const { usable, where, flow, network } of FLOWS) {
      const informed = new Router(network);
      for (const route of informed.choices(flow).routes) {
        const links = [informed, new Router(network)].flatMap((router) => router.unavoidableLinks(flow, route));
        const isTaken = (link) => usable.every((other) => other.map(String).includes(String(hopOf(link))));
        assert.ok(links.every(isTaken), where);
      }
    }
  });
});

describe("Router", () => {
  it("stops early on a network with 2^40 shortest paths", () => {
    const diamonds = several(40, (_, at) => `s${at}-su${at}-s${at + 1} s${at}-sl${at}-s${at + 1}`).join(" ");
    const { network, flows } = resolveProblem(problemOf(diamonds, [between("f", "s0", "s40")], { cycleNs: 1e6 }));
    const { routes, isComplete } = new Router(network).choices(flows[0]);
    expect(isComplete).toBe(false);
    expect(new Set(routes.map(keyOf)).size).toBeGreaterThan(2);
  });
});
