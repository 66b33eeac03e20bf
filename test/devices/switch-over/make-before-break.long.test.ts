import fc from "fast-check";
import { expect, it } from "vitest";
import { simulate } from "../../../shared/devices/simulate/index.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { check } from "../gates/replay.ts";
import { pickOf, ringsArbitrary } from "../simulate/rings.ts";

const QUICK = { strategy: "none", iterations: 30, threads: 1 } as const;

const routesOf = ({ route, extraRoutes = [] }) => [route, ...extraRoutes].map((hops) => hops.map(String));
const isWithin = (part, whole) => part.every((hop) => whole.includes(hop));

/** It has the same start, and one of its routes stays, perhaps with a branch more or less. */
function keepsRoute(old, fresh) {
  const stays = routesOf(old).some((one) =>
    routesOf(fresh).some((other) => isWithin(one, other) || isWithin(other, one)),
  );
  return stays && old.startNs === fresh.startNs && String(old.queue) === String(fresh.queue);
}

it("through a cut, its repair and a change of listeners, no frame is harmed, and a flow that keeps a route sends all", async () => {
  let changed = 0;
  await check(
    fc.asyncProperty(ringsArbitrary, fc.nat(), async (problem, seed) => {
      const whole = await plan(problem, QUICK);
      const { id } = pickOf(problem.links, seed);
      const cut = await add(whole, { version: 1, updateLinks: [{ id, down: true }] }, QUICK);
      const repaired = await add(cut, { version: 1, updateLinks: [{ id, down: false }] }, QUICK);
      const flow = problem.flows.find((one) => one.id === pickOf(whole.flows, seed).id);
      const destinations = ["h0", "h1", "h2", "h3"].filter((host) => host !== flow.source);
      const wider = await add(whole, { version: 1, update: [{ ...flow, destinations }] }, QUICK);
      for (const [from, to] of [
        [whole, cut],
        [cut, repaired],
        [cut, whole],
        [whole, wider],
        [wider, whole],
      ]) {
        const policing = pickOf(["frame-end", "none"], seed);
        const { flows, disturbed, drops } = await simulate(to, {
          from,
          seed,
          streams: true,
          policing,
          durationNs: 10e6,
        });
        expect([disturbed, drops.filter(({ reason }) => reason === "stuck")]).toEqual([[], []]);
        for (const fresh of to.flows) {
          const old = from.flows.find((one) => one.id === fresh.id);
          if (!old || !keepsRoute(old, fresh)) continue;
          expect(flows.find((one) => one.id === fresh.id)).toMatchObject({ id: fresh.id, leftOut: 0 });
          if (String(routesOf(old)) !== String(routesOf(fresh))) changed++;
        }
      }
    }),
    12,
  );
  expect(changed).toBeGreaterThan(20);
});
