// Which of a switch's stored stream entries are tsnplan's, where no schedule says so.
import type { Bridge, NodeConfig } from "../config/node-config.ts";
import type { YangTree } from "../export/xml.ts";
import type { OldEntries } from "../export/yang-streams.ts";
import { mayBeMade, plainMac } from "../gates/addresses.ts";
import { findAll, textAt, type XmlElement } from "../remote/xml.ts";
import type { Reading } from "./driver.ts";

function isMade(entry: XmlElement): boolean {
  return mayBeMade(textAt(entry, "address") ?? textAt(entry, "destination-mac") ?? "");
}

export function streamTracesIn(stored: XmlElement | undefined): Pick<Reading, "hasStreams" | "forwarded"> {
  const entries = findAll(stored, "bridges", "bridge", "component", "filtering-database", "filtering-entry");
  return {
    hasStreams: findAll(stored, "stream-identity").some(({ children }) => children.some(isMade)),
    forwarded: entries
      .filter(isMade)
      .map((entry) => ({ mac: plainMac(textAt(entry, "address")) ?? "", vlan: Number(textAt(entry, "vids")) })),
  };
}

/** Those of its streams' handles, and those with an address of tsnplan's making in the default VLAN. */
export function ownEntries(stored: XmlElement | undefined, { rules }: NodeConfig, bridge: Bridge): OldEntries {
  const numberAt = (entry: XmlElement, ...path: string[]): number => Number(textAt(entry, ...path));
  const identities = findAll(stored, "stream-identity");
  const isInVlan = ({ children }: XmlElement): boolean =>
    children.some((method) => numberAt(method, "vlan") === bridge.defaultVlan && isMade(method));
  const handles = new Set([
    ...rules.flatMap(({ handle }) => handle ?? []),
    ...identities.filter(isInVlan).map((entry) => numberAt(entry, "handle")),
  ]);
  const ofStreams = (list: string): XmlElement[] =>
    findAll(stored, "frer", list).filter((entry) => {
      const streams = findAll(entry, "stream");
      return streams.length > 0 && streams.every(({ text }) => handles.has(Number(text)));
    });
  const indexOf = (entry: XmlElement): YangTree => ({ index: numberAt(entry, "index") });
  const components = findAll(stored, "bridges", "bridge")
    .filter((one) => textAt(one, "name") === bridge.name)
    .flatMap((one) => findAll(one, "component"));
  const gatesOf = (component: XmlElement): YangTree[] =>
    findAll(component, "stream-gates", "stream-gate-instance-table")
      .map((entry) => numberAt(entry, "stream-gate-instance-id"))
      .flatMap((id) => (handles.has(id) ? { "stream-gate-instance-id": id } : []));
  return {
    identities: identities.filter((entry) => handles.has(numberAt(entry, "handle"))).map(indexOf),
    generation: ofStreams("sequence-generation").map(indexOf),
    recovery: ofStreams("sequence-recovery").map(indexOf),
    tagging: ofStreams("sequence-identification").map((entry) => ({
      port: textAt(entry, "port") ?? "",
      "direction-out-facing": textAt(entry, "direction-out-facing") === "true",
    })),
    forwarding: components
      .filter((component) => textAt(component, "name") === bridge.componentName)
      .flatMap((component) => findAll(component, "filtering-database", "filtering-entry"))
      .filter((entry) => textAt(entry, "vids") === String(bridge.defaultVlan) && isMade(entry))
      .map((entry) => ({
        "database-id": numberAt(entry, "database-id"),
        vids: textAt(entry, "vids") ?? "",
        address: textAt(entry, "address")?.toUpperCase() ?? "",
      })),
    policing: new Map(
      components
        .map((component) => [textAt(component, "name") ?? "", { gates: gatesOf(component) }] as const)
        .filter(([, { gates }]) => gates.length > 0),
    ),
  };
}
