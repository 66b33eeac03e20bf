import * as z from "zod/mini";
import { deviceFields } from "../model/device.ts";
import { countSchema, optional } from "../model/fields.ts";

export const DEFAULT_SCHEDULED_CLASS = 7;
/** A full VLAN-tagged frame, from preamble through inter-frame gap. */
export const DEFAULT_GUARD_BAND_BYTES = 1542;

export const gateOptionsSchema = z.strictObject({
  scheduledClass: optional(countSchema.check(z.lte(7)), "The traffic class of scheduled frames. Default: 7."),
  guardBandBytes: optional(
    countSchema.check(z.lte(1e6)),
    "Link time before each window in which all gates are closed. Default: 1542.",
  ),
  guardCycleEnd: optional(z.boolean(), "Keep best-effort frames off the wire at the cycle's end, for switch-overs."),
  rateMbps: optional(z.number().check(z.gte(0.001)), "The rate of links that give none, to size their guard bands."),
  ...deviceFields,
});

export type GateOptions = z.infer<typeof gateOptionsSchema>;
