import type { Node } from "../../model/network.ts";
import type { DeployedSchedule, Target } from "../gates/deployed.ts";
import type { GateList } from "../gates/lists.ts";
import type { StreamTables } from "../gates/streams.ts";
import type { Timebase } from "../gates/timebase.ts";

/** One file of an export. */
export interface ExportFile {
  /** A plain file name, safe on Linux, macOS and Windows. */
  name: string;
  /** Its text, or its bytes in the given `encoding`. */
  content: string;
  /** Only for a binary file, which is a workbook. */
  encoding?: "base64";
  /** The id of the node that it configures, in formats with a file per node. */
  node?: string;
}

export interface ExportedConfiguration {
  readonly deployed: DeployedSchedule;
  readonly lists: readonly GateList[];
  /** Only where the whole configuration is exported. */
  readonly tables: StreamTables | undefined;
}

export interface ExportInput extends ExportedConfiguration {
  readonly timebase: Timebase;
  /** What the devices run now, if that is known. */
  readonly running: ExportedConfiguration | undefined;
  readonly warn: (message: string) => void;
}

/** One export format. */
export interface Exporter extends Target {
  /** Whether the node's gate lists are part of the export. Default: every node's are. */
  readonly covers?: (node: Node) => boolean;
  /** Whether it is of use without gate lists. */
  readonly listsAreOptional?: boolean;
  /** It is for a simulator or a person, and configures no device. */
  readonly isForReading?: boolean;
  readonly write: (input: ExportInput) => ExportFile[] | Promise<ExportFile[]>;
}

/** What to store. */
export function bytesOf({ content, encoding }: Pick<ExportFile, "content" | "encoding">): Uint8Array {
  return Buffer.from(content, encoding ?? "utf8");
}
