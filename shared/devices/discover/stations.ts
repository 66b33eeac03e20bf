// Who is who: the devices that were read or heard of, each once, and each with an id.
import type { ProblemNode } from "../../model/problem.ts";
import { groupBy } from "../../support/group-by.ts";
import { quote } from "../../support/text.ts";
import type { Contact } from "./contact.ts";
import { type Identity, type Neighbour, nameFrom, type Report } from "./report.ts";

export interface Station {
  id: string;
  /** What the plant says of it. */
  node?: ProblemNode | undefined;
  readonly identity: Identity;
  /** Of one that was read. */
  readonly contact?: Contact;
  readonly report?: Report;
  /** Of one that was only heard of. */
  readonly managementAddresses: readonly string[];
}

export interface Stations {
  /** Those that were read come first. */
  readonly all: readonly Station[];
  readonly byNeighbour: ReadonlyMap<Neighbour, Station>;
  /** Addresses that lead to a device that an earlier one led to. */
  readonly repeats: ReadonlyMap<Contact, Station>;
}

const DEFAULT_NAME = /^(localhost\b|\(none\)$|unknown$)/i;
/** It leaves room in an id for a chassis and a count. */
const MOST_NAME_CHARACTERS = 60;

export function stationsOf(contacts: readonly Contact[], nodes: readonly ProblemNode[]): Stations {
  const read: Station[] = [];
  const repeats = new Map<Contact, Station>();
  for (const contact of contacts) {
    const { report, node } = contact;
    if (!report) continue;
    const twin = read.find((station) => station.report && isSameDevice(station.report, report));
    if (twin) repeats.set(contact, twin);
    else read.push({ id: "", node, identity: report, contact, report, managementAddresses: [] });
  }
  const byChassis = groupBy(read, ({ identity }) => identity.chassisId);
  const heard = new Map<string | undefined, Station>();
  const byNeighbour = new Map<Neighbour, Station>();
  for (const neighbour of read.flatMap(({ report }) => report?.ports ?? []).flatMap((port) => port.neighbours)) {
    const { chassisId, managementAddresses } = neighbour;
    const namesakes = (chassisId !== undefined && byChassis.get(chassisId)) || [];
    const known =
      namesakes.find((station) => hasPortId(station, neighbour.portId)) ??
      namesakes.at(0) ??
      byChassis.get(undefined)?.find((station) => seemsToBe(station, neighbour));
    const key = chassisId ?? neighbour.systemName ?? neighbour.portId;
    if (!known && !heard.has(key)) heard.set(key, { id: "", identity: neighbour, managementAddresses });
    byNeighbour.set(neighbour, known ?? (heard.get(key) as Station));
  }
  const all = [...read, ...heard.values()];
  findInPlant(all, nodes, contacts);
  giveIds(all, nodes);
  return { all, byNeighbour, repeats };
}

/** A device that calls itself by another node's id is not believed: its address may be in the wrong row. */
export function unlessMistaken(contact: Contact, nodes: readonly ProblemNode[]): Contact {
  const { report, node } = contact;
  if (!report || !node) return contact;
  const names = namesOf(report).map((name) => name?.toLowerCase());
  const meant = nodes.filter(({ id }) => names.includes(id.toLowerCase()));
  if (meant.length === 0 || meant.includes(node)) return contact;
  const fault = `it calls itself ${quote(meant[0].id)}, which is another node. Correct the address, or the device's name`;
  return { ...contact, report: undefined, fault };
}

/** Devices from one image can share a chassis id, but not the addresses of their ports. */
function isSameDevice(one: Report, other: Report): boolean {
  if (one.chassisId === undefined || one.chassisId !== other.chassisId || one.systemName !== other.systemName)
    return false;
  const [own, others] = [one, other].map(({ ports }) => new Set(ports.flatMap(({ ids }) => ids.filter(isMac))));
  return own.size === 0 || others.size === 0 || [...own].some((id) => others.has(id));
}

function isMac(id: string | undefined): boolean {
  return /^[\da-f]{2}(:[\da-f]{2}){5}$/.test(id ?? "") && id !== "00:00:00:00:00:00";
}

function hasPortId({ report }: Station, id: string | undefined): boolean {
  return id !== undefined && Boolean(report?.ports.some(({ ids }) => ids.includes(id)));
}

/** For a device that does not tell its own chassis id. */
function seemsToBe(station: Station, neighbour: Neighbour): boolean {
  if ([neighbour.chassisId, neighbour.portId].some((id) => isMac(id) && hasPortId(station, id))) return true;
  const own = [station.node?.id, station.contact?.parsed.host];
  return [...neighbour.managementAddresses, ...namesOf(neighbour)].some((name) => name && own.includes(name));
}

/** Without its domain, and whole. */
function namesOf({ systemName }: Identity): (string | undefined)[] {
  const name = DEFAULT_NAME.test(systemName ?? "") ? undefined : systemName;
  return [name?.replace(/^([a-z\d][\w-]*)(\.[a-z][\w-]*)+\.?$/i, "$1"), name];
}

function nameByChassis({ systemName = "node", chassisId = "" }: Identity): string {
  const parts = [systemName.split(".")[0], chassisId.replaceAll(":", "")];
  return parts.map((part) => part.slice(0, MOST_NAME_CHARACTERS).replace(/\p{Cs}/u, "")).join("-");
}

/** Rank by rank, offers each station that still lacks something those of its names that no rival has. */
function offerNames(
  stations: readonly Station[],
  ranked: (station: Station) => readonly (string | undefined)[],
  takes: (station: Station, name: string) => boolean,
): void {
  let left = stations.map((station) => ({ station, names: ranked(station) }));
  for (let rank = 0; left.some(({ names }) => rank < names.length); rank++) {
    const rivals = groupBy(left, ({ names }) => names[rank]?.toLowerCase());
    left = left.filter(({ station, names: { [rank]: name } }) => {
      return !(name && rivals.get(name.toLowerCase())?.length === 1 && takes(station, name));
    });
  }
}

/** A station that was only heard of is the node whose id or host it goes by. */
function findInPlant(stations: readonly Station[], nodes: readonly ProblemNode[], contacts: readonly Contact[]): void {
  const taken = new Set(stations.map(({ node }) => node));
  const hosts = contacts.flatMap(({ parsed, node }) => (node ? [{ name: parsed.host, node }] : []));
  const known = groupBy([...nodes.map((node) => ({ name: node.id, node })), ...hosts], ({ name }) =>
    name.toLowerCase(),
  );
  offerNames(
    stations.filter(({ node }) => !node),
    ({ identity, managementAddresses }) => [nameByChassis(identity), ...namesOf(identity), ...managementAddresses],
    (station, name) => {
      const meant = new Set(known.get(name.toLowerCase())?.map(({ node }) => node));
      const [node] = meant;
      if (meant.size !== 1 || taken.has(node)) return false;
      station.node = node;
      taken.add(node);
      return true;
    },
  );
}

function giveIds(stations: readonly Station[], nodes: readonly ProblemNode[]): void {
  const taken = new Set(nodes.map(({ id }) => id));
  const takes = (station: Station, id: string): boolean => {
    if (taken.has(id)) return false;
    station.id = id;
    taken.add(id);
    return true;
  };
  for (const station of stations) station.id = station.node?.id ?? "";
  const unnamed = (): Station[] => stations.filter(({ id }) => id === "");
  const ranked = ({ identity, contact }: Station): (string | undefined)[] => [
    ...namesOf(identity),
    nameFrom(contact?.parsed.host),
    nameByChassis(identity),
  ];
  offerNames(unnamed(), ranked, takes);
  let count = 0;
  for (const station of unnamed()) while (!takes(station, `${nameByChassis(station.identity)}-${++count}`));
}
