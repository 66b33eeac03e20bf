import { InputError } from "../model/errors.ts";
import { LIMITS, pastLimit } from "../model/limits.ts";
import type { Problem, ProblemLink, ProblemNode } from "../model/problem.ts";
import { formatNs, linkName, listIds, quote } from "../model/text.ts";
import { type Part, type ReadOptions, warnerFor } from "./input.ts";

type Graph = Pick<Problem, "nodes" | "links">;

interface Context {
  /** Where no file lists links, a path CSV defines them by using them. */
  readonly pathsBringLinks: boolean;
  readonly running?: Graph | undefined;
}

/** The nodes and links that the files list, and those that a links table or a path CSV only implies. */
export function networkOfParts(parts: readonly Part[], context: Context, options: ReadOptions): Graph {
  const { running = { nodes: [], links: [] } } = context;
  const nodes = parts.flatMap((part) => part.nodes ?? []);
  const links = parts.flatMap((part) => part.links ?? []);
  const linkTables = parts.filter((part) => part.format === "links table");
  const pathFiles = context.pathsBringLinks ? parts.filter((part) => part.format === "path CSV") : [];
  const [source] = [...linkTables, ...pathFiles];
  if (!source) return { nodes, links };

  const pathLinks = linksOfPaths(pathFiles, running.links);
  const allLinks = [...links, ...pathLinks];
  const warn = warnerFor(source.file, options);
  // A nodes table lists every node, so that a misspelt name is an error and not a new node.
  if (!parts.some((part) => part.format === "nodes table")) {
    const known = new Set([...running.nodes, ...nodes].map(({ id }) => id));
    const switches = pathFiles.length > 0 ? innerNodes(pathFiles) : nodesWithSeveralNeighbours(links);
    const named = [...linkTables.flatMap((part) => part.links ?? []), ...pathLinks];
    const ids = [...new Set(named.flatMap(({ from, to }) => [from, to]))].filter((id) => !known.has(id));
    if (ids.length > LIMITS.nodes) throw new InputError({ file: source.file, ...pastLimit("nodes", LIMITS.nodes) });
    for (const id of ids) nodes.push({ id, kind: switches.has(id) ? "switch" : "host" });
    for (const twins of lookalikes([...known, ...ids])) warn(`${listIds(twins)} are read as different nodes.`);
    const ends = new Set(parts.flatMap((part) => part.flows ?? []).flatMap(endsOf));
    const doubtful = linkTables.length > 0 ? ids.filter((id) => switches.has(id) && ends.has(id)) : [];
    if (doubtful.length > 0) {
      warn(
        `read as switches for their several links: ${listIds(doubtful)}. If they do not forward, add a nodes table.`,
      );
    }
    if (context.running && ids.length > 0) warn(`new nodes: ${listIds(ids)}.`);
  }
  if (context.running && pathLinks.length > 0) {
    warn(`new links: ${listIds(pathLinks.map(({ from, to }) => linkName(from, to)))}.`);
  }
  return { nodes: withProcessing(nodes, linkTables), links: allLinks };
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
  const groups = new Map<string, string[]>();
  for (const id of ids) {
    const key = id
      .normalize("NFKC")
      .toLowerCase()
      .replace(/\s|^0+|\.0*$/g, "");
    const group = groups.get(key);
    if (group) group.push(id);
    else groups.set(key, [id]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

/** Gives each switch the processing time that the rows of its links state. */
function withProcessing(nodes: readonly ProblemNode[], linkTables: readonly Part[]): ProblemNode[] {
  const copies = nodes.map((node) => ({ ...node }));
  const switches = new Map(copies.filter(({ kind }) => kind === "switch").map((node) => [node.id, node]));
  for (const { file, links = [], lines, processingNs } of linkTables) {
    links.forEach(({ from, to }, row) => {
      const statedNs = processingNs?.[row];
      for (const node of [switches.get(from), switches.get(to)]) {
        if (!node || statedNs === undefined) continue;
        node.processingNs ??= statedNs;
        if (node.processingNs === statedNs) continue;
        throw new InputError({
          file,
          place: `line ${lines?.[row]}`,
          fault: `switch ${quote(node.id)} has a processing of ${formatNs(statedNs)} here and ${formatNs(node.processingNs)} elsewhere`,
          fix: "The column holds for both ends: leave it empty between unlike switches, or use a nodes table.",
        });
      }
    });
  }
  return copies;
}
