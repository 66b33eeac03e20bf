// Stream gates and filters (802.1Qci).
import { quote } from "../../support/text.ts";
import { rangesOf } from "../config/handles.ts";
import type { Bridge, Rule, StreamGate } from "../config/node-config.ts";
import type { Timebase } from "../gates/timebase.ts";
import { gateBaseTimeNs, gateIntervals } from "./stream-gates.ts";
import { REPLACE, type YangTree } from "./xml.ts";
import type { Streams } from "./yang-replication.ts";
import type { Shape, YangSwitch } from "./yang-shapes.ts";
import { cycleSeconds, ptpTime } from "./yang-values.ts";

const PRIORITY_NAMES = ["zero", "one", "two", "three", "four", "five", "six", "seven"];
/** Preamble, addresses, checksum and inter-frame gap, which are no part of the service data unit. */
const UNCOUNTED_BYTES = 36;

export interface Policing {
  readonly gates: YangTree[];
  readonly filters: YangTree;
}

/** By component. Each stream goes through its gate. Any other frame of a scheduled priority meets one that is shut. */
export function policingOf(
  node: YangSwitch,
  bridge: Bridge,
  streams: Streams,
  timebase: Timebase,
): Map<string, Policing> {
  const { shape, yang } = node;
  const { stray } = rangesOf(yang);
  if (bridge.policedPriorities.length === 0) return new Map();
  const shut = {
    "stream-gate-instance-id": stray,
    // NXP's driver opens a gate that is not enabled.
    "gate-enable": shape.policesByPort !== undefined,
    "admin-gate-states": "closed",
    // The module wants a cycle even of a gate without a list.
    "admin-cycle-time": { numerator: 1, denominator: 1000 },
  };
  const filter = (id: number, match: YangTree, gate: number): YangTree => ({
    "stream-filter-instance-id": id,
    ...match,
    "max-sdu-size": 0,
    "stream-gate-ref": gate,
    ...(shape.policesByPort && { "ieee802-dot1q-qci-augment:stream-filter-enabled": true }),
  });
  const strayFilters = bridge.policedPriorities.map((priority) =>
    filter(stray + priority, { wildcard: [null], "priority-spec": PRIORITY_NAMES[priority] }, stray),
  );
  const policing = (port?: string): Policing => {
    const gated = [...streams].flatMap(([id, [rule]]) =>
      rule.gate && (port ?? rule.port) === rule.port ? { rule, gate: rule.gate, id } : [],
    );
    const gates = gated.map(({ rule, gate, id }) => ({
      "stream-gate-instance-id": id,
      ...streamGate(rule, gate, shape, timebase),
    }));
    const filters = gated.map(({ id }) => filter(id, { "stream-handle": id, "priority-spec": "wildcard" }, id));
    return {
      gates: [...gates, shut],
      filters: { ...REPLACE, "stream-filter-instance-table": [...filters, ...strayFilters] },
    };
  };
  if (!shape.policesByPort) return new Map([[bridge.componentName, policing()]]);
  return new Map(bridge.ingressPorts.map((port) => [port, policing(port)]));
}

function streamGate({ flow, priority }: Rule, gate: StreamGate, shape: Shape, timebase: Timebase): YangTree {
  const entries = gateIntervals(gate).map(({ isOpen, intervalNs }, index) => ({
    index,
    "operation-name": "ieee802-dot1q-psfp:set-gate-and-ipv",
    "time-interval-value": intervalNs,
    "gate-state-value": isOpen ? "open" : "closed",
    "ipv-spec": PRIORITY_NAMES[priority],
    ...(isOpen &&
      gate.wireBytes !== undefined && {
        "interval-octet-max": gate.frames * Math.max(1, gate.wireBytes - UNCOUNTED_BYTES),
      }),
  }));
  return {
    "gate-enable": true,
    "admin-gate-states": "closed",
    "admin-control-list": { "gate-control-entry": entries },
    "admin-cycle-time": cycleSeconds(gate.periodNs, `flow ${quote(flow)}`),
    "admin-base-time": ptpTime(gateBaseTimeNs(gate, timebase), shape),
    "config-change": true,
  };
}
