import type { DocumentHeader, ProblemFlow, ProblemLink, ProblemNode, Settings } from "./problem.ts";

/** A field that is left out keeps its value, and null takes the value away. */
export type Patch<Item> = { [Field in keyof Item]?: Item[Field] | null };

/** A link, by its id, its ends, or both. A duplex link can be named either way round. */
export interface LinkReference {
  /** Needed for one of several parallel links. */
  id?: string | undefined;
  /** The id of the node at one end. */
  from?: string | undefined;
  /** The id of the node at the other. */
  to?: string | undefined;
}

/** New values of a node. `down: true` is a failure or maintenance, and `false` ends it. */
export interface NodeUpdate extends Patch<Omit<ProblemNode, "id" | "kind">> {
  /** The node. */
  id: string;
  /** Flows through a switch that becomes a host are placed again. */
  kind?: ProblemNode["kind"] | undefined;
}

/** New values of a link. `fromPort` is at the node that the update calls `from`. */
export interface LinkUpdate extends LinkReference, Patch<Omit<ProblemLink, keyof LinkReference>> {}

/** Another id for a node. Its cables and flows stay as they are. */
export interface NodeRename {
  /** The id that it has. */
  id: string;
  /** An id that no node has. */
  to: string;
}

/** What is to become different in a running network. Renames come first, then removals, then updates, then what is new. */
export interface Change extends DocumentHeader {
  /** New flows. */
  add?: ProblemFlow[] | undefined;
  /** Whole new definitions of flows. Where the new one fits nowhere, the old one keeps running. */
  update?: ProblemFlow[] | undefined;
  /** Ids of running flows to stop, or of pending ones to withdraw. */
  remove?: string[] | undefined;
  /** Ids of pending flows, or of rejected updates, to try again. */
  retry?: string[] | undefined;
  /** Try all of those again. */
  retryAll?: boolean | undefined;
  /** New hosts and switches. */
  nodes?: ProblemNode[] | undefined;
  /** New links. */
  links?: ProblemLink[] | undefined;
  /** New ids of nodes, which the rest of the change uses. */
  renameNodes?: NodeRename[] | undefined;
  /** New values of nodes. */
  updateNodes?: NodeUpdate[] | undefined;
  /** New values of links. */
  updateLinks?: LinkUpdate[] | undefined;
  /** Ids of nodes to take out, with their links. */
  removeNodes?: string[] | undefined;
  /** Links to take out. */
  removeLinks?: LinkReference[] | undefined;
  /** New values of the network's settings. */
  settings?: Patch<Settings> | undefined;
  /** Pass over the flows, nodes and links to remove that are gone already. */
  ignoreMissing?: boolean | undefined;
}
