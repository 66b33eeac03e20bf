import { sha256 } from "../../support/hash.ts";
import { hasConfiguration, type NodeConfig } from "../config/node-config.ts";
import type { ExportFile } from "./exporter.ts";

/** File systems allow 255 bytes. The rest is for the hash, the extension and a temporary suffix. */
const MAX_STEM_BYTES = 160;
const UNSAFE_CHARACTER = /^[. -]|[^\p{L}\p{N}._ -]/gu;
/** Windows takes these for devices, whatever extension follows. */
const DEVICE_NAME = /^(con|prn|aux|nul|com[\d¹²³]|lpt[\d¹²³]) *(\.|$)/i;

/** One file for each node that has a gate list or a rule to load, named after the node. */
export function filePerNode<Node extends NodeConfig>(
  nodes: readonly Node[],
  extension: string,
  contentOf: (node: Node) => string,
): ExportFile[] {
  const configured = nodes.filter(hasConfiguration);
  const stems = fileStems(configured.map(({ id }) => id));
  return configured.map((node, index) => ({
    name: `${stems[index]}.${extension}`,
    content: contentOf(node),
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
    const hash = sha256(Buffer.from(ids[index], "utf16le")).toString("hex");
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
