import type { InputError } from "../../model/errors.ts";
import { type Flow, flowError } from "../../model/flow.ts";
import type { Link } from "../../model/network.ts";
import { quote } from "../../support/text.ts";
import type { Devices, Hardware } from "./deployed.ts";
import { type PortLimits, portLimits } from "./limits.ts";
import type { Transmission } from "./transmissions.ts";

/** An egress port: its frames, and all that its list must respect. */
export interface Port extends PortLimits {
  readonly link: Link;
  readonly hardware: Hardware;
  readonly transmissions: readonly Transmission[];
  readonly marginNs: number;
  readonly guardCycleEnd: boolean;
  /** Time after each window in which a backlog drains. */
  readonly spareNs: number;
  readonly spareFrames: number;
  /** Launch times place its frames, and drop late ones. */
  readonly hasLaunchTime: boolean;
  /** Gates that never close, because launch times or the device leave no choice. */
  readonly standingGates: number;
  /** The gates that are open in every window: those of classes in which no frame is held here. */
  readonly windowGates: number;
  readonly hasHolds: boolean;
}

/** A port, with a cycle to try or to keep. */
export interface Cycle extends Port {
  readonly cycleNs: number;
}

export function portOf(deployed: Devices, link: Link, transmissions: readonly Transmission[], mayLaunch = true): Port {
  const hardware = deployed.hardwareOf(link.from);
  const { scheduledGates } = hardware.classes;
  const hasLaunchTime = hardware.hasLaunchTime && mayLaunch;
  const isProtected = link.from.isSwitch ? hardware.policing !== "none" : hasLaunchTime;
  const { streams, guardCycleEnd = false, spareFrames = streams && !isProtected ? 1 : 0 } = deployed.settings;
  const gatesOf = (some: readonly Transmission[]): number =>
    some.reduce((gates, transmission) => gates | gateOf(transmission, hardware), 0);
  const heldGates = gatesOf(transmissions.filter(({ queuedNs }) => queuedNs > 0));
  return {
    ...portLimits(deployed, link, transmissions.length === 0),
    link,
    hardware,
    transmissions,
    marginNs: deployed.network.marginNs,
    guardCycleEnd,
    // Any frame may be the one at the head of the queue, and blocks it until a window has room.
    spareNs: spareFrames * transmissions.reduce((most, { frameNs }) => Math.max(most, frameNs), 0),
    spareFrames,
    hasLaunchTime,
    standingGates: hasLaunchTime || hardware.profile?.opensOnce ? scheduledGates : 0,
    windowGates: gatesOf(transmissions) & ~heldGates,
    hasHolds: heldGates !== 0,
  };
}

/** A tag that does not select the flow's queue needs a switch that knows the flow. It matters only with `streams`. */
export function priorityFault(
  { node, classes, policing, runsIn }: Hardware,
  { id, definition }: Flow,
  priority: number,
): InputError | undefined {
  const { priority: tag = priority } = definition;
  if (policing !== "none" || runsIn === "kernel" || classes.classOf[tag] === classes.classOf[priority])
    return undefined;
  return flowError(
    id,
    `its priority ${tag} does not select its queue on ${quote(node.id)}, which has no stream gates to correct that`,
    `Give it priority ${priority}, or none.`,
  );
}

export function gateOf({ priority }: Transmission, { classes }: Hardware): number {
  return 1 << classes.classOf[priority];
}

/** For how long a gate must stay open for the port to start a frame. */
export function neededNs({ hardware, lookaheadNs }: Port, frameNs: number): number {
  return Math.max(hardware.overrunsGate ? 1 : frameNs, lookaheadNs);
}

/** How long before its start a transmission's window opens. A held frame leaves when its gate opens, so not early. */
export function leadNs({ queuedNs }: Transmission, { marginNs }: Port): number {
  return queuedNs > 0 ? 0 : marginNs;
}

/** How long after its start a transmission's window closes, without spare time. */
export function windowNs({ lengthNs, frameNs }: Transmission, { lookaheadNs, marginNs }: Port): number {
  return lengthNs + Math.max(0, lookaheadNs - frameNs) + marginNs;
}
