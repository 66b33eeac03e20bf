// From what each port hears to the cables that there are.
import type { ProblemLink } from "../../model/problem.ts";
import { groupBy } from "../../support/group-by.ts";
import { listIds } from "../../support/text.ts";
import type { Neighbour, Port } from "./report.ts";
import type { Station, Stations } from "./stations.ts";

export interface Plug {
  readonly station: Station;
  /** Of a station that was read. */
  readonly port: Port | undefined;
  name: string | undefined;
}

export type FoundCable = readonly [Plug, Plug];

export interface Wiring {
  readonly cables: readonly FoundCable[];
  /** Groups of more than two ports that hear each other. */
  readonly segments: readonly (readonly Plug[])[];
  /** Ports that carry no cable of the TSN network. */
  readonly outside: ReadonlySet<Port | undefined>;
  readonly warnings: readonly string[];
}

type Hearing = Map<Plug, Set<Plug>>;

export function plugName(node: string, port: string | undefined): string {
  return port === undefined ? node : `${node}:${port}`;
}

export function namesOf(plugs: readonly Plug[]): string[] {
  return plugs.map(({ station, name }) => plugName(station.id, name));
}

/** The different speeds that these ports state. */
export function ratesMbpsOf(ports: readonly (Port | undefined)[]): number[] {
  return [...new Set(ports.flatMap((port) => port?.rateMbps ?? []))];
}

/** A port that one of the `links` names belongs to the network, whatever its device says. */
export function wiringOf(stations: Stations, links: readonly ProblemLink[]): Wiring {
  const hearing = hearingOf(stations);
  const groups = groupsOf(hearing);
  const planned = new Set(
    links.flatMap((link) => [plugName(link.from, link.fromPort), plugName(link.to, link.toPort)]),
  );
  const outside = new Set<Port | undefined>();
  const unbridged: string[] = [];
  for (const { id, report } of stations.all) {
    if (!report?.ports.some(({ isBridged }) => isBridged)) continue;
    for (const port of report.ports.filter(({ isBridged }) => !isBridged)) {
      if (planned.has(plugName(id, port.name))) unbridged.push(plugName(id, port.name));
      else outside.add(port);
    }
  }
  // What only the switches' management ports lead to is a part of the management LAN, also where a host hears it.
  const stationsAt = (isAt: (port: Port) => boolean): Set<Station> =>
    new Set(
      groups
        .flatMap((group) => (group.some(({ port }) => port && isAt(port)) ? group : []))
        .map((plug) => plug.station),
    );
  const [beyond, within] = [stationsAt((port) => outside.has(port)), stationsAt((port) => port.isBridged)];
  const isOutside = ({ station, port }: Plug): boolean =>
    outside.has(port) || (!station.report && !station.node && beyond.has(station) && !within.has(station));
  const sorted = groupBy(groups, (group) => {
    if (group.some(isOutside)) return "management";
    return group.length > 2 ? "segment" : group[0].station === group[1].station ? "loop" : "cable";
  });
  const [management, segments, loops, pairs] = (["management", "segment", "loop", "cable"] as const).map(
    (kind) => sorted.get(kind) ?? [],
  );
  const managing = management.flat().filter(({ port }) => port);
  for (const { port } of managing) outside.add(port);
  const cables = pairs.map(([near, far]): FoundCable => [near, far]);
  dropRepeatedNames(cables.flat());

  const warnings = [
    ...(unbridged.length > 0 ? [`in the plant, but not in their switch's bridge: ${listIds(unbridged)}.`] : []),
    ...(managing.length > 0
      ? [`left out as the management LAN, which a switch has outside its bridge: ${listIds(namesOf(managing))}.`]
      : []),
    ...segments.map((plugs) => `no cable is taken between ${listIds(namesOf(plugs))}: ${SEGMENT_CAUSE}.`),
    ...loops.map((plugs) => `left out the cable ${namesOf(plugs).join(" - ")}, which returns to its own node.`),
    ...cables.flatMap((cable) => {
      const name = `the cable ${namesOf(cable).join(" - ")}`;
      const rates = ratesMbpsOf(cable.map(({ port }) => port));
      return [
        ...(cable[1].port && !hearing.has(cable[1]) ? [`${name} is seen from its first end only.`] : []),
        ...(rates.length > 1 ? [`the ends of ${name} state ${rates.join(" and ")} Mbit/s, so neither is taken.`] : []),
      ];
    }),
  ];
  return { cables, segments, outside, warnings };
}

export const SEGMENT_CAUSE =
  "more than two ports hear each other. A switch without LLDP joins them, or a cable was moved in the last minutes";

/** Whom each port hears. LLDP keeps an entry for minutes, so those of a port without a link do not count. */
function hearingOf({ all, byNeighbour }: Stations): Hearing {
  const plugs = new Map<Port | string, Plug>();
  const plugAt = (key: Port | string, plug: Plug): Plug => plugs.get(key) ?? (plugs.set(key, plug) && plug);
  const indexOf = new Map(all.map((station, index) => [station, index]));
  const sightings = all.flatMap((near) =>
    (near.report?.ports ?? []).flatMap((port) =>
      (port.hasLink === false ? [] : port.neighbours).map((neighbour) => {
        const far = byNeighbour.get(neighbour) as Station;
        const [from = 0, to = 0] = [indexOf.get(near), indexOf.get(far)];
        return { near, port, neighbour, far, from, to, farPort: portMeant(far, neighbour) };
      }),
    ),
  );
  const byDirection = groupBy(sightings, ({ from, to }) => `${from} ${to}`);
  const hearing: Hearing = new Map();
  for (const { near, port, neighbour, far, from, to, farPort: meant } of sightings) {
    // A port that its id does not reveal is the one that hears this one.
    const back = meant ? [] : (byDirection.get(`${to} ${from}`) ?? []).filter((one) => (one.farPort ?? port) === port);
    if (back.length > 1 && from > to) continue;
    const farPort = meant ?? (back.length === 1 ? back[0].port : undefined);
    if (farPort?.hasLink === false || farPort === port) continue;
    const key = farPort ?? JSON.stringify([to, neighbour.portId, neighbour.portDescription]);
    const name = farPort?.name ?? (far.report ? undefined : portNameOf(neighbour));
    const own = plugAt(port, { station: near, port, name: port.name });
    hearing.set(own, (hearing.get(own) ?? new Set<Plug>()).add(plugAt(key, { station: far, port: farPort, name })));
  }
  return hearing;
}

/** All ports of a switch may have one MAC address, and then differ only in their descriptions. */
function portMeant({ report }: Station, { portId, portDescription }: Neighbour): Port | undefined {
  const ports = report?.ports ?? [];
  const withId = ports.filter(({ ids }) => portId !== undefined && ids.includes(portId));
  if (withId.length === 1) return withId[0];
  return ports.find(({ name }) => name === portId) ?? ports.find(({ name }) => name === portDescription);
}

/** Where the id is an address or a mere index, the description often is the name. A sentence is none. */
function portNameOf({ portId, isPortIdText, portDescription = "" }: Neighbour): string | undefined {
  const described = /^\S+$/.test(portDescription) ? portDescription : undefined;
  if (!isPortIdText) return described;
  return /^\d*$/.test(portId ?? "") ? (described ?? portId) : portId;
}

/** The sets of ports that are joined. An entry is stale if the far port and another one hear each other instead. */
function groupsOf(hearing: Hearing): Plug[][] {
  const isMutual = (one: Plug, other: Plug): boolean => hearing.get(other)?.has(one) === true;
  const settled = new Set(
    [...hearing].flatMap(([near, fars]) => ([...fars].some((far) => isMutual(near, far)) ? near : [])),
  );
  const partners: Hearing = new Map();
  const join = (one: Plug, other: Plug): void =>
    void partners.set(one, (partners.get(one) ?? new Set<Plug>()).add(other));
  for (const [near, fars] of hearing) {
    for (const far of fars) {
      if (settled.has(far) && !isMutual(near, far)) continue;
      join(near, far);
      join(far, near);
    }
  }
  const groups: Plug[][] = [];
  for (const first of partners.keys()) {
    const group = new Set([first]);
    for (const plug of group) {
      for (const partner of partners.get(plug) ?? []) group.add(partner);
      partners.delete(plug);
    }
    groups.push([...group]);
  }
  return groups;
}

/** A description that two ports of a station share, such as "uplink", names neither. */
function dropRepeatedNames(plugs: readonly Plug[]): void {
  for (const alike of groupBy(plugs, ({ station, name }) => JSON.stringify([station.id, name])).values()) {
    if (alike.length > 1) for (const plug of alike) plug.name = undefined;
  }
}
