import { deploymentSchema } from "../../model/deployment.ts";
import { deviceSchema } from "../../model/device.ts";
import type { InputError } from "../../model/errors.ts";
import { FLOW_FIELDS, type FlowField } from "../../model/flow-fields.ts";
import { linkSchema, nodeSchema, settingsFields } from "../../model/problem.ts";

/** A field's name as a heading: `maxCycleNs` is `max cycle`. */
export function wordsOf(field: string): string {
  return field.replace(/(Ns|Bytes|Mbps)$/, "").replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

type Headings = ReadonlyMap<string, { heading: string }>;

/** The model names fields as JSON does. This names their columns, by the table's own `headings` where it has them. */
export function textInTableWords(text: string, headings?: Headings): string {
  const shapes = [
    FLOW_FIELDS,
    nodeSchema.shape,
    linkSchema.shape,
    deviceSchema.shape,
    deploymentSchema.shape,
    settingsFields,
  ];
  // Users' ids are in quotes, and stay as they are.
  return text.replace(/"oneWay"|"(?:[^"\\]|\\.)*"|`?\b[a-z]+[A-Z]\w*`?/g, (whole) => {
    const field = whole === '"oneWay"' ? "oneWay" : whole.replace(/^`(.*)`$/, "$1");
    if (!shapes.some((shape) => Object.hasOwn(shape, field))) return whole;
    return JSON.stringify(headings?.get(field)?.heading ?? FLOW_FIELDS[field as FlowField]?.names[0] ?? wordsOf(field));
  });
}

export function inTableWords(error: InputError, headings?: Headings): InputError {
  return error.with({
    fault: textInTableWords(error.fault, headings),
    fix: textInTableWords(error.fix, headings).replace('under "defaults"', "as a default in the settings"),
  });
}
