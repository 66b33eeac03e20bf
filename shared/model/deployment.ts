import * as z from "zod/mini";
import { COMMON_DEVICE_FIELDS, type Device, type DeviceSettings, macSchema, prioritySchema } from "./device.ts";
import { countSchema, optional } from "./fields.ts";
import { type SettingRows, shapeOf } from "./setting-fields.ts";

/** How a network's schedules are exported. Its device settings hold for every node, beside the node's own. */
export interface Deployment extends DeviceSettings {
  /** The priority, and with eight queues the traffic class, of frames that never wait. Default: 7. */
  scheduledClass?: number | undefined;
  /** The same for each waiting queue. Default: those below `scheduledClass`. */
  waitClasses?: number[] | undefined;
  /** The largest best-effort frame, from preamble through inter-frame gap. Default: 1542. */
  bestEffortBytes?: number | undefined;
  /** The least share of its time, in percent, in which every port passes whole best-effort frames. Default: 0. */
  minBestEffortPercent?: number | undefined;
  /** Link time before each window in which all gates are closed. Default: `bestEffortBytes`. */
  guardBandBytes?: number | undefined;
  /** Keep best-effort frames off the wire at the cycle's end, for switch-overs. */
  guardCycleEnd?: boolean | undefined;
  /** Frames of spare time after each window. Default: with `streams`, 1 on ports that nothing polices, else 0. */
  spareFrames?: number | undefined;
  /** The rate of links that give none, to size their guard bands. */
  rateMbps?: number | undefined;
  /** For taprio: run the lists in hardware. Default: on nodes with a profile. */
  offload?: boolean | undefined;
  /** Export the whole configuration: also addresses, forwarding, launch times, policing and replication. */
  streams?: boolean | undefined;
  /** The VLAN of flows that give none. Default: 100. */
  vlan?: number | undefined;
}

/** How a flow's frames are addressed. */
export interface StreamSettings {
  /** Such as `01:00:5e:00:01:02`. Default: a multicast address made from the flow's id. */
  destinationMac?: string | undefined;
  /** The talker's address. It tells apart flows with one destination and VLAN that share a link. */
  sourceMac?: string | undefined;
  /** The VLAN of its frames. Default: the deployment's. */
  vlan?: number | undefined;
  /** The priority in its frames' VLAN tag. Default: that of its queue. */
  priority?: number | undefined;
}

const isRealVlan = z.refine<number>((vlan) => vlan !== 0, {
  error: "priority-tagged frames, with VLAN 0, are not supported, since switches know a stream by its VLAN",
  params: { fix: "Give a VLAN from 1 to 4094, and have the talker tag its frames with that." },
});
const vlanSchema = z.int().check(isRealVlan, z.gte(1), z.lte(4094));
const bytesSchema = countSchema.check(z.lte(1e6));

export const DEPLOYMENT_FIELDS = {
  scheduledClass: {
    schema: prioritySchema,
    role: "gates",
    flag: "--scheduled-class <0-7>",
    unstated: 7,
    wording: "The traffic class of frames that never wait; 5 is safer than 7.",
  },
  waitClasses: {
    schema: z.array(prioritySchema).check(z.maxLength(6)),
    role: "gates",
    flag: "--wait-classes <list>",
    wording: "The traffic class of each waiting queue. Default: those below the scheduled class.",
  },
  bestEffortBytes: {
    schema: bytesSchema.check(z.gte(84)),
    role: "gates",
    flag: "--best-effort-frame <bytes>",
    unstated: 1542,
    wording: "The largest best-effort frame on the wire.",
  },
  minBestEffortPercent: {
    schema: z.number().check(z.gte(0), z.lte(100)),
    role: "gates",
    flag: "--min-best-effort <percent>",
    unstated: 0,
    wording: "The least share of its time, in percent, in which every port passes whole best-effort frames.",
  },
  guardBandBytes: {
    schema: bytesSchema,
    role: "gates",
    flag: "--guard-band <bytes>",
    wording: "Link time before each window in which all gates are closed. Default: the largest best-effort frame.",
  },
  guardCycleEnd: {
    schema: z.boolean(),
    role: "gates",
    flag: "--guard-cycle-end",
    unstated: false,
    wording: "Keep best-effort frames off the wire at the cycle's end, for switch-overs.",
  },
  spareFrames: {
    schema: countSchema.check(z.lte(100)),
    role: "gates",
    flag: "--spare-frames <n>",
    wording: "Frames of spare time after each window, to drain a backlog.",
  },
  rateMbps: {
    schema: z.number().check(z.gte(0.001)),
    role: "gates",
    flag: "--rate <mbps>",
    wording: "The rate of links that give none, to size their guard bands.",
  },
  offload: {
    schema: z.boolean(),
    role: "gates",
    flag: "--offload",
    negation: "For taprio: run the lists in the kernel.",
    wording: "For taprio: run the lists in hardware. Default: on nodes with a profile.",
  },
  streams: {
    schema: z.boolean(),
    role: "streams",
    flag: "--streams",
    unstated: false,
    negation: "Gate lists only, whatever the schedule says.",
    wording: "Also export addresses, forwarding, launch times, policing and replication.",
  },
  vlan: {
    schema: vlanSchema,
    role: "streams",
    flag: "--vlan <1-4094>",
    unstated: 100,
    wording: "The VLAN of flows that give none.",
  },
  ...COMMON_DEVICE_FIELDS,
} as const satisfies SettingRows<Deployment>;

export const deploymentSchema = z.strictObject(shapeOf(DEPLOYMENT_FIELDS)) satisfies z.ZodMiniType<Deployment>;

export const streamFields = {
  destinationMac: optional(macSchema, "Default: a multicast address made from the flow's id."),
  sourceMac: optional(macSchema, "The talker's address. It tells apart flows with one destination and VLAN."),
  vlan: optional(vlanSchema, "The VLAN of its frames. Default: the deployment's."),
  priority: optional(prioritySchema, "The priority in its frames' VLAN tag. Default: that of its queue."),
};

/** Whether a problem or schedule says anything about the devices that it is to run on. */
export function namesDevices(source: {
  readonly deployment?: Deployment | undefined;
  readonly nodes: readonly { readonly device?: Device | undefined }[];
}): boolean {
  return source.deployment !== undefined || source.nodes.some(({ device }) => device !== undefined);
}
