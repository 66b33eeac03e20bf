import * as z from "zod/mini";
import { gateOptionsSchema } from "../../gates/options.ts";
import { countSchema, optional } from "../../model/fields.ts";

export const EXPORT_FORMATS = ["csv", "yang-json", "yang-xml", "taprio", "tsnkit"] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const exportFormatSchema = z.enum(EXPORT_FORMATS);

/** Up to 19 digits, below 9 × 10^18, which a signed 64-bit count holds. */
export const BASE_TIME_PATTERN = /^[0-8]?\d{1,18}$/;

export const exportOptionsSchema = z.extend(gateOptionsSchema, {
  baseTimeNs: optional(
    z.union([z.string().check(z.regex(BASE_TIME_PATTERN)), countSchema]),
    "When the lists start, in PTP time. Write it as a string of digits: a JSON number loses the last ones. Default: 0.",
  ),
  offload: optional(z.boolean(), "For taprio: run the lists in hardware. Default: on nodes with a profile."),
});

export type ExportOptions = z.infer<typeof exportOptionsSchema>;
