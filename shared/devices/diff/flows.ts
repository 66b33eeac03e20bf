import type { Link } from "../../model/network.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import type { Move } from "../../model/schedule.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";

/** What happens to the flows, by id. */
export interface FlowChanges {
  /** Flows that run only in the new schedule. */
  added: string[];
  /** Flows that run only in the old one, the lost ones included. */
  removed: string[];
  /** Flows with another start. */
  moved: Move[];
  /** Flows that keep their id, but have another route, period, size or number of frames. */
  changed: string[];
  /** Flows on other links than before. */
  rerouted: string[];
  /** Flows with another definition. */
  updated: string[];
  /** Those of `removed` that nobody withdrew: the new schedule could not keep them. */
  lost: string[];
}

const PLACEMENT_FIELDS = ["startNs", "route", "extraRoutes", "queue", "waitsNs", "startMode", "latencyNs"];
/** These are compared with their defaults applied. */
const SHAPE_FIELDS = ["destinations", "periodNs", "frames", "wireBytes", "payloadBytes", "transmissionNs"];
const NO_DEFINITION = new Set([...PLACEMENT_FIELDS, ...SHAPE_FIELDS]);

export function diffFlows(before: DeployedSchedule, after: DeployedSchedule): FlowChanges {
  const unmatched = new Map(before.timedFlows.map((timed) => [timed.flow.id, timed]));
  const changes: FlowChanges = { added: [], removed: [], moved: [], changed: [], rerouted: [], updated: [], lost: [] };
  // A link gets an id when a second one joins it, but it keeps its port.
  const isParallel = ({ from, to }: Link): boolean =>
    [before, after].some(({ network }) => (network.nodeById.get(from.id)?.linksTo.get(to.id)?.length ?? 0) > 1);
  const hopKey = (link: Link): string => JSON.stringify([link.from.id, link.to.id, isParallel(link) && link.port]);
  const routesOf = ({ route }: TimedFlow): string[] =>
    route.trees.map(({ links }) => links.map(hopKey).sort().join()).sort();
  for (const timed of after.timedFlows) {
    const { id } = timed.flow;
    const old = unmatched.get(id);
    unmatched.delete(id);
    if (!old) {
      changes.added.push(id);
      continue;
    }
    const differs = (aspect: (one: TimedFlow) => unknown): boolean =>
      JSON.stringify(aspect(old)) !== JSON.stringify(aspect(timed));
    const [isRerouted, isReshaped] = [differs(routesOf), differs(shapeOf)];
    if (old.startNs !== timed.startNs) changes.moved.push({ id, fromNs: old.startNs, toNs: timed.startNs });
    if (isRerouted || isReshaped) changes.changed.push(id);
    if (isRerouted) changes.rerouted.push(id);
    if (isReshaped || differs(definitionOf)) changes.updated.push(id);
  }
  const { lost = [], pending = [] } = after.schedule;
  const wanted = new Set([...lost, ...pending].map(({ id }) => id));
  const removed = [...unmatched.keys()];
  return { ...changes, removed, lost: removed.filter((id) => wanted.has(id)) };
}

function shapeOf({ flow }: TimedFlow): unknown {
  return [flow.periodNs, flow.frames, flow.size, flow.destinations.map(({ id }) => id).sort()];
}

function definitionOf({ flow }: TimedFlow): unknown {
  return Object.entries(flow.definition)
    .filter(([field, value]) => !NO_DEFINITION.has(field) && value !== undefined)
    .sort(([a], [b]) => (a < b ? -1 : 1));
}
