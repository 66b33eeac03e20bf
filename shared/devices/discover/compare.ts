// A plant's cables against those that were found.
import { type Cable, cablesOf } from "../../model/cables.ts";
import type { Problem } from "../../model/problem.ts";
import { groupBy } from "../../support/group-by.ts";
import type { Port } from "./report.ts";
import type { End, FindingKind } from "./result.ts";
import type { Station } from "./stations.ts";
import { type FoundCable, namesOf, plugName, ratesMbpsOf, SEGMENT_CAUSE, type Wiring } from "./wiring.ts";

/** What became of one of the plant's cables. */
export interface Outcome {
  readonly links: Cable;
  readonly ends: readonly End[];
  readonly findings: { kind: FindingKind; cause: string }[];
  /** A cable between its nodes, turned the same way. */
  found?: FoundCable;
  /** This very cable is known to carry nothing. */
  isDead?: boolean;
  /** A port of it has a cable to another node. */
  isDisplaced?: boolean;
}

/** A cable as one of its nodes sees it: `turned` starts at that node. */
interface View {
  readonly cable: FoundCable;
  readonly turned: FoundCable;
}

/** What the node at one end of a cable that was not found knows about it. */
interface Side {
  readonly end: End;
  readonly isRead: boolean;
  /** The port that the plant names, and the cable that is in it. */
  readonly port: Port | undefined;
  readonly occupant: View | undefined;
  /** Cables to a neighbour that may be the far node under another name. */
  readonly strangers: readonly View[];
  /** Ports that may have a link, and no known cable. */
  readonly silent: readonly Port[];
  readonly isShared: boolean;
}

/** It may be down for maintenance. */
const STAYS_DOWN =
  "the plant has it or its node as down. That stays until you clear the mark, or add the link or node as up";

export class Comparison {
  readonly outcomes: readonly Outcome[];
  /** The cables that were found, and that stand for none of the plant's. */
  readonly extra: Set<FoundCable>;
  /** Those of them that a finding names already. */
  readonly named = new Set<FoundCable>();
  private readonly plant: Problem;
  private readonly wiring: Wiring;
  private readonly stationById: ReadonlyMap<string, Station>;
  private readonly downNodes: ReadonlySet<string>;
  private readonly cablesAt: ReadonlyMap<string, View[]>;

  constructor(plant: Problem, stations: readonly Station[], wiring: Wiring) {
    this.plant = plant;
    this.wiring = wiring;
    this.stationById = new Map(stations.map((station) => [station.id, station]));
    this.downNodes = new Set(plant.nodes.flatMap(({ id, down }) => (down ? id : [])));
    this.extra = new Set(wiring.cables);
    const bothWays = wiring.cables.flatMap((cable) => [
      { cable, turned: cable },
      { cable, turned: [cable[1], cable[0]] as const },
    ]);
    this.cablesAt = groupBy(bothWays, ({ turned }) => turned[0].station.id);
    this.outcomes = cablesOf(plant.links).map((links) => ({ links, ends: endsOf(links), findings: [] }));

    // Those that say the most about themselves choose first.
    const rankOf = (one: Outcome): number => 2 * Number(isUnnamed(one)) + Number(this.isDown(one));
    const ranked = this.outcomes.toSorted((one, other) => rankOf(one) - rankOf(other));
    const hasPorts = ({ ends }: Outcome, cable: FoundCable): boolean =>
      ends.every(({ port }, at) => port === undefined || port === (cable[at].name ?? port));
    const hasRate = (one: Outcome, cable: FoundCable): boolean => this.otherRatesMbps(one, portsOf(cable)).length === 0;
    for (const one of ranked)
      this.claim(one, (cable) => hasPorts(one, cable) && (!isUnnamed(one) || hasRate(one, cable)));
    for (const one of ranked) this.claim(one, (cable) => hasPorts(one, cable));
    for (const one of ranked) {
      if (this.claim(one, () => true))
        one.findings.push({ kind: "wrong-port", cause: `it joins ${joined(one.found)}` });
    }
    for (const one of ranked) {
      if (!one.found) this.judgeUnseen(one);
      else if (this.isDown(one)) one.findings.push({ kind: "alive", cause: STAYS_DOWN });
      if (one.found) this.judgeRate(one, portsOf(one.found));
    }
  }

  isDown({ links, ends }: Outcome): boolean {
    return links.every(({ down }) => down) || ends.some(({ node }) => this.downNodes.has(node));
  }

  /** Gives it a free cable between its two nodes. */
  private claim(outcome: Outcome, fits: (cable: FoundCable) => boolean): boolean {
    if (outcome.found) return false;
    const [near, far] = outcome.ends;
    const match = this.cablesAt
      .get(near.node)
      ?.find(({ cable, turned }) => this.extra.has(cable) && turned[1].station.id === far.node && fits(turned));
    outcome.found = match?.turned;
    return match !== undefined && this.extra.delete(match.cable);
  }

  private otherRatesMbps({ links }: Outcome, ports: readonly (Port | undefined)[]): number[] {
    const plannedMbps = links.map(({ rateMbps = this.plant.defaults?.rateMbps }) => rateMbps);
    return ratesMbpsOf(ports).filter((mbps) => plannedMbps.some((planned) => (planned ?? mbps) !== mbps));
  }

  private judgeRate(outcome: Outcome, ports: readonly (Port | undefined)[]): void {
    const [mbps] = this.otherRatesMbps(outcome, ports);
    const plannedMbps = outcome.links[0].rateMbps ?? this.plant.defaults?.rateMbps;
    if (mbps) outcome.findings.push({ kind: "speed", cause: `it runs at ${mbps} Mbit/s, not ${plannedMbps}` });
  }

  /** No cable was found between its nodes. That alone does not make it dead. */
  private judgeUnseen(outcome: Outcome): void {
    const note = (kind: FindingKind, cause: string): void => void outcome.findings.push({ kind, cause });
    const missing = (cause: string): void => {
      if (this.isDown(outcome)) return;
      outcome.isDead = !this.hasLookalike(outcome);
      note("missing", outcome.isDead ? cause : "one of these parallel cables is, and only port names would tell which");
    };
    const sides = outcome.ends.map((end, at) => this.sideOf(end, outcome.ends[1 - at]));
    const read = sides.filter(({ isRead }) => isRead);
    const ports = sides.map(({ port }) => port);

    const displaced = sides.find(({ occupant, strangers }) => occupant && !strangers.includes(occupant))?.occupant;
    if (displaced) {
      outcome.isDisplaced = true;
      this.named.add(displaced.cable);
      return note("wrong-port", namesOf(displaced.turned).join(" leads to "));
    }
    if (read.length === 0) return note("unjudged", "neither end was read");
    const unlinked = read.find(({ port }) => port?.hasLink === false);
    if (unlinked) return missing(`${endName(unlinked.end)} has no link`);
    if (sides.some(({ isShared }) => isShared)) return note("shared", SEGMENT_CAUSE);

    // Where its port has no name or is not there, it could be in any.
    const strangers = sides.flatMap((side) => side.strangers);
    const isFull = read.some(({ port, silent }) => !port && silent.length === 0);
    const wouldBeHeard =
      read.length === 2 && read.every(({ port, silent }) => !port && silent.every((one) => one.runsLldp));
    const lacking = read.find(({ end, port }) => end.port !== undefined && !port);
    const absence = lacking && `there is no port ${endName(lacking.end)}`;
    if (strangers.length === 0 && (isFull || wouldBeHeard))
      return missing(absence ?? "no port with a link leads there");
    if (absence) return note("wrong-port", absence);

    this.judgeRate(outcome, ports);
    if (strangers.length > 0) {
      const { cable, turned } = strangers.find((one) => this.extra.has(one.cable)) ?? strangers[0];
      this.extra.delete(cable);
      const cause = `${namesOf(turned).join(" leads to ")}, which is not in the plant`;
      return note("unjudged", `${cause}. If it is the same node, give it that id or an address`);
    }
    const lead = ports.some((port) => port?.hasLink) ? "the link is up" : "it may be on a port";
    note("unjudged", `${lead}, but LLDP hears nothing there`);
  }

  private sideOf(end: End, far: End): Side {
    const report = this.stationById.get(end.node)?.report;
    const cables = this.cablesAt.get(end.node) ?? [];
    const port = report?.ports.find(({ name }) => name === end.port);
    const occupant = cables.find(({ turned }) => end.port !== undefined && turned[0].name === end.port);
    const isAnonymous = this.stationById.get(far.node)?.identity.chassisId === undefined;
    const possible = port ? cables.filter((one) => one === occupant) : cables;
    const cabled = new Set(cables.map(({ turned }) => turned[0].port));
    return {
      end,
      isRead: report !== undefined,
      port,
      occupant,
      strangers: possible.filter(({ turned }) => isAnonymous && !turned[1].station.node),
      silent: (report?.ports ?? []).filter(
        (one) => one.hasLink !== false && !cabled.has(one) && !this.wiring.outside.has(one),
      ),
      isShared: this.wiring.segments.some((plugs) =>
        port
          ? plugs.some((plug) => plug.port === port)
          : [end, far].every(({ node }) => plugs.some(({ station }) => station.id === node)),
      ),
    };
  }

  /** Whether it could as well be the cable that another one was given. */
  private hasLookalike(outcome: Outcome): boolean {
    const isBeside = (other: Outcome): boolean =>
      other.ends.every(({ node }) => outcome.ends.some((end) => end.node === node));
    return isUnnamed(outcome) && this.outcomes.some((other) => other.found && isUnnamed(other) && isBeside(other));
  }
}

/** The way back of two one-way links may name a port that the way there does not. */
function endsOf([{ from, to, fromPort, toPort }, back]: Cable): End[] {
  return [
    { node: from, port: fromPort ?? back?.toPort },
    { node: to, port: toPort ?? back?.fromPort },
  ];
}

export function endName({ node, port }: End): string {
  return plugName(node, port);
}

function isUnnamed({ ends }: Outcome): boolean {
  return ends.every(({ port }) => port === undefined);
}

function portsOf(cable: FoundCable): (Port | undefined)[] {
  return cable.map(({ port }) => port);
}

function joined(cable: FoundCable | undefined): string {
  return namesOf(cable ?? []).join(" and ");
}
