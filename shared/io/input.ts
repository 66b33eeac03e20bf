import type { Change } from "../model/change.ts";
import type { Warn } from "../model/newer-documents.ts";
import type { ProblemFlow, ProblemLink, ProblemNode, Settings } from "../model/problem.ts";
import type { Schedule } from "../model/schedule.ts";
import type { Unread } from "../model/unread.ts";
import type { Faults } from "./faults.ts";
import type { Row } from "./table/rows.ts";

/** A file's content, as it is saved. */
export interface InputFile {
  /** For messages only: formats are recognised by content. */
  readonly name: string;
  /** Text in any usual encoding, or an .xlsx, .xls or .ods workbook. */
  readonly bytes: Uint8Array;
}

/** What input files leave out, and how to read them. */
export interface ReadOptions {
  /** The period of flows that give none. */
  readonly cycleNs?: number | undefined;
  /** The time of one frame on a link, for flows that give no size. */
  readonly transmissionNs?: number | undefined;
  /** For links that give none. */
  readonly propagationNs?: number | undefined;
  /** For switches that give none. */
  readonly processingNs?: number | undefined;
  /** For links that give none. */
  readonly rateMbps?: number | undefined;
  /** Least idle time between two frames on a link. It replaces the files' own setting, as the next three do. */
  readonly marginNs?: number | undefined;
  /** Start times are multiples of it. */
  readonly gridNs?: number | undefined;
  /** Whether a frame may arrive after its period's end. */
  readonly wrap?: boolean | undefined;
  /** The number of traffic classes in which frames may wait, from 0 to 6. */
  readonly waitQueues?: number | undefined;
  /** Rows of `id,startNs,maxShiftNs[,hint|start]`: the flows that are running. */
  readonly startConfig?: InputFile | undefined;
  /** Of files that are neither marked as Unicode nor valid UTF-8. Default: Windows-1252. */
  readonly encoding?: string | undefined;
  /** What other headings of tables mean, as in `Size=payload`, `Period=period (us)` or `flows:Type=ignore`. */
  readonly columns?: readonly string[] | undefined;
  /** The schedule that the input is for. It tells which nodes and links of a table or path CSV are new. */
  readonly running?: Schedule | undefined;
  /** For a change: further files, whose flows, links and nodes are updates of those that exist. */
  readonly updates?: readonly InputFile[] | undefined;
  /** For a change: what the caller will add to it. The files may bring again what this removes. */
  readonly alongside?: Change | undefined;
  /** Told what was assumed or skipped, so that the user can check it. */
  readonly onWarning?: ((message: string) => void) | undefined;
  /** Told which sheets of a workbook were read. */
  readonly onNote?: ((message: string) => void) | undefined;
  /** What messages call these options, for a program whose users know them by other names. */
  readonly optionNames?: Readonly<Partial<Record<keyof ReadOptions, string>>> | undefined;
}

/** What the reader of one file is given beside its content. */
export interface Reading {
  readonly file: string;
  readonly options: ReadOptions;
  /** Whether it is one of `options.updates`. */
  readonly isUpdate: boolean;
  readonly warn: Warn;
  readonly faults: Faults;
  /** Our names for the headings that the user has mapped. All files share them. */
  readonly meanings: Map<string, Meaning>;
}

export interface Meaning {
  /** As the user wrote it. */
  readonly heading: string;
  readonly column: string;
  isUsed?: boolean;
}

/** Reads a file that has been looked through for mapped headings. Any file may map those of any other. */
export type Opened = () => Content[] | Promise<Content[]>;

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
  | "settings table"
  | "path CSV";

/** All that a change can do but bring new flows, nodes and links. */
export type Edits = Omit<Change, "$schema" | "version" | "add" | "nodes" | "links">;

/** What one file, or one sheet of a workbook, adds to a problem or a change. */
export interface Content {
  readonly format: Format;
  /** Set by a settings table, and by the formats that hold a whole network. */
  readonly settings?: Settings;
  readonly nodes?: ProblemNode[];
  readonly links?: ProblemLink[];
  readonly flows?: ProblemFlow[];
  readonly edits?: Edits;
  /** Of a table: the row that each flow, link, node or edit came from. */
  readonly rowOf?: ReadonlyMap<unknown, Row>;
  /** Of a table: the column of each field. */
  readonly headings?: ReadonlyMap<string, { readonly heading: string; readonly index: number }>;
  /** Of a links table: the processing time of the switches at a link's ends. */
  readonly processingNsOf?: ReadonlyMap<ProblemLink, number>;
  /** Of a file's first table: the sheets and cells that were passed over. */
  readonly unread?: readonly Unread[];
  /** Hosts that are switches after all, unless a flow starts or ends at them. */
  readonly relays?: readonly string[];
}

export interface Part extends Content {
  readonly file: string;
}

export function warnerFor(file: string, { onWarning }: ReadOptions): Warn {
  return (message) => onWarning?.(`${file}: ${message}`);
}

export function optionName(option: keyof ReadOptions, { optionNames }: ReadOptions): string {
  return optionNames?.[option] ?? `the option ${option}`;
}
