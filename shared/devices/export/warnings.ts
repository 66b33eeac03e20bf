// What to read before a configuration goes to the devices, whatever its format.
import { attempt, InputError } from "../../model/errors.ts";
import type { Schedule } from "../../model/schedule.ts";
import { formatNs, listIds } from "../../support/text.ts";
import type { Configuration } from "../config/index.ts";
import { buildStreams } from "../config/streams.ts";
import { type DeployedSchedule, withSettings } from "../gates/deployed.ts";
import type { GateList } from "../gates/lists.ts";
import { commonMultiple, type Timebase } from "../gates/timebase.ts";
import { controlClassWarnings, listWarnings, NO_MARGIN } from "../gates/warnings.ts";

export function configurationWarnings(
  { deployed, lists }: Configuration,
  timebase: Timebase,
  isForReading = false,
): string[] {
  return [
    ...leftOutWarnings(deployed.schedule),
    ...listWarnings(deployed, lists),
    ...phaseWarnings(deployed, timebase),
    ...(isForReading ? [] : [...controlClassWarnings(deployed, lists), ...streamWarnings(deployed, lists)]),
  ];
}

function leftOutWarnings({ rejected, lost = [], lostListeners = [], degraded = [], pending = [] }: Schedule): string[] {
  const ids = (flows: readonly { id: string }[]): string[] => flows.map(({ id }) => id);
  const parts: [string, string[]][] = [
    ["rejected", ids(rejected.filter(({ kept }) => !kept))],
    ["rejected the update of", ids(rejected.filter(({ kept }) => kept))],
    ["lost", ids(lost)],
    ["lost listeners of", ids(lostListeners)],
    ["lacks routes for", degraded],
    ["still lacks", ids(pending)],
  ];
  const said = parts.filter(([, flows]) => flows.length > 0).map(([verb, flows]) => `${verb} ${listIds(flows)}`);
  return said.length > 0 ? [`The schedule ${said.join("; ")}. The export has only what runs.`] : [];
}

function phaseWarnings({ flows }: DeployedSchedule, { baseTimeNs, switchAtNs }: Timebase): string[] {
  const hyperperiodNs = commonMultiple(flows.map(({ periodNs }) => periodNs));
  const phaseNs = baseTimeNs % hyperperiodNs;
  if (phaseNs === 0n || switchAtNs !== baseTimeNs) return [];
  const samePhase = "All devices and talkers must count from the same phase.";
  if (hyperperiodNs > Number.MAX_SAFE_INTEGER) {
    return [`${samePhase} To change a running network, keep its base time and give \`switchAtNs\`.`];
  }
  return [
    `The base time is no multiple of the hyperperiod of ${formatNs(Number(hyperperiodNs))}; the next one is ` +
      `${baseTimeNs - phaseNs + hyperperiodNs}. ${samePhase}`,
  ];
}

function streamWarnings(deployed: DeployedSchedule, lists: readonly GateList[]): string[] {
  const { settings, network, timedFlows, priorities } = deployed;
  if (settings.streams) return network.marginNs === 0 && timedFlows.length > 0 ? [NO_MARGIN] : [];
  const astray = timedFlows.filter(({ flow, route }) => {
    const { priority = priorities[route.queue] } = flow.definition;
    return priority !== priorities[route.queue];
  });
  if (astray.length === 0) return [];
  const whole = attempt(() => buildStreams(withSettings(deployed, { ...settings, streams: true }), lists));
  const alternative = whole instanceof InputError ? "" : ", or use `streams`, with which the switches correct that";
  return [
    `The priority of ${listIds(astray.map(({ flow }) => flow.id))} does not select the queue that the gates open, so ` +
      `its frames miss their windows. Leave the priority out and send them with that of their queue${alternative}.`,
  ];
}
