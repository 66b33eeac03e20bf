import { InputError } from "../model/errors.ts";
import { LIMITS, pastLimit } from "../model/limits.ts";
import { parallelLinks, withLinkIds } from "../model/link-ids.ts";
import type { Problem, ProblemLink, ProblemNode } from "../model/problem.ts";
import { groupBy } from "../support/group-by.ts";
import { formatNs, linkName, listIds, quote } from "../support/text.ts";
import { type Part, type ReadOptions, warnerFor } from "./input.ts";
import { placeOf } from "./table/rows.ts";

type Graph = Pick<Problem, "nodes" | "links">;

interface Context {
  /** Where no file lists links, a path CSV defines them by using them. */
  readonly pathsBringLinks: boolean;
  readonly running?: Graph | undefined;
}

/** The nodes and links that the files list, and those that a links table or a path CSV only implies. */
export function networkOfParts(parts: readonly Part[], context: Context, options: ReadOptions): Graph {
  const { running = { nodes: [], links: [] } } = context;
  const nodes = withRelays(parts);
  const links = parts.flatMap((part) => part.links ?? []);
  const linkTables = parts.filter((part) => part.format === "links table");
  const pathFiles = context.pathsBringLinks ? parts.filter((part) => part.format === "path CSV") : [];
  const [source] = [...linkTables, ...pathFiles];
  if (!source) return { nodes, links: parts.length > 1 ? withLinkIds(links) : links };

  const pathLinks = linksOfPaths(pathFiles, running.links);
  const allLinks = withLinkIds([...links, ...pathLinks]);
  const warn = warnerFor(source.file, options);
  const twins = [...parallelLinks(links)].filter((link) => link.id !== undefined && !(link.fromPort ?? link.toPort));
  if (twins.some(({ from, to }) => twins.some((other) => other.from === to && other.to === from && !other.oneWay))) {
    warn(`read as parallel cables: ${listIds(twins.map(({ id = "" }) => id))}. One row stands for both directions.`);
  }
  // A nodes table lists every node, so that a misspelt name is an error and not a new node.
  if (!parts.some((part) => part.format === "nodes table" && !part.edits?.updateNodes && !part.edits?.removeNodes)) {
    const known = new Set([...running.nodes, ...nodes].map(({ id }) => id));
    const switches = pathFiles.length > 0 ? innerNodes(pathFiles) : nodesWithSeveralNeighbours(links);
    const named = [...linkTables.flatMap((part) => part.links ?? []), ...pathLinks];
    const ids = [...new Set(named.flatMap(({ from, to }) => [from, to]))].filter((id) => !known.has(id));
    if (ids.length > LIMITS.nodes) throw new InputError({ file: source.file, ...pastLimit("nodes", LIMITS.nodes) });
    for (const id of ids) nodes.push({ id, kind: switches.has(id) ? "switch" : "host" });
    for (const alike of lookalikes([...known, ...ids])) warn(`${listIds(alike)} are read as different nodes.`);
    const ends = new Set(parts.flatMap((part) => part.flows ?? []).flatMap(endsOf));
    const doubtful = linkTables.length > 0 ? ids.filter((id) => switches.has(id) && ends.has(id)) : [];
    if (doubtful.length > 0) {
      warn(
        `read as switches for their several links: ${listIds(doubtful)}. If they do not forward, add a nodes table that lists every node.`,
      );
    }
    if (context.running && ids.length > 0) warn(`new nodes: ${listIds(ids)}.`);
  }
  if (context.running && pathLinks.length > 0) {
    warn(`new links: ${listIds(pathLinks.map(({ from, to }) => linkName(from, to)))}.`);
  }
  return { nodes: withProcessing(nodes, linkTables), links: allLinks };
}

function withRelays(parts: readonly Part[]): ProblemNode[] {
  const nodes = parts.flatMap((part) => part.nodes ?? []);
  const relays = new Set(parts.flatMap((part) => part.relays ?? []));
  if (relays.size === 0) return nodes;
  for (const end of parts.flatMap((part) => part.flows ?? []).flatMap(endsOf)) relays.delete(end ?? "");
  return nodes.map((node) => (relays.has(node.id) ? { ...node, kind: "switch" } : node));
}

function endsOf({ source, destinations = [], path = [] }: Problem["flows"][number]): (string | undefined)[] {
  return [source, ...destinations, path[0], path.at(-1)];
}

/** A cable for each pair of nodes that a path joins and no link does yet, in either direction. */
function linksOfPaths(pathFiles: readonly Part[], existing: readonly ProblemLink[]): ProblemLink[] {
  const neighbours = neighboursOf(existing);
  const links: ProblemLink[] = [];
  for (const { file, flows = [] } of pathFiles) {
    for (const { path = [] } of flows) {
      for (let hop = 1; hop < path.length; hop++) {
        const [from, to] = [path[hop - 1], path[hop]];
        if (from === to || neighbours.get(from)?.has(to)) continue;
        if (links.push({ from, to }) > LIMITS.links)
          throw new InputError({ file, ...pastLimit("links", LIMITS.links) });
        join(neighbours, from, to);
      }
    }
  }
  return links;
}

function join(neighbours: Map<string, Set<string>>, from: string, to: string): void {
  neighbours.set(from, (neighbours.get(from) ?? new Set<string>()).add(to));
  neighbours.set(to, (neighbours.get(to) ?? new Set<string>()).add(from));
}

function neighboursOf(links: readonly ProblemLink[]): Map<string, Set<string>> {
  const neighbours = new Map<string, Set<string>>();
  for (const { from, to } of links) join(neighbours, from, to);
  return neighbours;
}

function nodesWithSeveralNeighbours(links: readonly ProblemLink[]): Set<string> {
  return new Set([...neighboursOf(links)].filter(([, others]) => others.size > 1).map(([id]) => id));
}

function innerNodes(pathFiles: readonly Part[]): Set<string> {
  const inner = new Set<string>();
  for (const { path = [] } of pathFiles.flatMap((part) => part.flows ?? [])) {
    for (const id of path.slice(1, -1)) inner.add(id);
  }
  return inner;
}

/** Groups of ids that differ only in case, spaces, a final point, or zeros that a spreadsheet adds or drops. */
function lookalikes(ids: readonly string[]): string[][] {
  const groups = groupBy(ids, (id) =>
    id
      .normalize("NFKC")
      .toLowerCase()
      .replace(/\s|^0+|\.0*$/g, ""),
  );
  return [...groups.values()].filter((group) => group.length > 1);
}

/** The processing times that the rows of some links state for the switches at their ends. */
function statedProcessing(
  parts: readonly Part[],
  linksOf: (part: Part) => readonly Partial<Pick<ProblemLink, "from" | "to">>[] | undefined,
  switches: ReadonlyMap<string | undefined, number | undefined>,
): Map<string, number> {
  const stated = new Map<string, number>();
  for (const part of parts) {
    for (const link of linksOf(part) ?? []) {
      const statedNs = part.processingNsOf?.get(link as ProblemLink);
      for (const id of [link.from, link.to]) {
        if (id === undefined || !switches.has(id) || statedNs === undefined) continue;
        const otherNs = switches.get(id) ?? stated.get(id) ?? statedNs;
        stated.set(id, statedNs);
        if (otherNs === statedNs) continue;
        const row = part.rowOf?.get(link);
        throw new InputError({
          file: part.file,
          place: row && placeOf(row),
          fault: `switch ${quote(id)} has a processing of ${formatNs(statedNs)} here and ${formatNs(otherNs)} elsewhere`,
          fix: "The column holds for both ends: leave it empty between unlike switches, or list every node in a nodes table.",
        });
      }
    }
  }
  return stated;
}

function withProcessing(nodes: readonly ProblemNode[], linkTables: readonly Part[]): ProblemNode[] {
  const switches = new Map(
    nodes.flatMap(({ id, kind, processingNs }) => (kind === "switch" ? [[id, processingNs]] : [])),
  );
  const stated = statedProcessing(linkTables, (part) => part.links, switches);
  return nodes.map((node) => (stated.has(node.id) ? { ...node, processingNs: stated.get(node.id) } : node));
}

/** The running switches to which updated links give another processing time. */
export function updatedSwitches(
  parts: readonly Part[],
  nodes: readonly ProblemNode[],
): Pick<ProblemNode, "id" | "processingNs">[] {
  const switches = nodes.filter(({ kind }) => kind === "switch");
  const stated = statedProcessing(
    parts,
    (part) => part.edits?.updateLinks,
    new Map(switches.map(({ id }) => [id, undefined])),
  );
  return switches
    .filter(({ id, processingNs }) => stated.has(id) && stated.get(id) !== processingNs)
    .map(({ id }) => ({ id, processingNs: stated.get(id) }));
}
