import { groupBy } from "../../support/group-by.ts";
import { stated } from "../../support/stated.ts";
import { linkName, quote } from "../../support/text.ts";
import { isSameCable, referenceTo } from "../cables.ts";
import type { Change, LinkUpdate, NodeUpdate } from "../change-schema.ts";
import { idFromPorts } from "../link-ids.ts";
import type { Defaults, Problem, ProblemLink, ProblemNode } from "../problem.ts";
import { hasSameDevice } from "./devices.ts";
import { differingFields, patchOf } from "./fields.ts";

type Equipment = Pick<Problem, "nodes" | "links">;
type Settings = Pick<Problem, "defaults" | "deployment">;
type Lists = Pick<Change, "nodes" | "links" | "updateNodes" | "updateLinks" | "removeNodes" | "removeLinks">;

export interface EquipmentDifference {
  readonly lists: { [List in keyof Lists]-?: NonNullable<Lists[List]> };
  /** The master only gives ids to links that do without. */
  readonly isSpellingOnly: boolean;
  /** What is down, and of which the master does not say whether it is. */
  readonly stillDown: readonly string[];
  /** The links that are down and go while others come, one of which may be the same cable. */
  readonly goneWhileDown: readonly string[];
}

export const UNSTATED_SETTINGS = { marginNs: 0, gridNs: 1, wrap: false, waitQueues: 0 };
const FORWARDING_FIELDS = ["processingNs", "maxProcessingNs", "cutThroughBytes"];

/** `settings` are those that will hold after the change. */
export function compareEquipment(running: Equipment, master: Equipment, settings: Settings): EquipmentDifference {
  const { defaults = {} } = settings;
  const lists: EquipmentDifference["lists"] = {
    removeLinks: [],
    removeNodes: [],
    updateNodes: [],
    updateLinks: [],
    nodes: [],
    links: [],
  };
  const stillDown: string[] = [];
  const oldNodes = new Map(running.nodes.map((node) => [node.id, node]));
  for (const node of master.nodes) {
    const old = oldNodes.get(node.id);
    oldNodes.delete(node.id);
    if (old?.down && node.down === undefined) stillDown.push(`node ${quote(node.id)}`);
    if (old) lists.updateNodes.push(...nodeUpdate(old, node, settings));
    else lists.nodes.push(stated(node));
  }
  lists.removeNodes = [...oldNodes.keys()];

  const predecessors = matchLinks(running.links, master.links);
  const kept = new Set<ProblemLink>();
  const downBefore = downFinder(running.links, master.links, predecessors);
  const carried = new Set<ProblemLink | undefined>();
  for (const given of master.links) {
    const old = predecessors.get(given);
    // An id that was made from a node's name is no reason to replace the link when that name changes.
    const link = old?.id !== undefined && given.id === idFromPorts(given) ? { ...given, id: old.id } : given;
    const wasDown = downBefore(link, old);
    const staysDown = wasDown !== undefined && link.down === undefined;
    carried.add(wasDown);
    if (staysDown) stillDown.push(describeLink(old === wasDown ? old : link));
    // An update cannot give a link another id. Routes over the only link between two nodes do not notice the swap.
    if (!old || (old.id ?? link.id) !== (link.id ?? old.id)) {
      lists.links.push(stated({ ...link, ...(staysDown && { down: true }) }));
      continue;
    }
    kept.add(old);
    lists.updateLinks.push(...linkUpdate(old, turnedLike(old, staysDown ? { ...link, down: true } : link), defaults));
  }
  lists.removeLinks = running.links.filter((link) => !kept.has(link)).map(referenceTo);

  const { updateLinks, ...others } = lists;
  const isSpellingOnly =
    Object.values(others).every((list) => list.length === 0) &&
    updateLinks.every((update) => Object.keys(update).every((field) => ["id", "from", "to"].includes(field)));
  const isAnyNewUp = lists.links.some(({ down }) => !down);
  const untraced = isAnyNewUp ? running.links.filter((old) => old.down && !carried.has(old)) : [];
  return { lists, isSpellingOnly, stillDown, goneWhileDown: untraced.map(describeLink) };
}

function describeLink({ from, to, id }: ProblemLink): string {
  return `link ${linkName(quote(from), quote(to), id && quote(id))}`;
}

/** Finds the running link that is down and is the same cable as one of the master. An id counts for more than the ends. */
function downFinder(
  running: readonly ProblemLink[],
  master: readonly ProblemLink[],
  predecessors: ReadonlyMap<ProblemLink, ProblemLink>,
): (link: ProblemLink, old: ProblemLink | undefined) => ProblemLink | undefined {
  const [olds, news] = [running, master].map((links) => groupBy(links, ({ id }) => id));
  const isOnceInEach = (id: string | undefined): boolean =>
    id !== undefined && olds.get(id)?.length === 1 && news.get(id)?.length === 1;
  const matched = new Set(predecessors.values());
  const unmatched = running.filter((old) => old.down && !matched.has(old) && !isOnceInEach(old.id));
  return (link, old) => {
    if (isOnceInEach(link.id)) return olds.get(link.id)?.find(({ down }) => down);
    if (!old) return unmatched.find((other) => isSameCable(other, link));
    return old.down && (link.id === undefined || !isOnceInEach(old.id)) ? old : undefined;
  };
}

/** What a node means by the fields that it leaves out. */
export function unstatedOfNode(node: ProblemNode, { processingNs }: Defaults = {}): object {
  return { processingNs, maxProcessingNs: node.processingNs ?? processingNs, down: false };
}

export function unstatedOfLink({ from, to }: ProblemLink, { rateMbps, propagationNs }: Defaults = {}): object {
  return { rateMbps, propagationNs, fromPort: to, toPort: from, oneWay: false, down: false };
}

function nodeUpdate(old: ProblemNode, node: ProblemNode, settings: Settings): NodeUpdate[] {
  const wanted = { ...node, down: node.down ?? old.down };
  const ignored = [
    ...(node.kind === "host" ? FORWARDING_FIELDS : []),
    ...(hasSameDevice(old, node, settings) ? ["device"] : []),
  ];
  const fields = differingFields(old, wanted, unstatedOfNode(node, settings.defaults), ignored);
  return fields.length > 0 ? [{ id: node.id, ...patchOf(wanted, fields) }] : [];
}

function linkUpdate(old: ProblemLink, link: ProblemLink, defaults: Defaults): LinkUpdate[] {
  const wanted = { ...link, id: link.id ?? old.id, down: link.down ?? old.down };
  const fields = differingFields(old, wanted, unstatedOfLink(old, defaults), []);
  return fields.length > 0 ? [{ ...referenceTo(old), ...patchOf(wanted, fields) }] : [];
}

function turnedLike(model: ProblemLink, link: ProblemLink): ProblemLink {
  return link.from === model.from ? link : turned(link);
}

/** The link, listed the other way round. */
export function turned(link: ProblemLink): ProblemLink {
  const { from, to, fromPort, toPort } = link;
  return { ...link, from: to, to: from, fromPort: toPort, toPort: fromPort };
}

/** For each link of the master, the running link that it stands for. */
function matchLinks(running: readonly ProblemLink[], master: readonly ProblemLink[]): Map<ProblemLink, ProblemLink> {
  const predecessors = new Map<ProblemLink, ProblemLink>();
  const oldGroups = byEnds(running);
  for (const [ends, links] of byEnds(master)) {
    const left = new Set(oldGroups.get(ends));
    const wasAlone = left.size === 1;
    const isUnnamed = (old: ProblemLink, link: ProblemLink): boolean => old.id === undefined || link.id === undefined;
    const signs: ((old: ProblemLink, link: ProblemLink) => boolean)[] = [
      (old, link) => old.id === link.id,
      (old, link) =>
        (isUnnamed(old, link) || idFromPorts(link) !== undefined) &&
        old.fromPort === link.fromPort &&
        old.toPort === link.toPort,
      (old, link) => isUnnamed(old, link) || (wasAlone && links.length === 1),
    ];
    // Sorted, so that the order of the rows settles no tie.
    for (const isSame of signs) {
      for (const link of links.sort((a, b) => ((a.id ?? "") < (b.id ?? "") ? -1 : 1))) {
        const old = predecessors.has(link) ? undefined : [...left].find((old) => isSame(old, turnedLike(old, link)));
        if (old && left.delete(old)) predecessors.set(link, old);
      }
    }
  }
  return predecessors;
}

function byEnds(links: readonly ProblemLink[]): Map<string, ProblemLink[]> {
  return groupBy(links, ({ from, to, oneWay = false }) =>
    JSON.stringify([oneWay, ...(oneWay || from < to ? [from, to] : [to, from])]),
  );
}
