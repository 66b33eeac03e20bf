import * as z from "zod/mini";
import { optional, positiveCountSchema, positiveNsSchema } from "./fields.ts";

export const deviceSchema = z.strictObject({
  maxEntries: optional(positiveCountSchema, "Most entries in one port's gate list."),
  minIntervalNs: optional(positiveNsSchema, "Shortest interval of a gate list entry."),
  tickNs: optional(positiveNsSchema, "Gate list intervals are multiples of this."),
});

export type Device = z.infer<typeof deviceSchema>;
