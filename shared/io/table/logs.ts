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
  const titles = rows
    .slice(
      0,
      rows.findIndex(({ line }) => line === header.line),
    )
    .flatMap(({ cells }) => cells);
  // A sentence may only mention a log.
  const leastHeadings = (title: string): number => (title.split(" ").length > 3 ? 2 : 1);
  return titles.find((title) => CERTAIN_NAME.test(title) && countLogHeadings(header.cells) >= leastHeadings(title));
}

function isOnLogSheet({ kind, header: { cells, sheet } }: Block): boolean {
  if (sheet === undefined) return false;
  if (CERTAIN_NAME.test(sheet)) return true;
  // A change to be made may have a date and a reason as well.
  if (kind.sheetName?.test(sheet) || cells.some((cell) => plainName(cell) === "action")) return false;
  const count = countLogHeadings(cells);
  return LOG_NAME.test(sheet) ? count > 0 : count > 2 && cells.some((cell) => REASON.test(plainName(cell)));
}

/** To read a log would bring back what is gone, and to skip a table that only looks like one would lose it. */
export function checkIsNoLog(block: Block): void {
  const { kind, header } = block;
  const hasTitle = logTitleOf(block) !== undefined;
  if (!hasTitle && !isOnLogSheet(block)) return;
  throw new InputError({
    code: "wrong-document",
    place: placeOf(header),
    fault: `it looks like a log of changes, and would be read as ${kind.name}`,
    fix: hasTitle
      ? "To skip it, put # before its title. If it is part of the plant, delete the title."
      : `To skip it, put # before the sheet's name. If it is part of the plant, name the sheet "${kind.name}".`,
  });
}
