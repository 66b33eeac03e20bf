import { linkName, quote } from "../support/text.ts";
import { InputError, type Where } from "./errors.ts";
import { parallelLinks } from "./link-ids.ts";
import type { Hop, Problem, ProblemLink, ProblemNode } from "./problem.ts";
import { prioritiesOf } from "./queues.ts";

export interface Node {
  readonly index: number;
  readonly id: string;
  readonly isSwitch: boolean;
  readonly isDown: boolean;
  readonly processingNs: number;
  /** How much longer than `processingNs` forwarding can take. */
  readonly spreadNs: number;
  readonly cutThroughBytes: number | undefined;
  /** All links out of it, also those that are down. */
  readonly ports: Link[];
  /** The same, by the id of the node they lead to. */
  readonly linksTo: Map<string, Link[]>;
  /** The links that work. */
  readonly outgoing: Link[];
  readonly incoming: Link[];
  readonly definition: ProblemNode;
}

/** One direction of a cable, which is one egress port. */
export interface Link {
  readonly index: number;
  readonly id: string | undefined;
  /** The index of its definition, which the two directions of a duplex link share. */
  readonly cable: number;
  readonly from: Node;
  readonly to: Node;
  /** It is down, or one of its ends is. */
  readonly isDown: boolean;
  /** Its cable is one of several between the same nodes. */
  readonly isParallel: boolean;
  /** Unknown only where no flow needs it: all give `transmissionNs`, and no switch cuts through. */
  readonly rateMbps: number | undefined;
  readonly propagationNs: number;
  /** The egress port's name at `from`. */
  readonly port: string;
  /** By queue number, those in which a frame can have to wait here. */
  readonly queues: (Queue | undefined)[];
}

/** A queue of a port. One flow at a time holds it, so that no frame can leave in another's window. */
export interface Queue {
  /** It follows on from the links' indexes. */
  readonly index: number;
  readonly link: Link;
}

/** What only one flow at a time can have. */
export type Resource = Link | Queue;

/** A problem's network with defaults applied and references checked. */
export interface Network {
  readonly nodes: readonly Node[];
  readonly links: readonly Link[];
  readonly nodeById: ReadonlyMap<string, Node>;
  /** Links and queues together. */
  readonly resourceCount: number;
  readonly marginNs: number;
  readonly gridNs: number;
  readonly wrap: boolean;
  readonly waitQueues: number;
  /** By queue. */
  readonly priorities: readonly number[];
}

export function linkOf(resource: Resource): Link {
  return "link" in resource ? resource.link : resource;
}

export function nameOf(link: Link): string {
  return linkName(...hopOf(link));
}

export function hopOf({ from, to, id, isParallel }: Link): Hop {
  return isParallel ? [from.id, to.id, id] : [from.id, to.id];
}

/** The link that a hop names, working or not. Undefined if there is none, or if it could be one of several. */
export function findLink({ nodeById }: Pick<Network, "nodeById">, hop: Hop): Link | undefined {
  const links = nodeById.get(hop[0])?.linksTo.get(hop[1]);
  if (hop[2] !== undefined) return links?.find(({ id }) => id === hop[2]);
  return links?.length === 1 ? links[0] : undefined;
}

/** The nodes that frames from `source` can get to over working links, but for those on the cable `without`. */
export function reachableFrom(source: Node, without?: number): Set<Node> {
  const reached = new Set([source]);
  for (const node of reached) {
    if (node !== source && !node.isSwitch) continue;
    for (const { to, cable } of node.outgoing) if (cable !== without) reached.add(to);
  }
  return reached;
}

export function missingValue(where: Where, field: string): InputError {
  const fix = `Set ${field} there, or under "defaults".`;
  return new InputError({ code: "missing-value", ...where, fault: `no ${field} is given`, fix });
}

export function findNode(nodeById: Network["nodeById"], id: string, where: () => Where): Node {
  const node = nodeById.get(id);
  if (node) return node;
  const fix = "Check the spelling, or add the node to the network.";
  throw new InputError({ code: "unknown-node", ...where(), id, fault: `there is no node ${quote(id)}`, fix });
}

function atNode(id: string, index: number, ...field: string[]): Where {
  return { place: `node ${quote(id)}`, path: ["nodes", index, ...field] };
}

export function atLink({ from, to }: ProblemLink, index: number, ...field: string[]): Where {
  return { place: `link ${linkName(quote(from), quote(to))}`, path: ["links", index, ...field] };
}

/** The flags say what kinds of flow it must be able to carry. */
export function resolveNetwork(problem: Omit<Problem, "flows">, hasBursts = false, hasRedundancy = false): Network {
  const nodeById = resolveNodes(problem);
  const links = resolveLinks(problem, nodeById);
  const nodes = [...nodeById.values()];
  for (const node of nodes) {
    checkPortNames(node);
    const isPluggedIn = node.outgoing.length > 0 && node.incoming.length > 0;
    const processingNs = node.definition.processingNs ?? problem.defaults?.processingNs;
    if (node.isSwitch && isPluggedIn && processingNs === undefined) {
      throw missingValue(atNode(node.id, node.index, "processingNs"), "processingNs");
    }
  }
  const { marginNs = 0, gridNs = 1, wrap = false, waitQueues = 0 } = problem;
  const resourceCount = addQueues(links, waitQueues, hasBursts, hasRedundancy);
  const priorities = prioritiesOf(problem.deployment ?? {}, waitQueues);
  return { nodes, links, nodeById, resourceCount, marginNs, gridNs, wrap, waitQueues, priorities };
}

/** Queue 0 is held beyond a slot by a burst that catches up on a faster link, and by a redundant copy that can come off its slot. */
function addQueues(links: readonly Link[], waitQueues: number, hasBursts: boolean, hasRedundancy: boolean): number {
  let index = links.length;
  for (const link of links) {
    const { from, rateMbps = 0, queues } = link;
    if (!from.isSwitch) continue;
    const isFaster = hasBursts && from.incoming.some((inbound) => (inbound.rateMbps ?? 0) < rateMbps);
    queues.push(isFaster || hasRedundancy ? { index: index++, link } : undefined);
    while (queues.length <= waitQueues) queues.push({ index: index++, link });
  }
  return index;
}

function resolveNodes({ nodes, defaults }: Omit<Problem, "flows">): Map<string, Node> {
  const nodeById = new Map<string, Node>();
  for (const definition of nodes) {
    const { id, kind, cutThroughBytes, processingNs = defaults?.processingNs ?? 0, down = false } = definition;
    const { maxProcessingNs = processingNs } = definition;
    if (nodeById.has(id)) {
      const where = atNode(id, nodeById.size, "id");
      throw new InputError({
        code: "duplicate-id",
        ...where,
        id,
        fault: "duplicate id",
        fix: "Give each node its own id.",
      });
    }
    if (maxProcessingNs < processingNs) {
      const fault = `its maxProcessingNs of ${maxProcessingNs} is below its processingNs of ${processingNs}`;
      const where = atNode(id, nodeById.size, "maxProcessingNs");
      throw new InputError({
        code: "conflicting-values",
        ...where,
        fault,
        fix: "Give the shortest and the longest delay.",
      });
    }
    nodeById.set(id, {
      index: nodeById.size,
      id,
      isSwitch: kind === "switch",
      isDown: down,
      processingNs,
      spreadNs: maxProcessingNs - processingNs,
      cutThroughBytes,
      ports: [],
      linksTo: new Map(),
      outgoing: [],
      incoming: [],
      definition,
    });
  }
  return nodeById;
}

function resolveLinks({ links: definitions, defaults }: Omit<Problem, "flows">, nodeById: Map<string, Node>): Link[] {
  const parallel = parallelLinks(definitions);
  const links: Link[] = [];
  const connect = (cable: number, from: Node, to: Node, port: string | undefined): void => {
    const definition = definitions[cable];
    const at = (...field: string[]): Where => atLink(definition, cable, ...field);
    const propagationNs = definition.propagationNs ?? defaults?.propagationNs;
    if (propagationNs === undefined) throw missingValue(at("propagationNs"), "propagationNs");
    if (from === to) {
      throw new InputError({
        code: "bad-value",
        ...at("to"),
        fault: "it loops back to its own node",
        fix: "Remove the link.",
      });
    }
    const { id } = definition;
    const others = from.linksTo.get(to.id) ?? [];
    if (others.some((other) => other.id === id || other.id === undefined || id === undefined)) {
      throw new InputError({
        code: "duplicate-link",
        ...at(),
        fault: `there is a link ${linkName(from.id, to.id)} already, and nothing tells the two apart`,
        fix: 'A link is full duplex unless it is "oneWay", so list each cable once. Give parallel cables their own ids or ports.',
      });
    }
    const isParallel = parallel.has(definition);
    const link: Link = {
      index: links.length,
      id,
      cable,
      from,
      to,
      isDown: definition.down === true || from.isDown || to.isDown,
      isParallel,
      rateMbps: definition.rateMbps ?? defaults?.rateMbps,
      propagationNs,
      port: port ?? (isParallel ? id : undefined) ?? to.id,
      queues: [],
    };
    links.push(link);
    from.ports.push(link);
    from.linksTo.set(to.id, [...others, link]);
    if (link.isDown) return;
    from.outgoing.push(link);
    to.incoming.push(link);
  };
  for (const [cable, definition] of definitions.entries()) {
    const from = findNode(nodeById, definition.from, () => atLink(definition, cable, "from"));
    const to = findNode(nodeById, definition.to, () => atLink(definition, cable, "to"));
    connect(cable, from, to, definition.fromPort);
    if (!definition.oneWay) connect(cable, to, from, definition.toPort);
  }
  return links;
}

function checkPortNames(node: Node): void {
  const linkByPort = new Map<string, Link>();
  for (const link of node.ports) {
    const other = linkByPort.get(link.port);
    if (other) {
      throw new InputError({
        code: "conflicting-values",
        ...atNode(node.id, node.index),
        fault: `port ${quote(link.port)} leads to both ${quote(other.to.id)} and ${quote(link.to.id)}`,
        fix: "Give each link its own port name.",
      });
    }
    linkByPort.set(link.port, link);
  }
}
