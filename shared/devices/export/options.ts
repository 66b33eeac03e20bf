import * as z from "zod/mini";
import { type Deployment, deploymentSchema } from "../../model/deployment.ts";
import { optional, positiveCountSchema } from "../../model/fields.ts";

export const EXPORT_FORMATS = ["csv", "yang-json", "yang-xml", "taprio", "tsnkit", "xlsx"] as const;
export type ExportFormat = (typeof EXPORT_FORMATS)[number];

export const exportFormatSchema = z.enum(EXPORT_FORMATS);

/** Up to 19 digits, below 9 × 10^18, which a signed 64-bit count holds. */
export const BASE_TIME_PATTERN = /^[0-8]?\d{1,18}$/;

/** Each setting that is given replaces the one in the schedule's `deployment`. */
export interface ExportOptions extends Deployment {
  /** Where periods and cycles count from, in PTP time. Give a string of digits: a number loses the last. Default: 0. */
  baseTimeNs?: string | number | undefined;
  /** When the configuration takes over, in PTP time. Default: at the base time. */
  switchAtNs?: string | number | undefined;
}

const AS_DIGITS = "Write it as a string of digits, since a number this large loses the last ones.";
const ptpTimeSchema = z.union([
  z.string().check(z.regex(BASE_TIME_PATTERN)),
  z.int({ error: ({ code }) => (code === "too_big" ? AS_DIGITS : undefined) }).check(z.gte(0)),
]);

export const exportOptionsSchema = z.extend(deploymentSchema, {
  baseTimeNs: optional(
    ptpTimeSchema,
    "When the lists start, in PTP time. Write it as a string of digits: a JSON number loses the last ones. Default: 0.",
  ),
  switchAtNs: optional(ptpTimeSchema, "When the configuration takes over, in PTP time. Default: at the base time."),
}) satisfies z.ZodMiniType<ExportOptions>;

/** For `exportSchedule`, which can also be given the running schedule. */
export interface StageOptions extends ExportOptions {
  /** Which of the stages of `switchOver.makeBeforeBreak` to export, from 1. It needs the running schedule. */
  stage?: number | undefined;
}

export const stageOptionsSchema = z.extend(exportOptionsSchema, { stage: z.optional(positiveCountSchema) });
