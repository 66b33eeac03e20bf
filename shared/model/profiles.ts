import type { DeviceProfile, DeviceSettings } from "./device.ts";

/** The layout of YANG's map from priorities to classes. A `fixed` one cannot be set: priority n is class n. */
export type ClassTable = "by-priority" | "by-class" | "counted" | "leaves" | "fixed";

/** Where a device's NETCONF server differs from its revision of the modules. */
export interface NetconfStack {
  readonly classTable?: ClassTable;
  /** The parts of the whole configuration that it refuses, or stores and does not act on. */
  readonly lacks?: readonly ("forwarding" | "rings" | "policing" | "redundancy")[];
  /** All VLANs share database 1, whose entries name only the ports to forward to. */
  readonly hasOneDatabase?: true;
  /**
   * It reaches the chip through ports: stream gates stand in a component that is named after one, an identity names
   * an output port, and a filter must be enabled. Its store starts without a bridge. Gates take only these periods.
   */
  readonly policesByPort?: { readonly periodsNs: readonly [least: number, most: number] };
}

/** A device as its Linux driver or its NETCONF server has it. */
export interface Profile {
  /** What a user could also say, and can overrule. */
  readonly settings: DeviceSettings;
  /** More of the same, where it depends on the link's rate. */
  readonly atRate?: (rateMbps: number) => DeviceSettings;
  /** What its guard band needs beyond the longest best-effort frame. */
  readonly extraGuardBytes?: number;
  /** It drops frames that do not fit their class's shortest opening, and takes the piece at time 0 for one. */
  readonly sizesByShortestOpening?: true;
  /** Each gate opens once in a cycle, and not across its end. */
  readonly opensOnce?: true;
  /** How a running port takes a new list, if not at the base time. */
  readonly takesList?: "at-once" | "by-restart";
  /** A private flag of its driver that is on by default, and must be off. */
  readonly forbiddenFlag?: string;
  /** It sorts frames into classes by their tag only through a DCB table. */
  readonly needsPriorityMap?: true;
  readonly netconf?: NetconfStack;
  /** Its driver takes no lists from `tc`. */
  readonly lacksTaprio?: true;
  /** What whoever loads a list must know. */
  readonly needs: string;
}

/** A full frame as these switches count it, with room for their own latency. */
const STATIC_GUARD_BYTES = 1560;
/** Their drivers have no launch times, and no stream gates that work like the kernel's own. */
const GATES_ONLY = { policing: "none", launchTime: false } as const;

const LS1028A: Profile = {
  settings: { ...GATES_ONLY, maxEntries: 63, maxCycleNs: 1e9 },
  // An opening passes full frames if it is longer than 1,550 bytes and 35 ns.
  atRate: (rateMbps) => ({ lookaheadBytes: Math.max(STATIC_GUARD_BYTES, Math.ceil(1550 + (36 * rateMbps) / 8000)) }),
  sizesByShortestOpening: true,
  needs: "An ls1028a refuses a list while an earlier one waits for its base time.",
};
const NXP_APPLIES_LATE =
  "NXP's NETCONF server answers ok before it applies an edit, and also if that fails: look at the device's log.";

export const PROFILES: Record<DeviceProfile, Profile> = {
  ls1028a: LS1028A,
  am65: {
    settings: { ...GATES_ONLY, maxEntries: 64, overrunsGate: true },
    atRate: (rateMbps) => {
      // An entry holds a 14-bit count of bytes, or of half bytes below 1 Gbit/s.
      const tickNs = Math.ceil((rateMbps < 1000 ? 4000 : 8000) / rateMbps);
      return { tickNs, minIntervalNs: 16 * tickNs, maxIntervalNs: (2 ** 14 - 1) * tickNs };
    },
    extraGuardBytes: 272,
    takesList: "at-once",
    forbiddenFlag: "p0-rx-ptype-rrobin",
    needs:
      "An am65 needs p0-rx-ptype-rrobin off, which takes its ports down once. A new list takes effect in the next " +
      "cycle, and one with another cycle only after the old one is deleted.",
  },
  lan966x: {
    settings: {
      ...GATES_ONLY,
      // Half of the table of 256: the old lists stay in it until the new ones take over.
      maxTotalEntries: 128,
      minIntervalNs: 1000,
      maxCycleNs: 1e9 - 1,
      lookaheadBytes: STATIC_GUARD_BYTES,
    },
    needsPriorityMap: true,
    needs: "A lan966x keeps old and new lists in one table: let the base time pass before you load further ones.",
  },
  i225: {
    settings: { queues: 4, maxCycleNs: 1e9, policing: "none", launchTime: true },
    opensOnce: true,
    takesList: "by-restart",
    needs:
      "An i225 takes a list only after the old one is deleted, and at once. Its talkers must give each scheduled " +
      "frame a launch time.",
  },
  "nxp-netconf": {
    ...LS1028A,
    settings: { ...LS1028A.settings, supportedLeaves: true, maxStreamHandle: 175, maxStreamIndex: 2047 },
    netconf: { classTable: "fixed", lacks: ["forwarding", "redundancy"], policesByPort: { periodsNs: [5000, 1e9] } },
    needs: `${NXP_APPLIES_LATE} ${LS1028A.needs}`,
  },
  "nxp-netconf-tc": {
    // It cuts its tc command at 511 characters: up to 194 without the entries, and up to 28 for each.
    settings: { ...GATES_ONLY, supportedLeaves: true, maxEntries: 11, maxCycleNs: 1e9 },
    netconf: { classTable: "fixed", lacks: ["forwarding", "policing", "redundancy"] },
    needs: NXP_APPLIES_LATE,
  },
  stm32mp25: {
    // An entry holds 8 to 65,535 ticks of its clock of 125 MHz.
    settings: {
      ...GATES_ONLY,
      yangRevision: "2018",
      maxEntries: 64,
      tickNs: 8,
      minIntervalNs: 64,
      maxIntervalNs: 524_280,
    },
    netconf: { classTable: "leaves", lacks: ["rings", "policing", "redundancy"], hasOneDatabase: true },
    lacksTaprio: true,
    needs: "An stm32mp25 refuses a list for a port whose link is down.",
  },
};
