import type { ChangedNetwork } from "../../model/change-network.ts";
import { changedFields, endsOf } from "../../model/compare/flows.ts";
import { duplicateFlow, flowError, givenHops, givenRoutes } from "../../model/flow.ts";
import { findLink, type Link, type Network, resolveNetwork } from "../../model/network.ts";
import { withoutPlace, withoutRoutes } from "../../model/past.ts";
import type { Hop, ProblemFlow } from "../../model/problem.ts";
import { pendingFlows, type Schedule } from "../../model/schedule.ts";
import { stated } from "../../support/stated.ts";
import { quote } from "../../support/text.ts";

export interface FlowsDifference {
  readonly lists: { remove: string[]; update: ProblemFlow[]; add: ProblemFlow[] };
  /** The ids of the pending flows that the master has as they are, but for those tied to equipment that is gone. */
  readonly stillPending: readonly string[];
  /** The ids of the running flows for which the master gives another start than they have. */
  readonly elsewhere: readonly string[];
  /** The ids of the known flows for which the master gives a route over a link that it does not have. */
  readonly stranded: readonly string[];
}

export function compareFlows(
  schedule: Schedule,
  master: readonly ProblemFlow[],
  changed: ChangedNetwork,
): FlowsDifference {
  const routes = new RouteComparer(schedule, changed);
  const running = new Map(schedule.flows.map((flow) => [flow.id, flow]));
  const pending = new Map(pendingFlows(schedule).map((flow) => [flow.id, flow]));
  const lists: FlowsDifference["lists"] = { remove: [], update: [], add: [] };
  const stillPending: string[] = [];
  const elsewhere: string[] = [];
  const stranded: string[] = [];
  const seen = new Set<string>();
  for (const [index, given] of master.entries()) {
    const { id, startNs } = given;
    if (seen.has(id)) throw duplicateFlow(id, index);
    seen.add(id);
    const old: ProblemFlow | undefined = running.get(id) ?? pending.get(id);
    if (!old) {
      lists.add.push(stated(given));
      continue;
    }
    const missingEnd = routes.missingEndOf(given);
    if (missingEnd !== undefined && running.has(id)) {
      const more = { code: "unknown-node", path: ["flows", index], id: missingEnd } as const;
      throw flowError(
        id,
        `there is no node ${quote(missingEnd)}`,
        "Put the node back, or correct or delete the flow.",
        more,
      );
    }
    if (startNs !== undefined && startNs !== (old.startNs ?? startNs)) elsewhere.push(id);
    const isStranded = routes.namesMissingLink(given);
    if (isStranded) stranded.push(id);
    const flow = isStranded && given.reroute !== false ? withoutRoutes(withoutPlace(given)) : withoutPlace(given);
    // A running flow's routes are the planner's, where a pending flow's are part of what it asks for.
    const isFreed = !running.has(id) && givenHops(old) && !givenHops(given) && flow.reroute !== false;
    // What the old flow leaves to the settings must be what the master wants, both before and after they change.
    const asksOtherwise = [schedule, changed.network].some(
      (settings) => changedFields(old, flow, settings, changed.network).length > 0,
    );
    if (isFreed || asksOtherwise || routes.differ(old, flow)) {
      lists[running.has(id) ? "update" : "add"].push(stated(flow));
    } else if (!running.has(id) && missingEnd === undefined && !routes.namesMissingLink(old)) stillPending.push(id);
  }
  lists.remove = [...running.keys(), ...pending.keys()].filter((id) => !seen.has(id));
  return { lists, stillPending, elsewhere, stranded };
}

class RouteComparer {
  private readonly schedule: Schedule;
  private readonly changed: ChangedNetwork;
  private readonly before: Network;
  private readonly after: Network;

  constructor(schedule: Schedule, changed: ChangedNetwork) {
    this.schedule = schedule;
    this.changed = changed;
    this.before = resolveNetwork(schedule);
    this.after = resolveNetwork(changed.network);
  }

  /** The master gives a route that works, and that the old flow does not have. */
  differ(old: ProblemFlow, flow: ProblemFlow): boolean {
    return givenRoutes(flow).some((route) => {
      const links = route.map((hop) => findLink(this.after, hop));
      const works = links.every((link) => link && !link.isDown && (link.from.isSwitch || link.from.id === route[0][0]));
      const isTaken = (hops: readonly Hop[]): boolean => {
        const taken = new Set(hops.map((hop) => this.linkAfterChange(hop)));
        return hops.length === links.length && links.every((link) => taken.has(link));
      };
      return works && !givenRoutes(old).some(isTaken);
    });
  }

  missingEndOf(flow: ProblemFlow): string | undefined {
    const { source, destinations } = endsOf(flow);
    return [source, ...destinations].find((id) => !this.after.nodeById.has(id));
  }

  namesMissingLink(flow: ProblemFlow): boolean {
    return givenRoutes(flow).some((route) => route.some((hop) => !findLink(this.after, hop)));
  }

  /** A hop that names no id may since have got a parallel link. */
  private linkAfterChange(hop: Hop): Link | undefined {
    const named = findLink(this.after, hop);
    const old = named ? undefined : findLink(this.before, hop);
    const id = old && this.changed.successors.get(this.schedule.links[old.cable])?.id;
    return id === undefined ? named : findLink(this.after, [hop[0], hop[1], id]);
  }
}
