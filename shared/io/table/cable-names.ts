import { show } from "../../model/issues.ts";
import { LIMITS } from "../../model/limits.ts";
import type { ProblemLink } from "../../model/problem.ts";
import { readId } from "./names.ts";
import { LINK_COLUMNS } from "./plant-columns.ts";
import { placeOf, type Row } from "./rows.ts";
import { addFault, headingsOf, type Table } from "./table.ts";

type Cable = Partial<ProblemLink> & { readonly label?: string; readonly action?: string };

const CABLE_TYPE = /^cat\.? ?\d|^o[ms]\d$|fib(re|er)|copper|base-?[a-z]/i;

/** Labels are ids if each names one cable. A column of cable types, or of long texts, names none, and that is said. */
export function idsOfLabels(table: Table, rowOf: ReadonlyMap<Cable, Row>): Map<string | undefined, string> {
  const { warn } = table.reading;
  const [idTwin] = twinsIn(rowOf, ({ id }) => id);
  if (idTwin) warn(`${placeOf(idTwin.row)}: ${idTwin.fault}, so a change must name it by its ends too.`);
  const labels = [...rowOf.keys()].flatMap(({ label, id }) => (id === undefined ? (label ?? []) : []));
  const { heading, index } = headingsOf(table, LINK_COLUMNS).get("label") ?? {};
  const noNames = `the column ${show(heading)} is not read as the cables' names`;
  const odd = labels.find((label) => label.length > LIMITS.idLength || /[\p{Cc}\ufffd]/u.test(label));
  if (odd !== undefined) {
    warn(`${noNames}, since ${show(odd)} is too long or has a line break.`);
    return new Map();
  }
  const ids = new Map<string | undefined, string>(labels.map((label) => [label, readId(label)]));
  const twins = twinsIn(rowOf, ({ label, id }) => (id === undefined ? ids.get(label) : undefined));
  if (twins.length === 0) return ids;
  if (2 * twins.length > labels.length || twins.every(({ name }) => CABLE_TYPE.test(name))) {
    warn(`${placeOf(twins[0].row)}: ${twins[0].fault}, so ${noNames}. If it holds none, head it "comment".`);
    return new Map();
  }
  const fix = 'Give each cable its own name. If the column holds no names, head it "comment".';
  for (const { row, fault } of twins) addFault(table, row, { code: "duplicate-id", fault, fix }, index);
  return ids;
}

/** The rows that repeat a name. Two one-way rows may be the directions of one cable, and a change may replace a cable. */
function twinsIn(
  rowOf: ReadonlyMap<Cable, Row>,
  nameOf: (cable: Cable) => string | undefined,
): { name: string; row: Row; fault: string }[] {
  const firsts = new Map<string, [Cable, Row]>();
  return [...rowOf].flatMap(([cable, row]) => {
    const name = nameOf(cable);
    if (name === undefined || cable.action === "remove") return [];
    const [first, { line }] = firsts.get(name) ?? [cable, row];
    if (first === cable) firsts.set(name, [cable, row]);
    if (first === cable || (first.oneWay && cable.oneWay && first.from === cable.to && first.to === cable.from))
      return [];
    return {
      name,
      row,
      fault: `the cable ${show(name)} is ${row.sheet === undefined ? "on line" : "in row"} ${line} too`,
    };
  });
}
