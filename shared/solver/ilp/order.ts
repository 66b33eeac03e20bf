import { lcm, mod, roundUp } from "../../support/arithmetic.ts";
import { constant, minus, sum } from "./linear.ts";
import type { ModelledCrossing, ScheduleModel } from "./schedule-model.ts";

function periodOf({ task }: ScheduleModel, { owner }: ModelledCrossing): number {
  return task.flows[owner.flow].periodNs;
}

/** Keeps every frame behind the one that precedes it now. What remains is a linear program. */
export function keepOrder(model: ScheduleModel): void {
  const { program, task } = model;
  const written = new Set<string>();
  model.claims.forEach((crossings, link) => {
    const cycleNs = crossings.reduce((cycle, crossing) => lcm(cycle, periodOf(model, crossing)), 1);
    const frames = crossings.flatMap((crossing) => {
      const periodNs = periodOf(model, crossing);
      const phaseNs = mod(program.startOf(crossing.owner.start) + crossing.offsetNs, periodNs);
      return Array.from({ length: cycleNs / periodNs }, (_, lap) => ({ crossing, atNs: phaseNs + lap * periodNs }));
    });
    frames.sort((a, b) => a.atNs - b.atNs);
    frames.forEach(({ crossing: { owner, lengthNs }, atNs }, at) => {
      const next = frames[(at + 1) % frames.length];
      if (next.crossing.owner === owner) {
        // Two slots of one redundant flow keep their distance.
        if (next.crossing !== frames[at].crossing)
          model.spacings.at(link)?.push(constant(mod(next.atNs - atNs, cycleNs)));
        return;
      }
      const starts = minus(next.crossing.owner.start, owner.start);
      const lagNs = mod(next.atNs - atNs, cycleNs) - program.startOf(starts);
      model.spacings.at(link)?.push(sum([starts, lagNs]));
      const leastNs = roundUp(lengthNs - lagNs, task.network.gridNs);
      const row = `${owner.flow} ${next.crossing.owner.flow} ${leastNs}`;
      if (!written.has(row)) program.requireAtLeast(starts, leastNs);
      written.add(row);
    });
  });
}
