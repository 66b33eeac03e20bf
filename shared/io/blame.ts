import type { Change } from "../model/change.ts";
import { InputError } from "../model/errors.ts";
import { isRecord } from "../model/first-issue.ts";
import type { Problem } from "../model/problem.ts";
import { quote } from "../support/text.ts";
import type { Faults } from "./faults.ts";
import { optionName, type Part, type ReadOptions } from "./input.ts";
import { placeOf, type Row } from "./table/rows.ts";

export interface Sources {
  readonly parts: readonly Part[];
  readonly options: ReadOptions;
  readonly faults: Faults;
}

/** Notes the model's error at the file and row that an item came from. An id is looked up in the `list` named. */
export type Blame = (item: unknown, error: InputError, list?: string) => void;

const MISSING_VALUES = [
  ["periodNs", "period", "cycleNs"],
  ["size", "payload or wire bytes", "transmissionNs"],
  ["rateMbps", "rate", "rateMbps"],
  ["propagationNs", "propagation or length", "propagationNs"],
  ["processingNs", "processing", "processingNs"],
] as const;

/** Each list of `assembled` starts with the parts' items in their order, though perhaps as copies. */
export function blamerFor(assembled: Problem | Change, { parts, options, faults }: Sources): Blame {
  const originOf = (item: unknown, list: string | undefined): { part: Part; row: Row | undefined } | undefined => {
    for (const [field, items] of Object.entries(assembled)) {
      let index = Array.isArray(items) && (list ?? field) === field ? (items as unknown[]).indexOf(item) : -1;
      for (const part of index < 0 ? [] : parts) {
        const own = listOf(part, field);
        if (index < own.length) return { part, row: part.rowOf?.get(own[index]) };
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
    const { fault } = error;
    const origin = item === undefined ? undefined : originOf(item, list);
    const { part = item === undefined ? undefined : implyingPart(parts), row } = origin ?? {};
    const isAboutName = fault.startsWith("there is no node") || fault === "duplicate id";
    if (faults.hasRow(row) && !blamed.has(row) && !isAboutName) return;
    if (hasFaultyNetwork && fault.startsWith("no processingNs")) return;
    if (!faults.hasRow(row)) blamed.add(row);
    const name = list && row ? undefined : error.place;
    const place = [row && placeOf(row, cellOf(row, error, item)), name].filter(Boolean).join(": ") || undefined;
    const file = part?.file ?? [...new Set(parts.map((each) => each.file))].join(", ");
    faults.add(
      new InputError({ file, place, fault, fix: part?.rowOf ? fixFor(error, part, options) : error.fix }),
      row,
    );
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

/** In a workbook, the cell that holds the name at fault. */
function cellOf({ sheet, cells }: Row, { fault }: InputError, item: unknown): number | undefined {
  const text = fault === "duplicate id" && isRecord(item) ? quote(String(item.id)) : fault;
  const name = /"([^"\\]+)"/.exec(text)?.[1];
  if (sheet === undefined || name === undefined) return undefined;
  const inList = (cell: string): boolean => cell.split(/->|[,;|>→\n]/).some((listed) => listed.trim() === name);
  const index = cells.findIndex(inList);
  return index < 0 ? undefined : index;
}

/** The model's fixes speak of JSON. */
function fixFor({ fault, fix }: InputError, { format }: Part, options: ReadOptions): string {
  if (format === "path CSV" && fault === "duplicate id") {
    return `${fix} Give a start config as ${optionName("startConfig", options)}.`;
  }
  if (fault.endsWith("is already running")) {
    return `Give the new flow another id. To replace the running one, give the file as ${optionName("updates", options)}.`;
  }
  if (fault === "more than one size is given") return 'Keep one of "payload", "wire bytes" and "transmission".';
  const [, column, option] = MISSING_VALUES.find(([field]) => fault.startsWith(`no ${field} `)) ?? [];
  if (!option) return fix.replace('"oneWay"', '"one way"');
  const name = optionName(option, options);
  return format === "path CSV" ? `Set ${name}.` : `Fill in its ${column}, or set ${name}.`;
}
