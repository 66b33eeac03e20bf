// Logs of revisions. They name cables and flows too, and what they say of them is history.
import { InputError } from "../../model/errors.ts";
import { plainName } from "./columns.ts";
import type { Block } from "./recognise.ts";
import { placeOf } from "./rows.ts";

/** A log may be called so, and so may a part of the plant. */
export const LOG_NAME = /revision|histor|change|version|\blog\b|änderung/i;
const CERTAIN_NAME = /(change|revision|version|änderung)s?.?(log|histor)|^\W*(history|historie|revisions)$/i;
const REASON = /^(reason|changes?|grund|änderung)$/;
const HEADING = /^(rev(ision|no)?|version|date|datum|author|autor|bearbeiter|(changed|edited)?by|who|when)$/;

export function countLogHeadings(cells: readonly string[]): number {
  return cells.map(plainName).filter((name) => HEADING.test(name) || REASON.test(name)).length;
}

/** A # before any other title only marks the title. */
export function isMarkedLog(block: Block): boolean {
  return logTitleOf(block)?.startsWith("#") ?? false;
}

/** The title of a plant's table may name its revision, so that does not count. */
function logTitleOf({ header, rows }: Block): string | undefined {
  const titles = rows.filter(({ line }) => line < header.line).flatMap(({ cells }) => cells);
  // A sentence may only mention a log.
  const leastHeadings = (title: string): number => (title.split(" ").length > 3 ? 2 : 1);
  return titles.find((title) => CERTAIN_NAME.test(title) && countLogHeadings(header.cells) >= leastHeadings(title));
}

/** What to do with a table that looks like a log, whether it is one or not. */
function logAdviceFor(block: Block): string | undefined {
  const { kind, header, topHeader = header } = block;
  const { cells, sheet } = header;
  const advice = (skip: string, keep: string): string => `To skip it, ${skip}. If it is part of the plant, ${keep}.`;
  if (logTitleOf(block) !== undefined) return advice("put # before its title", "delete the title");
  // A change to be made may have a date and a reason as well.
  const count = cells.some((cell) => plainName(cell) === "action") ? 0 : countLogHeadings(cells);
  const hasReasons = count > 2 && cells.some((cell) => REASON.test(plainName(cell)));
  if (hasReasons && countLogHeadings(topHeader.cells) === 0)
    return advice('put the title "# Change log" above it', 'head its reasons "comment"');
  if (sheet === undefined) return undefined;
  const hasSigns = !kind.sheetName?.test(sheet) && (LOG_NAME.test(sheet) ? count > 0 : hasReasons);
  if (!hasSigns && !CERTAIN_NAME.test(sheet)) return undefined;
  return advice("put # before the sheet's name", `name the sheet "${kind.name}"`);
}

/** To read a log would bring back what is gone, and to skip a table that only looks like one would lose it. */
export function checkIsNoLog(block: Block): void {
  const fix = logAdviceFor(block);
  if (fix === undefined) return;
  const fault = `it looks like a log of changes, and would be read as ${block.kind.name}`;
  throw new InputError({ code: "wrong-document", place: placeOf(block.header), fault, fix });
}
