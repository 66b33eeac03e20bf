import { deploymentSchema } from "../../model/deployment.ts";
import { attempt } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { networkFields, type Settings } from "../../model/problem.ts";
import { closestName } from "../../support/spelling.ts";
import { quote } from "../../support/text.ts";
import type { Content, Reading } from "../input.ts";
import type { Column, Columns } from "./columns.ts";
import { matchColumn, spellingAdvice } from "./headings.ts";
import { addMapping, headingMappedBy } from "./mapping.ts";
import { FLOW_COLUMNS, LINK_COLUMNS } from "./plant-columns.ts";
import type { Row } from "./rows.ts";
import { columnsOf } from "./schema-columns.ts";
import { addFault, readCell, readRows, type Table } from "./table.ts";
import { NUMBER } from "./units.ts";

const text = (...names: string[]): Column<string> => ({ names, read: (cell) => cell });

export const SETTINGS_TABLE_COLUMNS = {
  setting: text("setting", "parameter", "option", "name", "key"),
  value: { ...text("value"), quantity: NUMBER },
  unit: text("unit"),
};

const { cycleNs, marginNs, gridNs, wrap, waitQueues } = networkFields;
const { rateMbps, propagationNs, processingNs } = LINK_COLUMNS;
const { payloadBytes, wireBytes, transmissionNs } = FLOW_COLUMNS;
const DEFAULTS: Columns = { rateMbps, propagationNs, processingNs, payloadBytes, wireBytes, transmissionNs };

/** By the path of the field that each one sets. */
export const SETTINGS: Columns = Object.fromEntries([
  ...Object.entries(columnsOf({ cycleNs, marginNs, gridNs, wrap, waitQueues }, { cycleNs: ["default period"] })),
  ...Object.entries(DEFAULTS).map(([field, column]) => [
    `defaults.${field}`,
    { ...column, names: [`default ${column.names[0]}`, ...column.names] },
  ]),
  ...Object.entries(columnsOf(deploymentSchema.shape)).map(([field, column]) => [
    `deployment.${field}`,
    { ...column, names: [...(field in DEFAULTS ? [] : column.names), `deployment ${column.names[0]}`] },
  ]),
]);

function indexesIn({ cells }: Row): number[] {
  return Object.keys(SETTINGS_TABLE_COLUMNS).map((key) =>
    cells.findIndex((heading) => matchColumn(SETTINGS_TABLE_COLUMNS, heading)?.key === key),
  );
}

/** Takes note of the rows that map a heading, before any table is read. Their faults wait until this one is. */
export function noteMappings(header: Row, rows: readonly Row[], reading: Reading): void {
  const indexes = indexesIn(header);
  for (const { cells, kinds } of rows) {
    const [setting = "", value, unit] = indexes.map((index) => cells[index]);
    const heading = headingMappedBy(setting);
    if (heading === undefined || !value || kinds?.[indexes[0]]) continue;
    attempt(() => addMapping(reading, heading, unit ? `${value} (${unit})` : value));
  }
}

/** One row per setting. A name that is not known is a fault, since every row is meant to set something. */
export function readSettingsTable(table: Table): Content {
  const { header, reading } = table;
  const [nameIndex, valueIndex] = indexesIn(header);
  const settings: Record<string, unknown> = {};
  const taken = new Set<string>();
  for (const [{ setting, value, unit }, row] of readRows(table, SETTINGS_TABLE_COLUMNS, ["setting"]).rowOf) {
    if (value === undefined) continue;
    const mapped = headingMappedBy(setting);
    if (mapped !== undefined) {
      const fault = attempt(() => addMapping(reading, mapped, unit === undefined ? value : `${value} (${unit})`));
      if (fault) addFault(table, row, fault, valueIndex);
      continue;
    }
    const heading = unit === undefined ? setting : `${setting} (${unit})`;
    const match = matchColumn(SETTINGS, heading);
    if (!match) {
      addFault(
        table,
        row,
        { code: "unknown-field", fault: `unknown setting ${show(heading)}`, fix: adviceFor(heading) },
        nameIndex,
      );
    } else if (taken.has(match.key)) {
      addFault(
        table,
        row,
        { code: "conflicting-values", fault: `${show(setting)} is set twice`, fix: "Keep one row." },
        nameIndex,
      );
    } else {
      const [group, field] = match.key.split(".");
      const read = readCell(table, row, valueIndex, match);
      settings[group] = field === undefined ? read : { ...(settings[group] as object), [field]: read };
      taken.add(match.key);
    }
  }
  if ([header, ...table.rows].some((row) => reading.faults.hasRow(row))) reading.faults.loseNetwork();
  return { format: "settings table", settings: settings as Settings };
}

function adviceFor(heading: string): string {
  const names = Object.values(SETTINGS).map((column) => column.names[0]);
  const meant = closestName(heading, names);
  const guess = meant ? `Did you mean ${quote(meant)}?` : `The settings are ${names.join(", ")}.`;
  return spellingAdvice(heading, SETTINGS, new Set())?.advice ?? guess;
}
