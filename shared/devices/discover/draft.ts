// The plant as it was found. It keeps what the user's own plant says and no device can tell.

import { DEVICE_FIELDS, type Device } from "../../model/device.ts";
import { isValid } from "../../model/first-issue.ts";
import { withLinkIds } from "../../model/link-ids.ts";
import type { Problem, ProblemLink, ProblemNode } from "../../model/problem.ts";
import { groupBy } from "../../support/group-by.ts";
import { stated } from "../../support/stated.ts";
import { listIds } from "../../support/text.ts";
import type { Comparison } from "./compare.ts";
import type { Port } from "./report.ts";
import type { Station } from "./stations.ts";
import { type FoundCable, plugName, ratesMbpsOf } from "./wiring.ts";

const PORT_LIMITS = ["maxEntries", "maxIntervalNs", "maxCycleNs", "queues"] as const;

export function draftOf(plant: Problem, stations: readonly Station[], { outcomes, extra }: Comparison): Problem {
  const kept = outcomes.flatMap(({ links, found, isDead, isDisplaced }) => {
    if (found) return links.map((link) => asFound(link, link === links[0] ? found : [found[1], found[0]]));
    return isDisplaced ? [] : links.map((link) => (isDead ? { ...link, down: true } : link));
  });
  const plugs = [...outcomes.flatMap(({ found = [] }) => found), ...[...extra].flat()];
  const cabled = new Set(plugs.flatMap(({ station, port }) => [station, port]));
  const nodes = new Map(plant.nodes.map((node) => [node.id, node]));
  for (const station of stations) {
    if (station.report || cabled.has(station))
      nodes.set(
        station.id,
        nodeOf(station, (port) => cabled.has(port)),
      );
  }
  return { ...plant, nodes: [...nodes.values()], links: withLinkIds([...kept, ...[...extra].map(linkOf)]) };
}

/** What the user should look at in the `draft` that was made from a `plant`. */
export function doubtsAbout(draft: Problem, plant: Problem, stations: readonly Station[]): string[] {
  const cablesAt = groupBy(
    draft.links.flatMap(({ from, to }) => [from, to]),
    (id) => id,
  );
  const known = new Set(plant.nodes.map(({ id }) => id));
  const lonely = draft.nodes.flatMap(({ id }) => (cablesAt.has(id) ? [] : id));
  const relays = draft.nodes.flatMap(({ id, kind }) =>
    kind === "host" && !known.has(id) && (cablesAt.get(id)?.length ?? 0) > 1 ? id : [],
  );
  const used = new Set(
    draft.links.flatMap((link) => [plugName(link.from, link.fromPort), plugName(link.to, link.toPort)]),
  );
  const silent = stations
    .flatMap(({ id, report }) =>
      (report?.ports ?? []).flatMap(({ name, isBridged, hasLink, neighbours }) =>
        isBridged && hasLink && neighbours.length === 0 ? plugName(id, name) : [],
      ),
    )
    .filter((plug) => !used.has(plug));
  return [
    silent.length > 0
      ? `these ports have a link, and hear no LLDP: ${listIds(silent, 50)}. Add their cables by hand.`
      : [],
    lonely.length > 0 ? `no cable is found at ${listIds(lonely)}. Add those to devices without LLDP by hand.` : [],
    relays.length > 0
      ? `taken for hosts, with several cables and no bridge: ${listIds(relays)}. If they forward, change their kind.`
      : [],
  ].flat();
}

/** Ends that disagree show that the plant's rate is not to be relied on. */
function asFound(link: ProblemLink, cable: FoundCable): ProblemLink {
  const { rateMbps: _rate, ...unrated } = link;
  return { ...(ratesMbpsOf(cable.map(({ port }) => port)).length > 1 ? unrated : link), ...linkOf(cable) };
}

function linkOf([from, to]: FoundCable): ProblemLink {
  const ratesMbps = ratesMbpsOf([from.port, to.port]);
  const rateMbps = ratesMbps.length === 1 ? ratesMbps[0] : undefined;
  return stated({ from: from.station.id, to: to.station.id, fromPort: from.name, toPort: to.name, rateMbps });
}

function nodeOf({ id, node, identity, report, contact }: Station, isCabled: (port: Port) => boolean): ProblemNode {
  const named: ProblemNode = node ?? { id, kind: identity.isSwitch ? "switch" : "host" };
  if (!report) return named;
  const fits = (field: string, value: unknown): boolean =>
    value !== undefined && isValid(DEVICE_FIELDS[field as keyof Device].schema, value);
  // A node has one set of limits, which must hold on each port that is in use.
  const limits = PORT_LIMITS.map((field) => {
    const told = report.ports.filter(isCabled).flatMap((port) => port.limits[field] || []);
    return [field, Math.min(...told)];
  });
  const numbers = report.ports.flatMap(({ name, number, isBridged }) =>
    isBridged && fits("portNumbers", { port: number }) ? [[name, number]] : [],
  );
  const portNumbers = numbers.length > 0 ? Object.fromEntries(numbers) : undefined;
  const told = { address: contact?.address, ...report.device, ...Object.fromEntries(limits), portNumbers };
  const device: Device = Object.fromEntries(Object.entries(told).filter(([field, value]) => fits(field, value)));
  return { ...named, device: { ...device, ...stated(named.device ?? {}) } };
}
