import { quote } from "../../support/text.ts";
import type { GateControlList } from "../config/node-config.ts";
import { checkSwitch, hasStandardClasses } from "../config/yang-check.ts";
import { YANG } from "../gates/deployed.ts";
import { listBaseTimeNs, type Timebase } from "../gates/timebase.ts";
import type { Exporter } from "./exporter.ts";
import { filePerNode } from "./node-files.ts";
import { container, type YangTree, yangXml } from "./xml.ts";
import { classTableOf, switchesOf, type YangSwitch } from "./yang-shapes.ts";
import { type OldEntries, streamEntriesOf, yangStreams } from "./yang-streams.ts";
import { cycleSeconds, interfaceName, ptpTime, supportedLeaves } from "./yang-values.ts";
import { yangWarnings } from "./yang-warnings.ts";

export const yangJsonExporter = yangExporter("json", (tree) => `${JSON.stringify(tree, null, 2)}\n`);
export const yangXmlExporter = yangExporter(
  "xml",
  (tree) => `<?xml version="1.0" encoding="UTF-8"?>\n${yangXml(tree)}`,
);

function yangExporter(extension: string, encode: (tree: YangTree) => string): Exporter {
  return {
    ...YANG,
    covers: (node) => node.isSwitch,
    write: ({ nodes, deployed, timebase, warn, ...input }) => {
      const switches = switchesOf(nodes);
      yangWarnings(switches, deployed).forEach(warn);
      // Only NETCONF can say that an entry is to go.
      const running = new Map(switchesOf((extension === "xml" && input.running) || []).map((node) => [node.id, node]));
      return filePerNode(switches, extension, (node) =>
        encode(yangEdit(node, timebase, [streamEntriesOf(running.get(node.id), timebase)])),
      );
    },
  };
}

/** A switch's whole configuration. Those of the `old` entries that it lacks are removed. */
export function yangEdit(node: YangSwitch, timebase: Timebase, old: readonly OldEntries[]): YangTree {
  checkSwitch(node);
  return {
    "ietf-interfaces:interfaces": { interface: interfacesOf(node, timebase) },
    ...(node.bridge && yangStreams(node, node.bridge, timebase, old)),
  };
}

function interfacesOf(node: YangSwitch, timebase: Timebase): YangTree[] {
  const { ports, bridge, shape, yang } = node;
  const isMember = bridge && yang.setsForwarding;
  return ports
    .filter(({ gateList, isDown }) => gateList || (bridge && !isDown))
    .map(({ name, gateList }) => {
      const gates = gateList && { [shape.gateTable]: gateTable(node, name, gateList, timebase) };
      const bridgePort = {
        ...(isMember && shape.isInBridgePort && { "bridge-name": bridge.name }),
        ...(isMember && { "component-name": bridge.componentName }),
        ...((bridge || !hasStandardClasses(node)) && classTableOf(node)),
        ...(shape.isInBridgePort && gates),
      };
      return {
        name: interfaceName(node.id, name),
        type: "iana-if-type:ethernetCsmacd",
        ...container("ieee802-dot1q-bridge:bridge-port", bridgePort),
        ...(!shape.isInBridgePort && gates),
      };
    });
}

function gateTable(
  { id, shape, takesList }: YangSwitch,
  port: string,
  list: GateControlList,
  timebase: Timebase,
): YangTree {
  const entries = list.entries.map(({ intervalNs, states }, index) => ({
    index,
    operation: { "operation-name": "ieee802-dot1q-sched:set-gate-states" },
    values: { "time-interval-value": intervalNs, "gate-states-value": states },
  }));
  return {
    "gate-enabled": true,
    "admin-gate-states": 0xff,
    ...shape.controlList(entries),
    "admin-cycle-time": cycleSeconds(list.cycleNs, `node ${quote(id)}, port ${quote(port)}`),
    "admin-base-time": ptpTime(listBaseTimeNs(list.cycleNs, takesList, timebase), shape),
    "config-change": true,
    ...(list.supported && supportedLeaves(list.supported)),
  };
}
