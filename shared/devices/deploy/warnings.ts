// What a deployment tells the user before it loads.
import type { Device } from "../../model/device.ts";
import type { Schedule } from "../../model/schedule.ts";
import { listIds, quote } from "../../support/text.ts";
import { hasConfiguration } from "../config/node-config.ts";
import { taprioExporter } from "../export/taprio.ts";
import { configurationWarnings } from "../export/warnings.ts";
import { yangXmlExporter } from "../export/yang.ts";
import { addressKey } from "../gates/addresses.ts";
import type { PlantClock } from "./clock.ts";
import type { Member } from "./fleet.ts";
import { nodeOf, type Stages } from "./stages.ts";

const MOST_NAMED = 30;

export interface Findings {
  readonly plan: Stages;
  readonly members: readonly Member[];
  readonly clock: PlantClock;
  /** Devices that run neither schedule, nor a stage between them. */
  readonly strangers: readonly string[];
  /** The stage to start with, from 0. */
  readonly first: number;
  readonly baseTimeNs: bigint;
}

export async function planWarnings({
  plan,
  members,
  clock,
  strangers,
  first,
  baseTimeNs,
}: Findings): Promise<string[]> {
  const after = plan.stages[plan.stages.length - 1];
  const timebase = { baseTimeNs, switchAtNs: baseTimeNs };
  const warnings = [...configurationWarnings(after, timebase), ...plan.warnings];
  for (const exporter of [yangXmlExporter, taprioExporter]) {
    const nodes = members
      .flatMap(({ id }) => nodeOf(after, id) ?? [])
      .filter(({ runsIn }) => (runsIn !== undefined) === exporter.isLinux);
    const warn = (message: string): void => void warnings.push(message);
    if (nodes.length > 0) await exporter.write({ ...after, nodes, timebase, running: undefined, warn });
  }
  const changing = members.filter(({ report }) => report.runs !== "new");
  const replaced = changing.filter(({ reading }) => reading?.baseTimesNs.length).map(({ id }) => id);
  const untimed = changing.filter(({ reading, isOffloaded }) => !reading?.clock || isOffloaded).map(({ id }) => id);
  const leftSwitches = plan.leftToDo.filter((id) => nodeOf(after, id)?.isSwitch);
  return [
    ...warnings,
    clock.isAssumed &&
      "No device tells its PTP time, so the switch-over goes by this computer's clock, taken as UTC. " +
        "If the grandmaster keeps another time, the lists start at the wrong moment, or never.",
    !clock.isAssumed &&
      untimed.length > 0 &&
      `The switch-over goes by the other devices' clocks: that of ${listIds(untimed)} cannot be read. On Linux, ` +
        "CLOCK_TAI must have its offset from UTC, or they are 37 s apart.",
    ...leftBehindWarnings(plan, members),
    ...members.flatMap((member) => streamWarnings(plan, member)),
    !plan.before &&
      replaced.length > 0 &&
      `The gate lists of ${listIds(replaced)} are replaced without steps for talkers. If they are those of another ` +
        "schedule, give that as `running`, or stop the flows that change.",
    strangers.length > 0 &&
      `What runs on ${listIds(strangers)} is neither schedule, so the steps for talkers may not be enough. ` +
        "Check `running`, `baseTimeNs` and the settings against those of the last deployment.",
    plan.before !== undefined &&
      leftSwitches.length > 0 &&
      `${listIds(leftSwitches)} must switch over at the same time, and cannot be loaded from here. ` +
        "Choose the time with `switchAtNs`, and first load an export with that time there.",
    first > 0 &&
      `An earlier deployment has made the switch-over, so its steps for talkers are due. This one goes on with stage ${first + 1}.`,
    ...changing.map(
      ({ id, reading }) =>
        reading?.noWayBack !== undefined &&
        `All or none cannot be promised: ${quote(id)} cannot take a change back, since ${reading.noWayBack}. It is loaded last.`,
    ),
  ].filter((warning) => warning !== false);
}

function leftBehindWarnings({ before, stages }: Stages, members: readonly Member[]): string[] {
  const after = stages[stages.length - 1];
  const parts = (before?.nodes ?? []).filter(hasConfiguration).flatMap(({ id, ports }) => {
    const node = nodeOf(after, id);
    if (!node) return id;
    const gone = ports.filter(({ name, gateList }) => gateList && !node.ports.some((port) => port.name === name));
    return members.some((member) => member.id === id) ? gone.map(({ name }) => `${id} ${name}`) : [];
  });
  if (parts.length === 0) return [];
  return [
    `No longer in the plant, and left as configured: ${listIds(parts, MOST_NAMED)}. Turn their gates off before they serve anything else.`,
  ];
}

function streamWarnings({ before, stages }: Stages, { id, reading }: Member): string[] {
  const [old, ...nodes] = [before, ...stages].map((one) => nodeOf(one, id));
  const bridge = nodes.at(-1)?.bridge;
  if (!bridge) {
    const hadStreams = reading?.hasStreams || (old?.bridge !== undefined && old.rules.length > 0);
    const left = "has streams set up, which stay as they are without `streams`. Their gates drop frames that move.";
    return hadStreams && nodes.at(-1)?.isSwitch ? [`${quote(id)} ${left}`] : [];
  }
  const known = new Set([old, ...nodes].flatMap((node) => node?.bridge?.forwarding.map(addressKey) ?? []));
  const stray = (reading?.forwarded ?? [])
    .filter(({ vlan }) => vlan !== bridge.defaultVlan)
    .map(addressKey)
    .filter((key) => !known.has(key));
  const words = "that look like those of streams that are gone. They stay, since they may be yours";
  return stray.length > 0 ? [`${quote(id)} has forwarding entries ${words}: ${listIds(stray)}.`] : [];
}

/** Where a device says of itself something else than the plant does. */
export function factWarnings({ nodes }: Schedule, facts: ReadonlyMap<string, Device>): string[] {
  return nodes.flatMap(({ id, device: stated = {} }) => {
    const { yangRevision, portNumbers = {} } = facts.get(id) ?? {};
    const numbers = new Map(Object.entries(stated.portNumbers ?? {}));
    const claims = [
      ["YANG revision", yangRevision, stated.yangRevision] as const,
      ...Object.entries(portNumbers).map(
        ([port, number]) => [`port ${quote(port)} as number`, number, numbers.get(port)] as const,
      ),
    ];
    return claims.flatMap(([what, told, own]) =>
      told && own && told !== own
        ? `${quote(id)} has ${what} ${told}, and not ${own}. It is configured for ${told}.`
        : [],
    );
  });
}
