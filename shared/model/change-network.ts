import { groupBy } from "../support/group-by.ts";
import { closestName } from "../support/spelling.ts";
import { stated } from "../support/stated.ts";
import { linkName, quote } from "../support/text.ts";
import { isSameCable } from "./cables.ts";
import type { Change, LinkReference, LinkUpdate } from "./change-schema.ts";
import { renamedNodes } from "./compare/renames.ts";
import { InputError, itemAt, type Where } from "./errors.ts";
import { withLinkIds } from "./link-ids.ts";
import type { NetworkDocument, Problem, ProblemLink, ProblemNode } from "./problem.ts";
import { withNodesRenamed } from "./rename.ts";
import type { Schedule } from "./schedule.ts";

export interface ChangedNetwork {
  readonly network: NetworkDocument;
  /** The old links that are still there, and what has become of each. */
  readonly successors: ReadonlyMap<ProblemLink, ProblemLink>;
}

/** The schedule with the ids that the rest of the change uses. Throws an `InputError` for a rename that is not clear. */
export function renamedBy(schedule: Schedule, { renameNodes = [], nodes = [] }: Change): Schedule {
  if (renameNodes.length === 0) return schedule;
  const oldIds = new Set(schedule.nodes.map(({ id }) => id));
  const newIds = new Set(nodes.map(({ id }) => id));
  const names = new Map<string, string>();
  renameNodes.forEach(({ id, to }, index) => {
    const where = itemAt("renameNodes", index);
    if (!oldIds.has(id)) throw unknownNode(where, id, schedule);
    const taken = names.has(id) || newIds.has(id) ? id : (oldIds.has(to) || newIds.has(to)) && to;
    if (taken !== false) {
      const fix = "Rename a node once, to an id that no node has. Its old id is free from the next change on.";
      const fault = `the id ${quote(taken)} would be used twice`;
      throw new InputError({ code: "duplicate-id", ...where, id: taken, fault, fix });
    }
    names.set(id, to);
    newIds.add(to);
  });
  return withNodesRenamed(schedule, names);
}

/** For a network that is `renamedBy` the change already: removes, then updates, then adds. Throws an `InputError` for what the network does not have. */
export function changeNetwork(old: NetworkDocument, change: Change): ChangedNetwork {
  const nodes = new Map(old.nodes.map((node) => [node.id, node]));
  const links = new Map(old.links.map((link) => [link, link]));
  const findLinks = linkFinder(old.links);

  change.removeLinks?.forEach((reference, index) => {
    const found = findLinks(reference, itemAt("removeLinks", index));
    if (found.length === 0 && !change.ignoreMissing) throw unknownLink(itemAt("removeLinks", index), reference);
    for (const link of found) links.delete(link);
  });
  change.removeNodes?.forEach((id, index) => {
    if (!nodes.delete(id) && !change.ignoreMissing) throw unknownNode(itemAt("removeNodes", index), id, old);
  });
  const unplugged = [...links.keys()].filter(({ from, to }) => !nodes.has(from) || !nodes.has(to));
  for (const link of unplugged) links.delete(link);

  change.updateNodes?.forEach((update, index) => {
    const node = nodes.get(update.id);
    if (!node) throw unknownNode(itemAt("updateNodes", index), update.id, old);
    nodes.set(update.id, patched(node, update));
  });
  change.updateLinks?.forEach((update, index) => {
    const where = itemAt("updateLinks", index);
    const found = findLinks(update, where, true).filter((link) => links.has(link));
    if (found.length === 0) throw unknownLink(where, update);
    for (const link of found) links.set(link, updatedLink(links.get(link) ?? link, update));
  });

  const allNodes = [...nodes.values(), ...(change.nodes ?? [])];
  const newLinks = keptDown(change.links ?? [], unplugged, old, allNodes);
  const allLinks = withLinkIds([...links.values(), ...newLinks]);
  return {
    network: {
      ...patched(old, change.settings ?? {}),
      nodes: allNodes,
      links: allLinks,
    },
    successors: new Map([...links.keys()].map((link, at) => [link, allLinks[at]])),
  };
}

/** A cable that went with its node, and comes back at the node that replaces it, is as dead as it was. */
function keptDown(
  links: readonly ProblemLink[],
  unplugged: readonly ProblemLink[],
  old: NetworkDocument,
  nodes: ProblemNode[],
): readonly ProblemLink[] {
  const dead = unplugged.filter(({ down }) => down);
  if (dead.length === 0) return links;
  const names = renamedNodes({ ...old, flows: [] }, { nodes, links: [...links], flows: [] });
  const isDead = (link: ProblemLink): boolean =>
    dead.some((was) =>
      isSameCable({ ...was, from: names.get(was.from) ?? was.from, to: names.get(was.to) ?? was.to }, link),
    );
  return links.map((link) => (link.down === undefined && isDead(link) ? { ...link, down: true } : link));
}

function unknownNode(where: Where, id: string, { nodes }: Pick<Problem, "nodes">): InputError {
  const meant = closestName(
    id,
    nodes.map((node) => node.id).filter((other) => other !== id),
  );
  const fix = meant ? `Did you mean ${quote(meant)}?` : "Check the id.";
  return new InputError({ code: "unknown-node", ...where, id, fault: `the network has no node ${quote(id)}`, fix });
}

function patched<T extends object>(item: T, patch: object): T {
  const fields = Object.entries({ ...item, ...stated(patch) });
  return Object.fromEntries(fields.filter(([field, value]) => value !== null && (field !== "down" || value))) as T;
}

/** The update's `fromPort` is at the node that it calls `from`, whichever way round the link is listed. */
function updatedLink(link: ProblemLink, update: LinkUpdate): ProblemLink {
  if (update.from === undefined || update.from === link.from) return patched(link, update);
  const { from, to, fromPort, toPort } = link;
  const { fromPort: _fromPort, toPort: _toPort, ...rest } = link;
  return patched(patched(rest, { from: to, to: from, fromPort: toPort, toPort: fromPort }), update);
}

function unknownLink(where: Where, { id, from, to }: LinkReference): InputError {
  const name =
    from !== undefined && to !== undefined ? linkName(quote(from), quote(to), id && quote(id)) : quote(id ?? "");
  const fix = 'Check its ends or its id. A link that is "oneWay" is named in its own direction.';
  return new InputError({ code: "unknown-link", ...where, id, fault: `the network has no link ${name}`, fix });
}

/** Finds one link, or the two one-way links of a cable that has one id. `mayName`: the id may be a new one for the link. */
function linkFinder(
  links: readonly ProblemLink[],
): (reference: LinkReference, where: Where, mayName?: boolean) => ProblemLink[] {
  let byName: Map<string, { link: ProblemLink }[]> | undefined;
  return ({ id, from, to }, where, mayName = false) => {
    if ((from === undefined) !== (to === undefined) || (from ?? id) === undefined) {
      throw new InputError({
        code: "missing-value",
        ...where,
        fault: "it names no link",
        fix: 'Give "from" and "to", or "id".',
      });
    }
    byName ??= groupBy(links.flatMap(namesOf), ({ name }) => JSON.stringify(name));
    const named = byName.get(JSON.stringify(from === undefined ? [id] : [from, to]))?.map(({ link }) => link) ?? [];
    const isNew = mayName && named.length === 1 && named[0].id === undefined;
    const found = named.filter((link) => id === undefined || link.id === id || isNew);
    const [first, second] = found;
    const isPair = found.length === 2 && from === undefined && first.from === second.to && first.to === second.from;
    if (found.length < 2 || isPair) return found;
    const fix = `Give "from", "to" and "id", such as ${JSON.stringify({ from: first.from, to: first.to, id: first.id })}.`;
    throw new InputError({ code: "ambiguous-link", ...where, fault: `it could be any of ${found.length} links`, fix });
  };
}

function namesOf(link: ProblemLink): { name: string[]; link: ProblemLink }[] {
  const { id, from, to, oneWay } = link;
  return [[from, to], ...(oneWay ? [] : [[to, from]]), ...(id === undefined ? [] : [[id]])].map((name) => ({
    name,
    link,
  }));
}
