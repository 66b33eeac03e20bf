import type { Link, Node } from "../../model/network.ts";
import type { GateList } from "../gates/check.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import type { PortConfig } from "./node-config.ts";
import { ingressPort } from "./streams.ts";
import { supportedOf, yangSettingsOf } from "./yang.ts";

/** How long before its launch time Linux hands a frame to a card that keeps that time itself. */
const HARDWARE_LAUNCH_LEAD_NS = 300_000;

export function portsOf(deployed: DeployedSchedule, node: Node, lists: ReadonlyMap<Link, GateList>): PortConfig[] {
  const egress = new Map(node.ports.map((link) => [link.port, link]));
  const ingress = new Set(node.incoming.map((link) => ingressPort(deployed, link)));
  const names = [...new Set([...egress.keys(), ...ingress])];
  const isNumbered = node.isSwitch && deployed.settings.streams && !deployed.hardwareOf(node).target.isLinux;
  const numbers = isNumbered ? portNumbers(node, names) : undefined;
  const setsSupported = yangSettingsOf(deployed, node)?.setsSupported;
  return names.map((name) => {
    const link = egress.get(name);
    const list = link && lists.get(link);
    return {
      name,
      number: numbers?.get(name),
      isDown: link?.isDown === true && !ingress.has(name),
      gateList: list && {
        cycleNs: list.cycleNs,
        entries: list.entries,
        ...(setsSupported && { supported: supportedOf(list) }),
      },
      launchLeadNs: list?.hasLaunchTime ? launchLeadNs(list) : undefined,
    };
  });
}

function launchLeadNs({ hardware: { runsIn }, marginNs }: GateList): number {
  return runsIn === "kernel" ? marginNs : runsIn === "hardware" ? HARDWARE_LAUNCH_LEAD_NS : 0;
}

/** Unless the device gives them: the numbers that the ports' names end in, if those will do, or else their order. */
function portNumbers(node: Node, names: readonly string[]): Map<string, number> {
  const given = node.definition.device?.portNumbers;
  if (given) return new Map(Object.entries(given));
  const endings = names.map((name) => Number(/\d+$/.exec(name)?.[0]));
  const willDo = new Set(endings).size === names.length && endings.every((number) => number >= 1 && number <= 4095);
  return new Map(names.map((name, index) => [name, willDo ? endings[index] : index + 1]));
}
