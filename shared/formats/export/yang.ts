import { gateStates } from "../../gates/entries.ts";
import { portError } from "../../gates/limits.ts";
import type { GateList } from "../../gates/lists.ts";
import { gcd } from "../../model/arithmetic.ts";
import { formatNs } from "../../model/text.ts";
import type { Exporter, ExportInput } from "./exporter.ts";
import { filePerNode } from "./node-files.ts";
import { type YangTree, yangXml } from "./xml.ts";

const MAX_UINT32 = 2 ** 32 - 1;
const NS_PER_SECOND = 1_000_000_000;
/** RFC 7950, section 9.4. */
const NOT_IN_YANG_STRINGS = /[^\t\n\r -\u{10FFFF}]|\p{Surrogate}|\p{Noncharacter_Code_Point}/u;

export const yangJsonExporter = yangExporter("json", (tree) => `${JSON.stringify(tree, null, 2)}\n`);
export const yangXmlExporter = yangExporter("xml", yangXml);

function yangExporter(extension: string, encode: (tree: YangTree) => string): Exporter {
  return {
    covers: (node) => node.isSwitch,
    limits: () => ({ maxIntervalNs: MAX_UINT32 }),
    write: (input) =>
      filePerNode(input.lists, extension, (lists) =>
        encode({ "ietf-interfaces:interfaces": { interface: lists.map((list) => interfaceOf(list, input)) } }),
      ),
  };
}

function interfaceOf(list: GateList, { scheduledClass, baseTimeNs }: ExportInput): YangTree {
  if (NOT_IN_YANG_STRINGS.test(list.link.port)) {
    throw portError(list.link, "its name has a character that YANG forbids", "Name it with fromPort or toPort.");
  }
  const entries = list.entries.map((entry, index) => ({
    index,
    "operation-name": "ieee802-dot1q-sched:set-gate-states",
    "time-interval-value": entry.intervalNs,
    "gate-states-value": gateStates(entry, scheduledClass),
  }));
  return {
    name: list.link.port,
    type: "iana-if-type:ethernetCsmacd",
    "ieee802-dot1q-bridge:bridge-port": {
      "ieee802-dot1q-sched-bridge:gate-parameter-table": {
        "gate-enabled": true,
        "admin-gate-states": 0xff,
        "admin-control-list": { "gate-control-entry": entries },
        "admin-cycle-time": cycleSeconds(list),
        "admin-base-time": {
          seconds: String(baseTimeNs / BigInt(NS_PER_SECOND)),
          nanoseconds: Number(baseTimeNs % BigInt(NS_PER_SECOND)),
        },
        "config-change": true,
      },
    },
  };
}

function cycleSeconds({ link, cycle: { cycleNs } }: GateList): YangTree {
  const divisor = cycleNs > MAX_UINT32 ? gcd(cycleNs, NS_PER_SECOND) : 1;
  if (cycleNs / divisor > MAX_UINT32) {
    const fault = `its cycle of ${formatNs(cycleNs)} is no 32-bit fraction of seconds`;
    throw portError(link, fault, "Choose periods of whole microseconds.");
  }
  return { numerator: cycleNs / divisor, denominator: NS_PER_SECOND / divisor };
}
