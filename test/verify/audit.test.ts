import fc from "fast-check";
import { expect, it } from "vitest";
import { Audit } from "../../shared/verify/audit.ts";
import { faultsOf, flowOn, one, star, x, y } from "../model/schedules.ts";

const wish = ({ startNs: _startNs, ...flow }) => flow;
const adding = (flows, removed = []) => ({
  removed,
  demand: { flows: flows.map(wish) },
  answer: { flows, rejected: [], moved: [], added: flows.map(({ id }) => id) },
});

it("judges each small round as a verification of the whole schedule does", () => {
  const place = fc.record({
    source: fc.constantFrom("a", "b"),
    startNs: fc.nat(719),
    transmissionNs: fc.integer({ min: 1, max: 3 }),
    periodNs: fc.constantFrom(120, 240, 240, 360, 720, 720, 720),
    waitNs: fc.option(fc.nat(6), { freq: 2 }),
    removal: fc.option(fc.nat(), { freq: 2 }).map((pick) => (pick % 3 === 0 ? pick : null)),
  });
  const outcomes = { passed: 0, refused: 0 };
  fc.assert(
    fc.property(fc.array(place, { minLength: 40, maxLength: 80 }), fc.nat(1), (places, marginNs) => {
      const scheduleOf = (flows) => star(flows, { wrap: true, waitQueues: 1, marginNs });
      const audit = new Audit(scheduleOf([]));
      let running = [];
      places.forEach(({ source, startNs, waitNs, removal, ...fields }, at) => {
        const waits = waitNs !== null && { queue: 1, waitsNs: [0, waitNs] };
        const flow = flowOn(`f${at}`, [source, "s", "c"], startNs % fields.periodNs, { ...fields, ...waits });
        const removed = removal === null || running.length === 0 ? [] : [running[removal % running.length].id];
        const next = [...running.filter(({ id }) => !removed.includes(id)), flow];
        const passes = audit.amend(adding([flow], removed)).length === 0;
        expect(passes).toBe(faultsOf(scheduleOf(next)).length === 0);
        outcomes[passes ? "passed" : "refused"]++;
        if (passes) running = next;
      });
      expect([...audit.flows.values()]).toEqual(running);
    }),
    { seed: 3, numRuns: 40 },
  );
  expect(Math.min(outcomes.passed, outcomes.refused)).toBeGreaterThan(400);
});

it.each([
  [adding([y(799)]), /"x" and "y" collide at 3799 ns, 1 ns before/],
  [adding([y(800), { ...y(1599), id: "z" }]), /"y" and "z" collide/],
  [adding([y(6001)]), /after its period ends/],
  [adding([x(2000)]), /running already/],
  [adding([], ["z"]), /was not running/],
  [{ ...adding([y(800)]), demand: { flows: [wish(y(0, { frames: 2 }))] } }, /frames differs/],
])("refuses a faulty round, and forgets it (%#)", (amendment, pattern) => {
  const audit = new Audit(star([x(0)]));
  expect(audit.amend(amendment)).toEqual(one(pattern));
  expect(audit.amend(adding([y(800), { ...y(1600), id: "z" }]))).toEqual([]);
});

it("passes no round on a schedule that is not valid", () => {
  expect(new Audit(star([x(0), y(0)])).amend(adding([]))).toEqual(one(/collide/));
});
