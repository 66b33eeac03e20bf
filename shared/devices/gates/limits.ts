import { DEPLOYMENT_FIELDS } from "../../model/deployment.ts";
import { attempt, InputError, type InputErrorCode, type InputFault } from "../../model/errors.ts";
import type { Link } from "../../model/network.ts";
import { bytesToNs } from "../../model/timing.ts";
import { lcm, roundDown, roundUp } from "../../support/arithmetic.ts";
import { formatNs, quote } from "../../support/text.ts";
import { type DeployedSchedule, type Devices, deviceLayers } from "./deployed.ts";

/** All that one port's list must respect. Intervals, the guard band and the lookahead are whole ticks. */
export interface PortLimits {
  readonly maxEntries: number;
  readonly maxTotalEntries: number;
  readonly tickNs: number;
  readonly minIntervalNs: number;
  readonly maxIntervalNs: number;
  readonly maxCycleNs: number;
  readonly guardBandNs: number;
  readonly lookaheadNs: number;
  /** A gate that is open at time 0 stays open for so long. */
  readonly firstOpeningNs: number;
  /** Of the longest best-effort frame. 0 where the link's rate is unknown. */
  readonly fullFrameNs: number;
}

/** A full VLAN-tagged frame, from preamble through inter-frame gap. */
export const FULL_FRAME_BYTES = DEPLOYMENT_FIELDS.bestEffortBytes.unstated;
/** The longest PTP message in common use, on the wire. */
export const PTP_BYTES = 130;
/** A port without scheduled frames has one long entry, which suits any rate that is left unsaid. */
const IDLE_RATE_MBPS = 1000;

/** The planner asks for them again and again. */
const knownLimits = new WeakMap<Devices, PortLimits[]>();

type NumericLimit = Extract<keyof PortLimits, keyof DeployedSchedule["settings"]> | "lookaheadBytes";

export function portError(link: Link, fault: string, fix: string, code: InputErrorCode = "device-limit"): InputError {
  return new InputError({ code, place: `node ${quote(link.from.id)}, port ${quote(link.port)}`, fault, fix });
}

/** A limit is passed by `excess`, in its own unit. */
export class LimitError extends InputError {
  readonly excess: number;

  constructor(fault: InputFault, excess: number) {
    super(fault);
    this.excess = excess;
  }
}

/** A port, or a table that ports share, needs `excess` more entries. */
export class EntriesError extends LimitError {}

/** Whether a guard band is to be sized on a link whose rate nobody gave. */
export function lacksRate({ timedFlows, settings }: DeployedSchedule): boolean {
  if (settings.rateMbps !== undefined || settings.guardBandBytes === 0) return false;
  return timedFlows.some(({ route }) => route.links.some((link) => link.rateMbps === undefined));
}

/** Whether a port's list depends on a rate that only the export will be given, and no floor needs it sooner. */
export function isLeftToExport(devices: Devices, link: Link): boolean {
  const { rateMbps = link.rateMbps, minBestEffortPercent } = devices.settings;
  if (rateMbps !== undefined || minBestEffortPercent) return false;
  return attempt(() => portLimits(devices, link, false)) instanceof InputError;
}

/** The strictest of the node's, the deployment's and the format's limits. */
export function portLimits(devices: Devices, link: Link, isIdle: boolean): PortLimits {
  const known = knownLimits.get(devices) ?? [];
  knownLimits.set(devices, known);
  return (known[2 * link.index + Number(isIdle)] ??= strictestLimits(devices, link, isIdle));
}

function strictestLimits(deployed: Devices, link: Link, isIdle: boolean): PortLimits {
  const { settings } = deployed;
  const { target, profile, overrunsGate } = deployed.hardwareOf(link.from);
  const knownRate = link.rateMbps ?? settings.rateMbps ?? (isIdle ? IDLE_RATE_MBPS : undefined);
  const rateMbps = (): number => {
    if (knownRate !== undefined) return knownRate;
    throw portError(link, "its gate list depends on the link's rate, and none is given", "Give one with `rateMbps`.");
  };
  const devices = [...deviceLayers(link.from, settings, rateMbps), target.limits?.(rateMbps) ?? {}];
  const given = (field: NumericLimit): number[] => devices.flatMap((device) => device[field] ?? []);
  const tickNs = given("tickNs").reduce(lcm, 1);
  const linkTimeNs = (bytes: number): number => (bytes === 0 ? 0 : roundUp(bytesToNs(bytes, rateMbps()), tickNs));
  const minIntervalNs = roundUp(Math.max(1, ...given("minIntervalNs")), tickNs);
  const maxIntervalNs = roundDown(Math.min(...given("maxIntervalNs")), tickNs);
  if (maxIntervalNs < 2 * minIntervalNs) {
    const fault = `its longest interval, ${formatNs(maxIntervalNs)}, is less than twice its shortest, ${formatNs(minIntervalNs)}`;
    throw portError(link, fault, "Check the device's intervals and tick.");
  }
  const { bestEffortBytes = FULL_FRAME_BYTES, guardBandBytes = bestEffortBytes } = settings;
  const neededBytes = overrunsGate ? bestEffortBytes + (profile?.extraGuardBytes ?? 0) : 0;
  const guardBandNs = linkTimeNs(Math.max(guardBandBytes, neededBytes));
  const lookaheadNs = linkTimeNs(Math.max(0, ...given("lookaheadBytes")));
  return {
    maxEntries: Math.min(...given("maxEntries")),
    maxTotalEntries: Math.min(...given("maxTotalEntries")),
    maxCycleNs: Math.min(...given("maxCycleNs")),
    tickNs,
    minIntervalNs,
    maxIntervalNs,
    guardBandNs: guardBandNs === 0 ? 0 : Math.max(guardBandNs, minIntervalNs),
    lookaheadNs,
    firstOpeningNs: profile?.sizesByShortestOpening ? lookaheadNs : 0,
    fullFrameNs: knownRate === undefined ? 0 : bytesToNs(bestEffortBytes, knownRate),
  };
}
