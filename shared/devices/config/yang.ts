import type { Node } from "../../model/network.ts";
import { type Devices, deviceLayers } from "../gates/deployed.ts";
import type { PortLimits } from "../gates/limits.ts";
import type { SupportedLimits, YangSettings } from "./node-config.ts";

export function yangSettingsOf({ hardwareOf, settings }: Devices, node: Node): YangSettings | undefined {
  if (!node.isSwitch) return undefined;
  const { device, target } = hardwareOf(node);
  if (target.isLinux) return undefined;
  const { yangRevision: revision = "2023", supportedLeaves = revision === "2020" } = device;
  // In 2018 they are state, which only the device sets.
  const forGates = { revision, setsSupported: supportedLeaves && revision !== "2018" };
  if (!settings.streams) return { ...forGates, setsForwarding: false };
  const strictest = (field: "maxStreamHandle" | "maxStreamIndex"): number | undefined =>
    finite(Math.min(...deviceLayers(node, settings).flatMap((layer) => layer[field] ?? [])));
  return {
    ...forGates,
    setsForwarding: !device.manualForwarding,
    bridgeAddress: node.definition.device?.bridgeAddress,
    maxStreamHandle: strictest("maxStreamHandle"),
    maxStreamIndex: strictest("maxStreamIndex"),
  };
}

export function supportedOf({ maxEntries, maxIntervalNs, maxCycleNs }: PortLimits): SupportedLimits {
  return { entries: finite(maxEntries), intervalNs: finite(maxIntervalNs), cycleNs: finite(maxCycleNs) };
}

function finite(limit: number): number | undefined {
  return Number.isFinite(limit) ? limit : undefined;
}
