import {
  type Loss,
  type LostListeners,
  listsOf,
  type Move,
  type Rejection,
  type Schedule,
  type ScheduledFlow,
} from "../../model/schedule.ts";

/** What one change did to a `LiveNetwork`. The lists mean what they do in a schedule. */
export interface Applied {
  /** The flows that are new or not as they were, as they run now. */
  flows: ScheduledFlow[];
  /** The ids of the running flows that the change stopped. */
  removed: string[];
  /** The ids of the flows that run now and did not before. */
  added: string[];
  /** The ids of the running flows that have a new definition. */
  updated: string[];
  /** The ids of the running flows that have other routes. */
  rerouted: string[];
  /** The ids of the running flows whose timing on their route changed with the network. */
  retimed: string[];
  /** The other running flows whose start changed. */
  moved: Move[];
  /** The new flows and updates that were left out. */
  rejected: Rejection[];
  /** The running flows that could not be kept. */
  lost: Loss[];
  /** The multicast flows from which listeners were cut off. */
  lostListeners: LostListeners[];
  /** All running flows that have fewer routes than their redundancy, also from earlier changes. */
  degraded: string[];
  /** It needed no full round, and so took no time by the network's size. */
  quick: boolean;
}

export function appliedBy(after: Schedule, before: Schedule): Applied {
  const lists = listsOf(after);
  const { added, updated, rerouted, retimed, moved, lost } = lists;
  const changedIds = new Set([...added, ...updated, ...rerouted, ...retimed, ...moved.map(({ id }) => id)]);
  const presentIds = new Set([...after.flows, ...lost].map(({ id }) => id));
  // No list names the flows at a node that was renamed.
  const oldNodes = new Set(before.nodes.map(({ id }) => id));
  const isAtNewNode = ({ route, extraRoutes = [], unreachable = [] }: ScheduledFlow): boolean =>
    [...[route, ...extraRoutes].flat().flatMap(([from, to]) => [from, to]), ...unreachable].some(
      (id) => !oldNodes.has(id),
    );
  const hasNewNodes = after.nodes.some(({ id }) => !oldNodes.has(id));
  const flows = after.flows.filter((flow) => changedIds.has(flow.id) || (hasNewNodes && isAtNewNode(flow)));
  const removed = before.flows.map(({ id }) => id).filter((id) => !presentIds.has(id));
  return { flows, removed, ...lists, quick: false };
}
