// The public types. They stand apart, since a program that uses them need not have those of Node.js.
import type { Change } from "../../model/change.ts";
import type { Problem } from "../../model/problem.ts";

export type FindingKind = "missing" | "extra" | "wrong-port" | "speed" | "alive" | "shared" | "unjudged";

export interface End {
  readonly node: string;
  readonly port: string | undefined;
}

/** A device that could not be read, or that runs no LLDP. */
export interface UnreadDevice {
  /** As it was given. */
  address: string;
  /** Its id, if a plant was given. */
  node?: string | undefined;
  /** A clause, such as `it refuses the login`. */
  cause: string;
}

/** A neighbour that tells its management addresses. They were not contacted. */
export interface HeardDevice {
  /** Its id. It is in the plant only if a cable leads to it. */
  node: string;
  /** IP addresses. */
  addresses: string[];
}

/** How the reading of the devices went. */
export interface Survey {
  /** How many devices were read. */
  readCount: number;
  /** Unless this is empty, the result may be incomplete. */
  unread: UnreadDevice[];
  /** Further devices that could be read. */
  heard: HeardDevice[];
  /** What was left out, or is in doubt. */
  warnings: string[];
}

/** The network as its devices tell it. */
export interface Discovery extends Survey {
  /** It lacks what no device tells, such as delays. */
  plant: Problem;
}

/** Something about one cable. */
export interface CableFinding {
  /** `alive` is marked down and works. `shared` has more than one neighbour on a port. */
  kind: FindingKind;
  /** Its nodes and ports as the plant has them, or for an `extra` one as they were found. */
  ends: readonly End[];
  /** Its id in the plant. */
  id?: string | undefined;
  /** The cable and the finding, in words. */
  message: string;
}

/** A plant held against its devices. */
export interface CableCheck extends Survey {
  /** How many of the plant's cables are as it says. */
  confirmedCount: number;
  /** A cable can have several. */
  differences: CableFinding[];
  /** Cables that may or may not be there. */
  unjudged: CableFinding[];
  /** Marks the dead cables down, for `add`. */
  change: Change;
}
