import { closestName } from "../support/spelling.ts";
import { linkName, quote } from "../support/text.ts";
import type { Change, LinkReference, LinkUpdate } from "./change-schema.ts";
import { InputError, itemAt, type Where } from "./errors.ts";
import { withLinkIds } from "./link-ids.ts";
import type { Problem, ProblemLink } from "./problem.ts";

type NetworkDocument = Omit<Problem, "flows">;

export interface ChangedNetwork {
  readonly network: NetworkDocument;
  /** The old links that are still there, and what has become of each. */
  readonly successors: ReadonlyMap<ProblemLink, ProblemLink>;
}

/** Removes, then updates, then adds. Throws an `InputError` for what the network does not have. */
export function changeNetwork(old: NetworkDocument, change: Change): ChangedNetwork {
  const nodes = new Map(old.nodes.map((node) => [node.id, node]));
  const links = new Map(old.links.map((link) => [link, link]));
  const finder = new LinkFinder(old.links);
  const unknownNode = (where: Where, id: string): InputError => {
    const meant = closestName(id, [...nodes.keys()]);
    const fix = meant ? `Did you mean ${quote(meant)}?` : "Check the id.";
    return new InputError({ code: "unknown-node", ...where, id, fault: `the network has no node ${quote(id)}`, fix });
  };

  change.removeLinks?.forEach((reference, index) => {
    const found = finder.find(reference, itemAt("removeLinks", index));
    if (found.length === 0 && !change.ignoreMissing) throw unknownLink(itemAt("removeLinks", index), reference);
    for (const link of found) links.delete(link);
  });
  change.removeNodes?.forEach((id, index) => {
    if (!nodes.delete(id) && !change.ignoreMissing) throw unknownNode(itemAt("removeNodes", index), id);
  });
  for (const link of links.keys()) if (!nodes.has(link.from) || !nodes.has(link.to)) links.delete(link);

  change.updateNodes?.forEach((update, index) => {
    const node = nodes.get(update.id);
    if (!node) throw unknownNode(itemAt("updateNodes", index), update.id);
    nodes.set(update.id, patched(node, update));
  });
  change.updateLinks?.forEach((update, index) => {
    const where = itemAt("updateLinks", index);
    const found = finder.find(update, where, true).filter((link) => links.has(link));
    if (found.length === 0) throw unknownLink(where, update);
    for (const link of found) links.set(link, updatedLink(links.get(link) ?? link, update));
  });

  const allLinks = withLinkIds([...links.values(), ...(change.links ?? [])]);
  return {
    network: {
      ...patched(old, change.settings ?? {}),
      nodes: [...nodes.values(), ...(change.nodes ?? [])],
      links: allLinks,
    },
    successors: new Map([...links.keys()].map((link, at) => [link, allLinks[at]])),
  };
}

function patched<T extends object>(item: T, patch: object): T {
  const given = Object.entries(patch).filter(([, value]) => value !== undefined);
  const fields = Object.entries({ ...item, ...Object.fromEntries(given) });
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

class LinkFinder {
  private readonly byKey = new Map<string, ProblemLink[]>();
  private readonly links: readonly ProblemLink[];

  constructor(links: readonly ProblemLink[]) {
    this.links = links;
  }

  /** One link, or the two one-way links of a cable that has one id. `mayName`: the id may be a new one for the link. */
  find({ id, from, to }: LinkReference, where: Where, mayName = false): ProblemLink[] {
    if ((from === undefined) !== (to === undefined) || (from ?? id) === undefined) {
      throw new InputError({
        code: "missing-value",
        ...where,
        fault: "it names no link",
        fix: 'Give "from" and "to", or "id".',
      });
    }
    const named = this.under(from === undefined ? [id] : [from, to]);
    const isNew = mayName && named.length === 1 && named[0].id === undefined;
    const found = named.filter((link) => id === undefined || link.id === id || isNew);
    const [first, second] = found;
    const isPair = found.length === 2 && from === undefined && first.from === second.to && first.to === second.from;
    if (found.length < 2 || isPair) return found;
    const fix = `Give "from", "to" and "id", such as ${JSON.stringify({ from: first.from, to: first.to, id: first.id })}.`;
    throw new InputError({ code: "ambiguous-link", ...where, fault: `it could be any of ${found.length} links`, fix });
  }

  private under(key: readonly (string | undefined)[]): ProblemLink[] {
    if (this.byKey.size === 0) {
      for (const link of this.links) {
        const { id, from, to, oneWay } = link;
        for (const own of [[from, to], ...(oneWay ? [] : [[to, from]]), ...(id === undefined ? [] : [[id]])]) {
          const text = JSON.stringify(own);
          this.byKey.set(text, [...(this.byKey.get(text) ?? []), link]);
        }
      }
    }
    return this.byKey.get(JSON.stringify(key)) ?? [];
  }
}
