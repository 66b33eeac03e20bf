import type { Node } from "../../model/network.ts";
import type { Configuration } from "../config/index.ts";
import type { NodeConfig } from "../config/node-config.ts";
import type { Target } from "../gates/deployed.ts";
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

/** Device formats print `nodes`. The rest of the configuration is for tables and warnings. */
export interface ExportInput extends Configuration {
  readonly timebase: Timebase;
  /** What the devices run now, if that is known. */
  readonly running: readonly NodeConfig[] | undefined;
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
