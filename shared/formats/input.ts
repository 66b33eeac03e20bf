import type { Problem, ProblemFlow, ProblemLink, ProblemNode } from "../model/problem.ts";
import type { Schedule } from "../model/schedule.ts";

export interface InputFile {
  /** For messages only: formats are recognised by content. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

export interface ReadOptions {
  /** This and the next four are values for items that give none. */
  readonly cycleNs?: number | undefined;
  readonly transmissionNs?: number | undefined;
  readonly propagationNs?: number | undefined;
  readonly processingNs?: number | undefined;
  readonly rateMbps?: number | undefined;
  /** Rows of `id,startNs,maxShiftNs[,hint|start]`: the flows that are running. */
  readonly startConfig?: InputFile | undefined;
  /** Of files that are neither marked as Unicode nor valid UTF-8. Default: Windows-1252. */
  readonly encoding?: string | undefined;
  /** The schedule that a change is for. It tells which nodes and links of a table or path CSV are new. */
  readonly running?: Schedule | undefined;
  /** Told what was assumed or skipped, so that the user can check it. */
  readonly onWarning?: ((message: string) => void) | undefined;
}

/** Reports something that was assumed or skipped in the file being read. */
export type Warn = (message: string) => void;

export type Format =
  | "problem"
  | "change"
  | "TAS_Benchmark instance"
  | "TSNBench topology"
  | "TSNBench stream file"
  | "tsnkit topology"
  | "tsnkit stream file"
  | "nodes table"
  | "links table"
  | "flows table"
  | "path CSV";

export type Settings = Omit<Problem, "version" | "nodes" | "links" | "flows">;

/** What one file adds to a problem or a change. */
export interface Content {
  readonly format: Format;
  /** Set by the formats that hold a whole network. */
  readonly settings?: Settings;
  readonly nodes?: ProblemNode[];
  readonly links?: ProblemLink[];
  readonly flows?: ProblemFlow[];
  readonly remove?: string[];
  /** Of a table: the line of each flow, or else of each link, or else of each node. */
  readonly lines?: readonly number[];
  /** Of a links table: per link, the processing time of the switches at its ends. */
  readonly processingNs?: readonly (number | undefined)[];
}

export interface Part extends Content {
  readonly file: string;
}

export function warnerFor(file: string, { onWarning }: ReadOptions): Warn {
  return (message) => onWarning?.(`${file}: ${message}`);
}
