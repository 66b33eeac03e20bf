import { gateStates } from "../../gates/entries.ts";
import { portError, profileOf } from "../../gates/limits.ts";
import type { GateList } from "../../gates/lists.ts";
import { listIds } from "../../model/text.ts";
import { bytesToNs } from "../../model/timing.ts";
import type { Exporter, ExportInput } from "./exporter.ts";
import { filePerNode } from "./node-files.ts";

/** tc builds a request of at most 1,024 bytes, and sends it even when entries did not fit. */
const MAX_ENTRIES = 30;
/** The kernel refuses an interval that cannot hold the shortest Ethernet frame. */
const MIN_INTERVAL_BYTES = 60;
const MAX_INTERFACE_NAME_BYTES = 15;
const CLASSES = [0, 1, 2, 3, 4, 5, 6, 7];
const HEADER = "#!/bin/sh\n# Gate control lists for one node, written by tsnplan. Run as root.\nset -e\n";

export const taprioExporter: Exporter = {
  limits: (rateMbps) => ({
    maxEntries: MAX_ENTRIES,
    minIntervalNs: bytesToNs(MIN_INTERVAL_BYTES, rateMbps()),
    maxCycleNs: 2 ** 31 - 1,
  }),
  write: (input) => {
    const misnamed = new Set(input.lists.map(({ link }) => link.port).filter((port) => !isInterfaceName(port)));
    if (misnamed.size > 0) {
      input.warn(`No Linux interface can be called ${listIds([...misnamed])}. Name ports with fromPort and toPort.`);
    }
    return filePerNode(input.lists, "sh", (lists) => [HEADER, ...lists.map((list) => command(list, input))].join("\n"));
  },
};

function command({ link, entries, cycle }: GateList, { scheduledClass, baseTimeNs, options }: ExportInput): string {
  if (link.port.includes("\0")) {
    throw portError(link, "its name has a NUL, which no command can carry", "Name it with fromPort or toPort.");
  }
  // Priorities 8 to 15 must not reach the scheduled class.
  const priorityMap = [...CLASSES, ...CLASSES.map(() => (scheduledClass === 0 ? 1 : 0))];
  const offload = options.offload ?? profileOf(link.from, options) !== undefined;
  const lines = [
    `tc qdisc replace dev ${shellWord(link.port)} parent root handle 100 taprio`,
    `num_tc ${CLASSES.length} map ${priorityMap.join(" ")}`,
    `queues ${CLASSES.map((queue) => `1@${queue}`).join(" ")}`,
    `base-time ${baseTimeNs} cycle-time ${cycle.cycleNs}`,
    ...entries.map((entry) => {
      const mask = gateStates(entry, scheduledClass).toString(16).padStart(2, "0");
      return `sched-entry S ${mask} ${entry.intervalNs}`;
    }),
    offload ? "flags 0x2" : "clockid CLOCK_TAI",
  ];
  return `${lines.join(" \\\n  ")}\n`;
}

function isInterfaceName(name: string): boolean {
  return Buffer.byteLength(name) <= MAX_INTERFACE_NAME_BYTES && !/[\s/:]|^\.\.?$/.test(name);
}

function shellWord(text: string): string {
  return /^[\w.-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
