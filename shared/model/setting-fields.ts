// The form of the table of device and deployment settings. Schemas, columns, flags and comparisons are made from it.
import type * as z from "zod/mini";
import { optional } from "./fields.ts";

export interface SettingRow {
  readonly schema: z.ZodMiniType;
  /** What it configures. Flags are grouped by it. */
  readonly role: "gates" | "streams" | "limits";
  /** For the JSON Schema, and the help of its flag. */
  readonly wording: string;
  /** Its value where nothing gives one, a profile included. */
  readonly unstated?: number | boolean | string;
  /** As in the help, such as `--tick <ns>`. */
  readonly flag?: string;
  /** The help of its `--no-` flag, if it has one. */
  readonly negation?: string;
  /** Headings of its column, beside its own name in words. */
  readonly names?: readonly string[];
}

/** A row for each field of the settings. */
export type SettingRows<Settings> = Readonly<Record<keyof Settings, SettingRow>>;

export function describeSetting({ wording, unstated }: SettingRow): string {
  return unstated === undefined || unstated === false ? wording : `${wording} Default: ${unstated}.`;
}

type Shape<Rows extends Record<string, SettingRow>> = {
  -readonly [Field in keyof Rows]: z.ZodMiniOptional<Rows[Field]["schema"]>;
};

export function shapeOf<Rows extends Record<string, SettingRow>>(rows: Rows): Shape<Rows> {
  const fields = Object.entries(rows).map(([field, row]) => [field, optional(row.schema, describeSetting(row))]);
  return Object.fromEntries(fields) as Shape<Rows>;
}

/** One part of each row, by field. */
export function byField<Part extends keyof SettingRow>(
  rows: Readonly<Record<string, SettingRow>>,
  part: Part,
): Record<string, SettingRow[Part]> {
  return Object.fromEntries(Object.entries(rows).map(([field, row]) => [field, row[part]]));
}
