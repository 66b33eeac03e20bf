import type { Node } from "../../model/network.ts";
import { quote } from "../../support/text.ts";
import type { Hardware } from "../gates/deployed.ts";
import type { GateList } from "../gates/lists.ts";
import { ingressPort } from "../gates/streams.ts";
import { listBaseTimeNs, type Timebase } from "../gates/timebase.ts";
import type { Exporter, ExportInput } from "./exporter.ts";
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
      // Only NETCONF can say that an entry is to go.
      const streamsOf =
        input.tables &&
        yangStreams({ ...input, running: extension === "xml" ? input.running : undefined }, input.tables);
      const receivers = input.tables?.rules.map(({ inbound }) => inbound.to).filter(({ isSwitch }) => isSwitch);
      const contentOf = (lists: readonly GateList[], node: Node): string =>
        encode({ "ietf-interfaces:interfaces": { interface: interfacesOf(node, lists, input) }, ...streamsOf?.(node) });
      return filePerNode(input.lists, extension, contentOf, receivers);
    },
  };
}

function interfacesOf(node: Node, lists: readonly GateList[], { deployed, tables, timebase }: ExportInput): YangTree[] {
  const hardware = deployed.hardwareOf(node);
  const isStandard = hardware.classes.classOf.every((trafficClass, priority) => trafficClass === priority);
  const listByPort = new Map<string, GateList | undefined>(lists.map((list) => [list.link.port, list]));
  for (const port of tables ? node.incoming.map((link) => ingressPort(deployed, link)) : [])
    listByPort.set(port, listByPort.get(port));
  return [...listByPort].map(([port, list]) => ({
    name: interfaceName(node, port),
    type: "iana-if-type:ethernetCsmacd",
    "ieee802-dot1q-bridge:bridge-port": {
      ...(tables && { "bridge-name": hardware.bridgeName, "component-name": hardware.componentName }),
      ...((tables || !isStandard) && { "traffic-class": classTable(hardware) }),
      ...(list && { "ieee802-dot1q-sched-bridge:gate-parameter-table": gateTable(list, timebase) }),
    },
  }));
}

function classTable({ classes: { count, classOf } }: Hardware): YangTree {
  const priorities = classOf.map((trafficClass, priority) => [`priority${priority}`, trafficClass]);
  return { "traffic-class-table": { "number-of-traffic-classes": count, ...Object.fromEntries(priorities) } };
}

function gateTable(list: GateList, timebase: Timebase): YangTree {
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
    "admin-cycle-time": cycleSeconds(list.cycleNs, `node ${quote(list.link.from.id)}, port ${quote(list.link.port)}`),
    "admin-base-time": ptpTime(listBaseTimeNs(list, timebase)),
    "config-change": true,
  };
}
