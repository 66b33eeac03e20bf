import type { DeployedSchedule } from "../gates/deployed.ts";
import { buildGateLists, type GateList } from "../gates/lists.ts";
import { takesList } from "../gates/timebase.ts";
import { bridgeOf } from "./bridge.ts";
import { keptNumbers, withHandles } from "./handles.ts";
import { hasLoop } from "./loops.ts";
import type { NodeConfig } from "./node-config.ts";
import { portsOf } from "./ports.ts";
import { buildStreams, type NodeStreams } from "./streams.ts";
import { yangSettingsOf } from "./yang.ts";

/** All that the devices are told, and the plan that it was worked out from. */
export interface Configuration {
  /** In the order of the network's nodes. */
  readonly nodes: readonly NodeConfig[];
  readonly deployed: DeployedSchedule;
  readonly lists: readonly GateList[];
}

/** Throws an `InputError` if the devices cannot run the schedule. Empty `streams` leave the streams out. */
export function configurationOf(
  deployed: DeployedSchedule,
  lists: readonly GateList[] = buildGateLists(deployed),
  streams: readonly NodeStreams[] = buildStreams(deployed, lists),
): Configuration {
  const { network, settings, hardwareOf } = deployed;
  const listByLink = new Map(lists.map((list) => [list.link, list]));
  const hasStreams = settings.streams === true;
  const isMeshed = hasStreams && hasLoop(network);
  const keptNumberOf = keptNumbers(deployed);
  const nodes = network.nodes.map((node): NodeConfig => {
    const hardware = hardwareOf(node);
    const { sendings = [], rules: found = [] } = streams.at(node.index) ?? {};
    const yang = yangSettingsOf(deployed, node);
    const rules = yang && hasStreams ? withHandles(node.id, found, yang, keptNumberOf) : found;
    return {
      id: node.id,
      isSwitch: node.isSwitch,
      profile: node.definition.device?.profile ?? settings.profile,
      runsIn: hardware.runsIn,
      takesList: takesList(hardware),
      classes: hardware.classes,
      ports: portsOf(deployed, node, listByLink),
      hasLaunchTime: hardware.hasLaunchTime,
      hasStreams,
      sendings,
      rules,
      yang,
      bridge: hasStreams && node.isSwitch ? bridgeOf(deployed, node, rules, isMeshed) : undefined,
    };
  });
  return { nodes, deployed, lists };
}

/** What tells a port from all others, in any revision. */
export function portKey(node: string, port: string): string {
  return JSON.stringify([node, port]);
}
