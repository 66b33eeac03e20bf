import { linkName, quote } from "../../support/text.ts";
import { referenceTo } from "../cables.ts";
import type { Change, LinkUpdate, NodeUpdate } from "../change-schema.ts";
import type { Problem, ProblemLink, ProblemNode } from "../problem.ts";
import { differingFields, patchOf, stated } from "./fields.ts";

type Equipment = Pick<Problem, "nodes" | "links">;
type Defaults = NonNullable<Problem["defaults"]>;
type Lists = Pick<Change, "nodes" | "links" | "updateNodes" | "updateLinks" | "removeNodes" | "removeLinks">;

export interface EquipmentDifference {
  readonly lists: { [List in keyof Lists]-?: NonNullable<Lists[List]> };
  /** The master only gives ids to links that do without. */
  readonly isSpellingOnly: boolean;
  /** What is down, and of which the master does not say whether it is. */
  readonly stillDown: readonly string[];
}

const FORWARDING_FIELDS = ["processingNs", "maxProcessingNs", "cutThroughBytes"];

/** `defaults` are those that will hold after the change. */
export function compareEquipment(running: Equipment, master: Equipment, defaults: Defaults): EquipmentDifference {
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
    if (old) lists.updateNodes.push(...nodeUpdate(old, node, defaults));
    else lists.nodes.push(stated(node));
  }
  lists.removeNodes = [...oldNodes.keys()];

  const predecessors = matchLinks(running.links, master.links);
  const kept = new Set<ProblemLink>();
  for (const link of master.links) {
    const old = predecessors.get(link);
    const staysDown = old?.down === true && link.down === undefined;
    if (staysDown) stillDown.push(`link ${linkName(quote(old.from), quote(old.to), old.id && quote(old.id))}`);
    // An update cannot give a link another id. Routes over the only link between two nodes do not notice the swap.
    if (!old || (old.id ?? link.id) !== (link.id ?? old.id)) {
      lists.links.push(stated({ ...link, ...(staysDown && { down: true }) }));
      continue;
    }
    kept.add(old);
    lists.updateLinks.push(...linkUpdate(old, turnedLike(old, link), defaults));
  }
  lists.removeLinks = running.links.filter((link) => !kept.has(link)).map(referenceTo);

  const { updateLinks, ...others } = lists;
  const isSpellingOnly =
    Object.values(others).every((list) => list.length === 0) &&
    updateLinks.every((update) => Object.keys(update).every((field) => ["id", "from", "to"].includes(field)));
  return { lists, isSpellingOnly, stillDown };
}

function nodeUpdate(old: ProblemNode, node: ProblemNode, { processingNs }: Defaults): NodeUpdate[] {
  const wanted = { ...node, down: node.down ?? old.down };
  const unstated = { processingNs, maxProcessingNs: node.processingNs ?? processingNs, device: {}, down: false };
  const fields = differingFields(old, wanted, unstated, node.kind === "host" ? FORWARDING_FIELDS : []);
  return fields.length > 0 ? [{ id: node.id, ...patchOf(wanted, fields) }] : [];
}

function linkUpdate(old: ProblemLink, link: ProblemLink, { rateMbps, propagationNs }: Defaults): LinkUpdate[] {
  const wanted = { ...link, id: link.id ?? old.id, down: link.down ?? old.down };
  const unstated = { rateMbps, propagationNs, fromPort: old.to, toPort: old.from, oneWay: false, down: false };
  const fields = differingFields(old, wanted, unstated, []);
  return fields.length > 0 ? [{ ...referenceTo(old), ...patchOf(wanted, fields) }] : [];
}

function turnedLike(model: ProblemLink, link: ProblemLink): ProblemLink {
  const { from, to, fromPort, toPort } = link;
  return from === model.from ? link : { ...link, from: to, to: from, fromPort: toPort, toPort: fromPort };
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
      (old, link) => isUnnamed(old, link) && old.fromPort === link.fromPort && old.toPort === link.toPort,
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
  const groups = new Map<string, ProblemLink[]>();
  for (const link of links) {
    const { from, to, oneWay = false } = link;
    const ends = JSON.stringify([oneWay, ...(oneWay || from < to ? [from, to] : [to, from])]);
    groups.set(ends, [...(groups.get(ends) ?? []), link]);
  }
  return groups;
}
