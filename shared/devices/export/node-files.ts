import { createHash } from "node:crypto";
import type { Node } from "../../model/network.ts";
import type { GateList } from "../gates/lists.ts";
import type { ExportFile } from "./exporter.ts";

/** File systems allow 255 bytes. The rest is for the hash, the extension and a temporary suffix. */
const MAX_STEM_BYTES = 160;
const UNSAFE_CHARACTER = /^[. -]|[^\p{L}\p{N}._ -]/gu;
/** Windows takes these for devices, whatever extension follows. */
const DEVICE_NAME = /^(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)/i;

/** The items of each node, in their order. */
export function byNode<T>(items: readonly T[], nodeOf: (item: T) => Node): Map<Node, T[]> {
  const groups = new Map<Node, T[]>();
  for (const item of items) {
    const group = groups.get(nodeOf(item));
    if (group) group.push(item);
    else groups.set(nodeOf(item), [item]);
  }
  return groups;
}

/** One file for each node that has a list or is among `more`, named after the node. */
export function filePerNode(
  lists: readonly GateList[],
  extension: string,
  contentOf: (lists: readonly GateList[], node: Node) => string,
  more: Iterable<Node> = [],
): ExportFile[] {
  const listsOf = byNode(lists, ({ link }) => link.from);
  const nodes = [...new Set([...listsOf.keys(), ...more])];
  const stems = fileStems(nodes.map(({ id }) => id));
  return nodes.map((node, index) => ({
    name: `${stems[index]}.${extension}`,
    content: contentOf(listsOf.get(node) ?? [], node),
    node: node.id,
  }));
}

/** File names, without extension, that stay distinct where letter case and Unicode forms are not told apart. */
export function fileStems(ids: readonly string[]): string[] {
  const stems = ids.map(escapeId);
  const keys = stems.map((stem) => stem.normalize("NFKD").toLowerCase().toUpperCase().toLowerCase());
  const uses = new Map<string, number>();
  for (const key of keys) uses.set(key, (uses.get(key) ?? 0) + 1);
  return stems.map((stem, index) => {
    if (uses.get(keys[index]) === 1 && Buffer.byteLength(stem) <= MAX_STEM_BYTES) return stem;
    const hash = createHash("sha256").update(ids[index], "utf16le").digest("hex");
    return `${Array.from(stem)
      .slice(0, MAX_STEM_BYTES / 4)
      .join("")}~${hash.slice(0, 16)}`;
  });
}

function escapeId(id: string): string {
  const stem = id.replace(UNSAFE_CHARACTER, percentEncode);
  return DEVICE_NAME.test(stem) ? percentEncode(stem[0]) + stem.slice(1) : stem;
}

function percentEncode(character: string): string {
  return Buffer.from(character).toString("hex").toUpperCase().replace(/../g, "%$&");
}
