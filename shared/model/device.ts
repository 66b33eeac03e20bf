import * as z from "zod/mini";
import { addressSchema } from "./address.ts";
import { countSchema, idSchema, positiveCountSchema, positiveNsSchema } from "./fields.ts";
import { type SettingRows, shapeOf } from "./setting-fields.ts";

export const DEVICE_PROFILES = [
  "ls1028a",
  "am65",
  "lan966x",
  "i225",
  "nxp-netconf",
  "nxp-netconf-tc",
  "stm32mp25",
] as const;
export type DeviceProfile = (typeof DEVICE_PROFILES)[number];

export const POLICING_MODES = ["frame-end", "frame-start", "none"] as const;
/** When a switch's 802.1Qci stream gates judge a frame, or that it has none. */
export type Policing = (typeof POLICING_MODES)[number];

export const YANG_REVISIONS = ["2018", "2020", "2023"] as const;
/** The shape of a switch's scheduling module: the drafts of 2018 and 2020, or the published one. */
export type YangRevision = (typeof YANG_REVISIONS)[number];

/** What a kind of device can do. */
export interface DeviceSettings {
  /** A known device's limits. A field beside it replaces the profile's. */
  profile?: DeviceProfile | undefined;
  /** Most entries in one port's gate list. */
  maxEntries?: number | undefined;
  /** Most entries in the gate lists of all ports together. */
  maxTotalEntries?: number | undefined;
  /** Shortest interval of a gate list entry. */
  minIntervalNs?: number | undefined;
  /** Longest interval of a gate list entry. Longer ones are split. */
  maxIntervalNs?: number | undefined;
  /** Gate list intervals are multiples of this. */
  tickNs?: number | undefined;
  /** Longest cycle of a gate list. */
  maxCycleNs?: number | undefined;
  /** The cycle of every gate list. Default: each port's best. */
  gateCycleNs?: number | undefined;
  /** A frame of any size starts only if its gate stays open for so many bytes. */
  lookaheadBytes?: number | undefined;
  /** A frame starts whenever its gate is open, even if it ends after the gate closes. */
  overrunsGate?: boolean | undefined;
  /** Transmit queues of a port, 2 to 8. Default: 8. */
  queues?: number | undefined;
  /** The traffic class of each priority from 0 to 7. Default: scheduled priorities get classes of their own. */
  priorityMap?: number[] | undefined;
  /** When a switch's stream gates judge a frame. Default: `frame-end`, or `frame-start` if it cuts through. */
  policing?: Policing | undefined;
  /** Whether a talker can send each frame at a given time, and drop it if it is late. Default: true. */
  launchTime?: boolean | undefined;
  /** A switch's bridge, in Linux and in YANG. Default: `br0`. */
  bridgeName?: string | undefined;
  /** The bridge's component in YANG. Default: the bridge's name. */
  componentName?: string | undefined;
  /** The shape of a switch's YANG modules. Default: `2023`. */
  yangRevision?: YangRevision | undefined;
  /** Whether YANG also sets the `supported-*` leaves, for a switch that has none. Default: with revision `2020`. */
  supportedLeaves?: boolean | undefined;
  /** YANG leaves out VLANs and forwarding entries, which are set by other means. */
  manualForwarding?: boolean | undefined;
  /** The highest stream handle, and number of a stream gate or filter, that a switch takes. */
  maxStreamHandle?: number | undefined;
  /** The highest index that it takes in the tables of 802.1CB. */
  maxStreamIndex?: number | undefined;
}

/** One node's hardware. */
export interface Device extends DeviceSettings {
  /** The bridge port number of each port name, which YANG's forwarding entries use. */
  portNumbers?: Record<string, number> | undefined;
  /** The MAC address of a switch's bridge. With it, YANG creates the bridge where there is none. */
  bridgeAddress?: string | undefined;
  /** Where `deploy` and `discover` reach it: `netconf://[user@]host[:port]`, or `ssh://…` for Linux. */
  address?: string | undefined;
}

/** A priority, or a traffic class. */
export const prioritySchema = countSchema.check(z.lte(7));
export const macSchema = z
  .string()
  .check(z.regex(/^[\dA-Fa-f]{2}([:-][\dA-Fa-f]{2}){5}$/, "Write it as 01:00:5e:00:01:02."));
const nameSchema = z.string().check(z.regex(/^\w[\w.-]{0,31}$/, "Use up to 32 letters, digits, _, . and -."));

/** What a node can state, and a deployment for all nodes. */
export const COMMON_DEVICE_FIELDS = {
  profile: {
    schema: z.enum(DEVICE_PROFILES),
    role: "limits",
    flag: "--profile <name>",
    names: ["device profile", "device"],
    wording: "A known device's limits. A field beside it replaces the profile's.",
  },
  maxEntries: {
    schema: positiveCountSchema,
    role: "limits",
    flag: "--max-entries <n>",
    wording: "Most entries in one port's gate list.",
  },
  maxTotalEntries: {
    schema: positiveCountSchema,
    role: "limits",
    flag: "--max-total-entries <n>",
    wording: "Most entries in the gate lists of all ports together.",
  },
  minIntervalNs: {
    schema: positiveNsSchema,
    role: "limits",
    flag: "--min-interval <ns>",
    wording: "Shortest interval of a gate list entry.",
  },
  maxIntervalNs: {
    schema: positiveNsSchema,
    role: "limits",
    flag: "--max-interval <ns>",
    wording: "Longest interval of a gate list entry. Longer ones are split.",
  },
  tickNs: {
    schema: positiveNsSchema,
    role: "limits",
    flag: "--tick <ns>",
    wording: "Gate list intervals are multiples of this.",
  },
  maxCycleNs: {
    schema: positiveNsSchema,
    role: "limits",
    flag: "--max-cycle <ns>",
    wording: "Longest cycle of a gate list.",
  },
  gateCycleNs: {
    schema: positiveNsSchema,
    role: "gates",
    flag: "--gate-cycle <ns>",
    wording: "The cycle of every gate list. Default: each port's best.",
  },
  lookaheadBytes: {
    schema: countSchema,
    role: "limits",
    flag: "--lookahead <bytes>",
    wording: "A frame of any size starts only if its gate stays open for so many bytes.",
  },
  overrunsGate: {
    schema: z.boolean(),
    role: "limits",
    flag: "--overruns-gate",
    unstated: false,
    wording: "A frame starts whenever its gate is open, even if it ends after it closes.",
  },
  queues: {
    schema: z.int().check(z.gte(2), z.lte(8)),
    role: "limits",
    flag: "--queues <2-8>",
    unstated: 8,
    wording: "Transmit queues of a port.",
  },
  priorityMap: {
    schema: z.array(prioritySchema).check(z.minLength(8), z.maxLength(8)),
    role: "limits",
    flag: "--priority-map <list>",
    wording: "The traffic class of each priority from 0 to 7.",
  },
  policing: {
    schema: z.enum(POLICING_MODES),
    role: "streams",
    flag: "--policing <when>",
    wording: "When a switch's 802.1Qci stream gates judge a frame, or none.",
  },
  launchTime: {
    schema: z.boolean(),
    role: "streams",
    flag: "--launch-time",
    negation: "Talkers cannot.",
    wording: "Whether a talker can send each frame at a given time. Default: true.",
  },
  bridgeName: {
    schema: nameSchema,
    role: "streams",
    unstated: "br0",
    wording: "A switch's bridge, in Linux and in YANG.",
  },
  componentName: {
    schema: nameSchema,
    role: "streams",
    wording: "The bridge's component in YANG. Default: the bridge's name.",
  },
  yangRevision: {
    schema: z.enum(YANG_REVISIONS),
    role: "gates",
    flag: "--yang-revision <year>",
    unstated: "2023",
    wording: "The shape of a switch's YANG modules.",
  },
  supportedLeaves: {
    schema: z.boolean(),
    role: "gates",
    flag: "--supported-leaves",
    negation: "The switches have their own.",
    wording: "Whether YANG also sets the supported-* leaves. Default: with revision 2020.",
  },
  manualForwarding: {
    schema: z.boolean(),
    role: "streams",
    flag: "--manual-forwarding",
    unstated: false,
    wording: "YANG leaves out VLANs and forwarding entries, which are set by other means.",
  },
  maxStreamHandle: {
    schema: countSchema.check(z.gte(8)),
    role: "limits",
    flag: "--max-stream-handle <n>",
    wording: "Highest stream handle, and number of a stream gate or filter.",
  },
  maxStreamIndex: {
    schema: countSchema,
    role: "limits",
    flag: "--max-stream-index <n>",
    wording: "Highest index in the tables of 802.1CB.",
  },
} as const satisfies SettingRows<DeviceSettings>;

export const DEVICE_FIELDS = {
  ...COMMON_DEVICE_FIELDS,
  portNumbers: {
    schema: z.record(idSchema, positiveCountSchema.check(z.lte(4095))),
    role: "streams",
    wording: "The bridge port number of each port name, which YANG's forwarding entries use.",
  },
  bridgeAddress: {
    schema: macSchema,
    role: "streams",
    wording: "The MAC address of a switch's bridge. With it, YANG creates the bridge where there is none.",
  },
  address: {
    schema: addressSchema,
    role: "gates",
    wording: "Where deploy and discover reach it: netconf://[user@]host[:port], or ssh://… for Linux.",
  },
} as const satisfies SettingRows<Device>;

export const deviceSchema = z.strictObject(shapeOf(DEVICE_FIELDS)) satisfies z.ZodMiniType<Device>;
