import type { Change } from "../model/change.ts";
import { InputError } from "../model/errors.ts";
import { FORMAT_VERSION } from "../model/fields.ts";
import { LIMITS } from "../model/limits.ts";
import { parseWith } from "../model/parse.ts";
import type { Hop, Problem, ProblemFlow } from "../model/problem.ts";
import type { Schedule, ScheduledFlow } from "../model/schedule.ts";
import { Random } from "../support/random.ts";
import { formatNs } from "../support/text.ts";
import { requireValid } from "../verify/verified.ts";
import { busiestLinkNs, type FlowSet, filledSet, loadedSet, type Source } from "./flow-sets.ts";
import { type GenerateOptions, generateOptionsSchema } from "./options.ts";
import { DEFAULTS } from "./timetable.ts";
import { buildFactory } from "./topology.ts";

export interface Instance {
  /** The network and its first flows. */
  problem: Problem;
  /** The further flows. It adds none unless `changeFlows` is given. */
  change: Change;
  /** A verified schedule of the problem's and the change's flows together. */
  witness: Schedule;
  /** How full the witness's busiest link is, from 0 to 1. */
  load: number;
}

/** Makes a factory network, and flows that are known to fit. The same options give the same instance. */
export function generate(options: GenerateOptions = {}): Instance {
  const checked = parseWith(generateOptionsSchema, options);
  const { switches = 37, hosts = Math.max(2, Math.round((switches * 24) / 37)) } = checked;
  const { periodFactors = [1], changeFlows = 0, unrouted, seed = 1 } = checked;
  const random = new Random(seed);
  const { nodes, links, hosts: places } = buildFactory(switches, hosts, random);
  const { cycleNs, flows } = chooseFlows({ hosts: places, periodFactors, random }, checked);

  const asked: ProblemFlow[] = [];
  const placed: ScheduledFlow[] = [];
  flows.forEach(({ path: indices, periodFactor, startNs }, index) => {
    const id = `f${index}`;
    const path = indices.map((node) => nodes[node].id);
    const ends = { source: path[0], destinations: path.slice(-1) };
    const period = periodFactor === 1 ? {} : { periodNs: periodFactor * cycleNs };
    asked.push({ id, ...(unrouted ? ends : { path }), ...period });
    placed.push({ id, ...ends, ...period, startNs, route: path.slice(1).map((to, hop): Hop => [path[hop], to]) });
  });
  const network = { version: FORMAT_VERSION, cycleNs, defaults: { ...DEFAULTS }, nodes, links } as const;
  const witness: Schedule = { ...network, flows: placed, rejected: [], moved: [], stages: [] };
  requireValid(witness, { ...network, flows: asked });
  const split = asked.length - changeFlows;
  return {
    problem: { ...network, flows: asked.slice(0, split) },
    change: { version: FORMAT_VERSION, add: asked.slice(split) },
    witness,
    load: busiestLinkNs(flows) / cycleNs,
  };
}

function chooseFlows(source: Source, { flows, saturate, changeFlows = 0, cycleNs, load }: GenerateOptions): FlowSet {
  const conflict = (pair: string): InputError =>
    new InputError({ fault: `${pair} exclude each other`, fix: "Give one of them." });
  if (saturate && flows !== undefined) throw conflict("saturation and a number of flows");
  if (saturate && load !== undefined) throw conflict("saturation and a load");
  if (cycleNs !== undefined && load !== undefined) throw conflict("a cycle and a load");
  const count = (saturate ? 1 : (flows ?? 100)) + changeFlows;
  if (count > LIMITS.flows) {
    throw new InputError({ fault: `${count} flows are past the limit of ${LIMITS.flows}`, fix: "Ask for fewer." });
  }
  if (load !== undefined) return loadedSet(source, count, load);
  const set = filledSet(source, saturate ? Infinity : count, cycleNs ?? 100_000);
  if (set.flows.length < count) {
    throw new InputError({
      fault: `only ${set.flows.length} of ${count} flows fit into a cycle of ${formatNs(set.cycleNs)}`,
      fix: "Ask for fewer flows or a longer cycle, or give a load, such as 0.5, and let the cycle follow.",
    });
  }
  return set;
}
