// What a NETCONF server tells of its modules and ports.
import type { YangRevision } from "../../model/device.ts";
import { namespaceOf } from "../export/xml.ts";
import { DeviceError } from "./channel.ts";
import { type NetconfSession, RpcError } from "./netconf.ts";
import { findAll, textAt, type XmlElement } from "./xml.ts";

/** What a port states of its gates. */
export interface GateLimits {
  readonly entries: number | undefined;
  readonly intervalNs: number | undefined;
  readonly cycleNs: number | undefined;
}

/** Revisions, by the names of modules. */
export type Modules = ReadonlyMap<string, string>;

/** A subtree filter for all of a top-level node. */
export function selection(module: string, name: string): string {
  return `<${name} xmlns="${namespaceOf(module)}"/>`;
}

/** The hello lists only modules of YANG 1.0 for certain. The others are in the server's library. */
export async function modulesOf(session: NetconfSession): Promise<Modules> {
  const modules = new Map<string, string>();
  for (const capability of session.capabilities) {
    const parameters = new URLSearchParams(capability.split("?")[1]);
    const name = parameters.get("module");
    if (name) modules.set(name, parameters.get("revision") ?? "");
  }
  if (!session.capability("yang-library") && !modules.has("ietf-yang-library")) return modules;
  const top = session.capability("yang-library:1.1") ? "yang-library" : "modules-state";
  const data = await session.get(selection("ietf-yang-library", top)).catch((error: unknown) => {
    if (!(error instanceof RpcError)) throw error;
    return undefined;
  });
  for (const module of [...findAll(data, top, "module"), ...findAll(data, top, "module-set", "module")]) {
    if (textAt(module, "conformance-type") === "import") continue;
    modules.set(textAt(module, "name") ?? "", textAt(module, "revision") ?? "");
  }
  return modules;
}

/** Throws if the device has no gates. */
export function yangRevisionOf(modules: Modules): YangRevision {
  if (modules.has("ieee802-dot1q-sched-bridge")) return "2023";
  const date = modules.get("ieee802-dot1q-sched");
  if (date === undefined) throw new DeviceError("it lacks the YANG module ieee802-dot1q-sched, which has the gates");
  return date < "2020" ? "2018" : "2020";
}

/** The entries of each interface, by its name. Older servers have the state in a second one. */
export async function interfacesOf(session: NetconfSession): Promise<Map<string, XmlElement>> {
  const tops = ["interfaces", "interfaces-state"];
  const data = await session.get(tops.map((top) => selection("ietf-interfaces", top)).join(""));
  const byName = new Map<string, XmlElement>();
  for (const entry of tops.flatMap((top) => findAll(data, top, "interface"))) {
    const name = findAll(entry, "name").at(0)?.text ?? "";
    byName.set(name, { ...entry, children: [...(byName.get(name)?.children ?? []), ...entry.children] });
  }
  return byName;
}

/** In the shape of any revision, with its configuration and its state. */
export function gateTableOf(entry: XmlElement | undefined): XmlElement | undefined {
  const tables = [...findAll(entry, "bridge-port", "gate-parameter-table"), ...findAll(entry, "gate-parameters")];
  return tables.length > 0 ? { ...tables[0], children: tables.flatMap(({ children }) => children) } : undefined;
}

export function gateLimitsOf(table: XmlElement | undefined): GateLimits {
  const count = (...path: string[]): number => Number(textAt(table, ...path));
  const stated = (value: number): number | undefined => (value > 0 && Number.isFinite(value) ? value : undefined);
  const cycleNs = (1e9 * count("supported-cycle-max", "numerator")) / count("supported-cycle-max", "denominator");
  return {
    entries: stated(count("supported-list-max")),
    intervalNs: stated(count("supported-interval-max")),
    cycleNs: stated(Math.floor(cycleNs)),
  };
}
