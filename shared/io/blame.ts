import type { Change } from "../model/change.ts";
import type { InputError } from "../model/errors.ts";
import type { Path } from "../model/first-issue.ts";
import type { Problem } from "../model/problem.ts";
import type { Faults } from "./faults.ts";
import { optionName, type Part, type ReadOptions } from "./input.ts";
import { placeOf, type Row } from "./table/rows.ts";
import { inTableWords } from "./table/words.ts";

export interface Sources {
  readonly parts: readonly Part[];
  readonly options: ReadOptions;
  readonly faults: Faults;
}

/** Notes the model's error at the file and row that an item came from. An id is looked up in the `list` named. */
export type Blame = (item: unknown, error: InputError, list?: string) => void;

/** By field: its column, and the option that stands in for it. */
const MISSING_VALUES = new Map<PropertyKey | undefined, readonly [string, Parameters<typeof optionName>[0]]>([
  ["periodNs", ["period", "cycleNs"]],
  ["payloadBytes", ["payload or wire bytes", "transmissionNs"]],
  ["rateMbps", ["rate", "rateMbps"]],
  ["propagationNs", ["propagation or length", "propagationNs"]],
  ["processingNs", ["processing", "processingNs"]],
]);

interface Origin {
  readonly part: Part;
  readonly row: Row | undefined;
  /** Of the item, in the assembled document. */
  readonly path: Path;
}

/** Each list of `assembled` starts with the parts' items in their order, though perhaps as copies. */
export function blamerFor(assembled: Problem | Change, { parts, options, faults }: Sources): Blame {
  const originOf = (item: unknown, list: string | undefined): Origin | undefined => {
    for (const [field, items] of Object.entries(assembled)) {
      let index = Array.isArray(items) && (list ?? field) === field ? (items as unknown[]).indexOf(item) : -1;
      const path = [field, index];
      for (const part of index < 0 ? [] : parts) {
        const own = listOf(part, field);
        if (index < own.length) return { part, row: part.rowOf?.get(own[index]), path };
        index -= own.length;
      }
    }
    return undefined;
  };
  // Only a row's own faults make its later ones doubtful.
  const blamed = new Set<Row | undefined>();
  const hasFaultyNetwork = parts.some(
    ({ flows, rowOf }) => !flows && [...(rowOf?.values() ?? [])].some((row) => faults.hasRow(row)),
  );
  return (item, error, list) => {
    const { code } = error;
    const field = error.path?.slice(2) ?? [];
    const origin = item === undefined ? undefined : originOf(item, list);
    const { part = item === undefined ? undefined : implyingPart(parts), row } = origin ?? {};
    const isAboutName = code === "unknown-node" || code === "duplicate-id";
    if (faults.hasRow(row) && !blamed.has(row) && !isAboutName) return;
    if (hasFaultyNetwork && code === "missing-value" && field[0] === "processingNs") return;
    if (!faults.hasRow(row)) blamed.add(row);
    const name = list && row ? undefined : error.place;
    const place = [row && placeOf(row, cellOf(row, error, part)), name].filter(Boolean).join(": ") || undefined;
    const file = part?.file ?? [...new Set(parts.map((each) => each.file))].join(", ");
    const path = origin && [...origin.path, ...field];
    const worded = part?.rowOf ? inTableWords(error, part.headings) : error;
    faults.add(worded.with({ file, place, path, fix: part?.rowOf ? fixFor(worded, part, options) : error.fix }), row);
  };
}

function listOf(part: Part, field: string): readonly unknown[] {
  const list: unknown = Reflect.get({ ...part, ...part.edits }, field === "add" ? "flows" : field);
  return Array.isArray(list) ? list : [];
}

/** A node that no file lists is implied by the first that names it. */
function implyingPart(parts: readonly Part[]): Part | undefined {
  return parts.find(({ format }) => format === "links table" || format === "path CSV");
}

/** In a workbook, the cell of the field or the name at fault. */
function cellOf({ sheet, cells }: Row, { id, path }: InputError, part: Part | undefined): number | undefined {
  if (sheet === undefined) return undefined;
  const column = part?.headings?.get(String(path?.[2]));
  if (column || id === undefined) return column?.index;
  const inList = (cell: string): boolean => cell.split(/->|[,;|>→\n]/).some((listed) => listed.trim() === id);
  const index = cells.findIndex(inList);
  return index < 0 ? undefined : index;
}

/** The model's fixes speak of JSON. */
function fixFor({ code, path, fix }: InputError, { format }: Part, options: ReadOptions): string {
  if (format === "path CSV" && code === "duplicate-id") {
    return `${fix} Give a start config as ${optionName("startConfig", options)}.`;
  }
  if (code === "already-running") {
    return `Give the new flow another id. To replace the running one, give the file as ${optionName("updates", options)}.`;
  }
  const field = path?.[2];
  if (code === "conflicting-values" && (field === "wireBytes" || field === "payloadBytes"))
    return 'Keep one of "payload", "wire bytes" and "transmission".';
  const [column, option] = (code === "missing-value" && MISSING_VALUES.get(field)) || [];
  if (!option) return fix;
  const name = optionName(option, options);
  return format === "path CSV" ? `Set ${name}.` : `Fill in its ${column}, or set ${name}.`;
}
