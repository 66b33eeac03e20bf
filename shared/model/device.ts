import * as z from "zod/mini";
import { countSchema, optional, positiveCountSchema, positiveNsSchema } from "./fields.ts";

export const DEVICE_PROFILES = ["ls1028a", "am65", "lan966x"] as const;

export const deviceFields = {
  profile: optional(z.enum(DEVICE_PROFILES), "A known device's limits. A field beside it replaces the profile's."),
  maxEntries: optional(positiveCountSchema, "Most entries in one port's gate list."),
  maxTotalEntries: optional(positiveCountSchema, "Most entries in the gate lists of all ports together."),
  minIntervalNs: optional(positiveNsSchema, "Shortest interval of a gate list entry."),
  maxIntervalNs: optional(positiveNsSchema, "Longest interval of a gate list entry. Longer ones are split."),
  tickNs: optional(positiveNsSchema, "Gate list intervals are multiples of this."),
  maxCycleNs: optional(positiveNsSchema, "Longest cycle of a gate list."),
  lookaheadBytes: optional(countSchema, "A frame of any size starts only if its gate stays open for so many bytes."),
};

export const deviceSchema = z.strictObject(deviceFields);

export type Device = z.infer<typeof deviceSchema>;
export type DeviceProfile = (typeof DEVICE_PROFILES)[number];
