import { listIds, quote } from "../../support/text.ts";
import type { Configuration } from "../config/index.ts";
import type { GateControlList, NodeConfig } from "../config/node-config.ts";
import { listBaseTimeNs, type Timebase } from "../gates/timebase.ts";
import type { Exporter } from "./exporter.ts";
import { filePerNode } from "./node-files.ts";
import { MAX_UINT32 } from "./stream-gates.ts";
import { OPERATION, type YangTree, yangXml } from "./xml.ts";
import { yangStreams } from "./yang-streams.ts";
import { cycleSeconds, interfaceName, ptpTime } from "./yang-values.ts";

export const yangJsonExporter = yangExporter("json", (tree) => `${JSON.stringify(tree, null, 2)}\n`);
export const yangXmlExporter = yangExporter("xml", yangXml);

function yangExporter(extension: string, encode: (tree: YangTree) => string): Exporter {
  return {
    covers: (node) => node.isSwitch,
    limits: () => ({ maxIntervalNs: MAX_UINT32 }),
    write: (input) => {
      const { nodes, timebase, warn } = input;
      guessedNumberWarnings(input).forEach(warn);
      // Only NETCONF can say that an entry is to go.
      const running = new Map((extension === "xml" ? input.running : undefined)?.map((node) => [node.id, node]));
      const switches = nodes.filter(({ isSwitch }) => isSwitch);
      return filePerNode(switches, extension, (node) =>
        encode({
          "ietf-interfaces:interfaces": { interface: interfacesOf(node, timebase) },
          ...(node.bridge && yangStreams(node, node.bridge, timebase, running.get(node.id))),
        }),
      );
    },
  };
}

function guessedNumberWarnings({ nodes, deployed }: Configuration): string[] {
  const guessed = nodes.filter(
    ({ bridge, rules }, index) =>
      bridge && rules.length > 0 && !deployed.network.nodes[index].definition.device?.portNumbers,
  );
  if (guessed.length === 0) return [];
  return [
    `Forwarding entries name ports by number, and those of ${listIds(guessed.map(({ id }) => id))} are guessed. ` +
      "Check them, or give portNumbers in each switch's device.",
  ];
}

function interfacesOf(node: NodeConfig, timebase: Timebase): YangTree[] {
  const { ports, classes, bridge } = node;
  const isStandard = classes.classOf.every((trafficClass, priority) => trafficClass === priority);
  return ports
    .filter(({ gateList, isDown }) => gateList || (bridge && !isDown))
    .map(({ name, gateList }) => ({
      name: interfaceName(node.id, name),
      type: "iana-if-type:ethernetCsmacd",
      "ieee802-dot1q-bridge:bridge-port": {
        ...(bridge && { "bridge-name": bridge.name, "component-name": bridge.componentName }),
        ...((bridge || !isStandard) && { "traffic-class": classTable(node) }),
        ...(gateList && {
          "ieee802-dot1q-sched-bridge:gate-parameter-table": gateTable(node, name, gateList, timebase),
        }),
      },
    }));
}

function classTable({ classes: { count, classOf } }: NodeConfig): YangTree {
  const priorities = classOf.map((trafficClass, priority) => [`priority${priority}`, trafficClass]);
  return { "traffic-class-table": { "number-of-traffic-classes": count, ...Object.fromEntries(priorities) } };
}

function gateTable(node: NodeConfig, port: string, list: GateControlList, timebase: Timebase): YangTree {
  const entries = list.entries.map(({ intervalNs, states }, index) => ({
    index,
    "operation-name": "ieee802-dot1q-sched:set-gate-states",
    "time-interval-value": intervalNs,
    "gate-states-value": states,
  }));
  return {
    "gate-enabled": true,
    "admin-gate-states": 0xff,
    // Merged into a longer list, it would leave that one's tail.
    "admin-control-list": { [OPERATION]: "replace", "gate-control-entry": entries },
    "admin-cycle-time": cycleSeconds(list.cycleNs, `node ${quote(node.id)}, port ${quote(port)}`),
    "admin-base-time": ptpTime(listBaseTimeNs(list.cycleNs, node.takesList, timebase)),
    "config-change": true,
  };
}
