import type { Deployment } from "../../model/deployment.ts";
import { DEVICE_FIELDS, type DeviceSettings, type Policing } from "../../model/device.ts";
import type { Network, Node } from "../../model/network.ts";
import { PROFILES, type Profile } from "../../model/profiles.ts";
import { type ResolvedSchedule, resolveSchedule } from "../../model/resolve.ts";
import type { Schedule } from "../../model/schedule.ts";
import { bytesToNs } from "../../model/timing.ts";
import { MAX_UINT32 } from "../../support/arithmetic.ts";
import { stated } from "../../support/stated.ts";
import { type Classes, classesOf, queuePriorities } from "./classes.ts";

/** What a file format means for the configuration that it carries. */
export interface Target {
  /** What it can carry, as the limits of one more device. */
  readonly limits?: (rateMbps: () => number) => DeviceSettings;
  /**
   * It configures Linux, which has no 802.1CB, and does the rest with timers unless it is offloaded. Where a format
   * does not say, each node's `address` does.
   */
  readonly isLinux?: boolean;
  /** Its lists are only compared, so they need not hold frames. */
  readonly ignoresHolds?: boolean;
}

/** A node's hardware, with all settings applied. Its limits depend on the port: see `portLimits`. */
export interface Hardware {
  readonly node: Node;
  /** The format's, or that of the node's address. */
  readonly target: Target;
  readonly profile: Profile | undefined;
  readonly classes: Classes;
  /** Linux hands the lists to the hardware, or runs them with timers. Neither, in other formats. */
  readonly runsIn: "hardware" | "kernel" | undefined;
  readonly overrunsGate: boolean;
  readonly gateCycleNs: number | undefined;
  /** As exported: `none` unless the whole configuration is. */
  readonly policing: Policing;
  readonly hasLaunchTime: boolean;
  /** It is left without policing or launch times, because the margin is too small for the kernel's timers. */
  readonly lacksMargin: boolean;
  readonly bridgeName: string;
  readonly componentName: string;
  /** Its own settings over those for all nodes, each over its profile. */
  readonly device: DeviceSettings;
}

/** A network's devices, with all that decides their gate lists. */
export interface Devices {
  readonly network: Network;
  readonly schedule: Pick<Schedule, "cycleNs" | "links">;
  readonly settings: Deployment;
  readonly target: Target;
  /** By queue. */
  readonly priorities: readonly number[];
  readonly hardwareOf: (node: Node) => Hardware;
}

/** A schedule, and all that decides how it is exported. */
export interface DeployedSchedule extends ResolvedSchedule, Devices {
  readonly schedule: Schedule;
}

/** tc builds a request of at most 1,024 bytes, and sends it even when entries did not fit. */
export const TC_MAX_ENTRIES = 30;
/** The kernel refuses an interval that cannot hold the shortest Ethernet frame. */
const KERNEL_MIN_INTERVAL_BYTES = 60;

export const LINUX: Target = {
  isLinux: true,
  limits: (rateMbps) => ({
    maxEntries: TC_MAX_ENTRIES,
    minIntervalNs: bytesToNs(KERNEL_MIN_INTERVAL_BYTES, rateMbps()),
    maxCycleNs: 2 ** 31 - 1,
  }),
};

/** An interval is a 32-bit leaf. */
export const YANG: Target = { isLinux: false, limits: () => ({ maxIntervalNs: MAX_UINT32 }) };

/** How the node is configured, if its address says so. */
export function addressedTarget({ definition: { device } }: Node): Target | undefined {
  return device?.address === undefined ? undefined : device.address.startsWith("ssh:") ? LINUX : YANG;
}

/** With less, the kernel's timers would drop frames that are on time. */
export const KERNEL_MARGIN_NS = 100_000;

/** `schedule` must have passed the verifier. `options` replace the settings that it carries. */
export function resolveDeployed(schedule: Schedule, options: Deployment = {}, target: Target = {}): DeployedSchedule {
  const settings = { ...schedule.deployment, ...stated(options) };
  return withSettings({ ...resolveSchedule(schedule), schedule, target }, settings);
}

export function withSettings<Base extends Pick<Devices, "network" | "schedule" | "target">>(
  base: Base,
  settings: Deployment,
): Base & Devices {
  const known = new Map<Node, Hardware>();
  const hardwareOf = (node: Node): Hardware => {
    const hardware = known.get(node) ?? resolveHardware(node, deployed);
    known.set(node, hardware);
    return hardware;
  };
  const deployed = { ...base, settings, priorities: queuePriorities(settings, base.network.waitQueues), hardwareOf };
  return deployed;
}

/** The node's own settings and those for all nodes, each over its profile. */
export function deviceLayers(node: Node, settings: Deployment, rateMbps?: () => number): DeviceSettings[] {
  const own = node.definition.device ?? {};
  const over = (device: DeviceSettings, profile: Profile | undefined): DeviceSettings => ({
    ...profile?.settings,
    ...(rateMbps && profile?.atRate?.(rateMbps())),
    ...stated(device),
  });
  const profile = profileOf(node, settings);
  return own.profile ? [over(own, profile), settings] : [own, over(settings, profile)];
}

function profileOf(node: Node, settings: Deployment): Profile | undefined {
  const name = node.definition.device?.profile ?? settings.profile;
  return name && PROFILES[name];
}

function resolveHardware(node: Node, { settings, target: format, priorities, network }: Devices): Hardware {
  const target = format.isLinux === undefined ? (addressedTarget(node) ?? format) : format;
  const [own, common] = deviceLayers(node, settings);
  const device = { ...common, ...stated(own) };
  const profile = profileOf(node, settings);
  const isOffloaded = settings.offload ?? profile !== undefined;
  const runsIn = target.isLinux ? (isOffloaded ? "hardware" : "kernel") : undefined;
  const isUnsaid = (node.isSwitch ? device.policing : device.launchTime) === undefined;
  const { streams = false } = settings;
  const lacksMargin = streams && isUnsaid && runsIn === "kernel" && network.marginNs < KERNEL_MARGIN_NS;
  const hasStreamGates = target.isLinux || hasStreamModules(device);
  const judges = node.cutThroughBytes === undefined ? "frame-end" : "frame-start";
  const policing = device.policing ?? (hasStreamGates ? judges : "none");
  const needsLaunchTime = streams || (profile?.opensOnce === true && runsIn !== "kernel");
  const queues = Math.min(...[own, common].map((layer) => layer.queues ?? DEVICE_FIELDS.queues.unstated));
  const { bridgeName = DEVICE_FIELDS.bridgeName.unstated, componentName = bridgeName } = device;
  return {
    node,
    target,
    profile,
    classes: classesOf(node, priorities, queues, device.priorityMap),
    runsIn,
    overrunsGate: device.overrunsGate ?? false,
    gateCycleNs: device.gateCycleNs,
    policing: node.isSwitch && streams && !lacksMargin ? policing : "none",
    hasLaunchTime: !node.isSwitch && needsLaunchTime && !lacksMargin && device.launchTime !== false,
    lacksMargin,
    bridgeName,
    componentName,
    device,
  };
}

/** The drafts of 2018 and 2020 come without modules for 802.1Qci and 802.1CB. */
export function hasStreamModules({ yangRevision = "2023" }: Pick<DeviceSettings, "yangRevision">): boolean {
  return yangRevision === "2023";
}
