import type { FormatLimits } from "../../gates/limits.ts";
import type { GateList } from "../../gates/lists.ts";
import type { Node } from "../../model/network.ts";
import type { ResolvedSchedule } from "../../model/resolve.ts";
import type { ExportOptions } from "./options.ts";

export interface ExportFile {
  /** A plain file name, safe on Linux, macOS and Windows. */
  name: string;
  content: string;
  /** The id of the node that it configures, in formats with a file per node. */
  node?: string;
}

export interface ExportInput {
  readonly schedule: ResolvedSchedule;
  readonly lists: readonly GateList[];
  readonly scheduledClass: number;
  readonly baseTimeNs: bigint;
  readonly options: ExportOptions;
  readonly warn: (message: string) => void;
}

/** One export format. */
export interface Exporter {
  /** Whether the node's gate lists are part of the export. Default: every node's are. */
  readonly covers?: (node: Node) => boolean;
  readonly limits?: FormatLimits;
  /** Whether it is of use without gate lists. */
  readonly listsAreOptional?: boolean;
  readonly write: (input: ExportInput) => ExportFile[];
}
