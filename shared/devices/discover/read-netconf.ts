// Asks a NETCONF server, through the modules of 802.1AB, 802.1Q and ietf-interfaces.
import { SocketAddress } from "node:net";
import { MAX_UINT32 } from "../../support/arithmetic.ts";
import { groupBy } from "../../support/group-by.ts";
import { namespaceOf } from "../export/xml.ts";
import { DeviceError } from "../remote/channel.ts";
import { type NetconfSession, RpcError } from "../remote/netconf.ts";
import { findAll, textAt, type XmlElement } from "../remote/xml.ts";
import { gateLimitsOf, gateTableOf, interfacesOf, modulesOf, yangRevisionOf } from "../remote/yang-facts.ts";
import {
  addressesFrom,
  bounded,
  type Identity,
  lldpIdFrom,
  type Neighbour,
  nameFrom,
  type Port,
  type Report,
  rateFrom,
} from "./report.ts";

const LLDP = '<lldp xmlns="urn:ieee:std:802.1AB:yang:ieee802-dot1ab-lldp"/>';
/** Without the forwarding tables, which can be large. */
const BRIDGES = `<bridges xmlns="${namespaceOf("ieee802-dot1q-bridge")}"><bridge><name/><component><name/></component></bridge></bridges>`;
const HAS_LINK = new Map(Object.entries({ up: true, down: false, "lower-layer-down": false, "not-present": false }));
const NO_LLDP = "it has no data of the YANG module ieee802-dot1ab-lldp. Turn LLDP on, or use ssh:// if it runs lldpd";

export async function readNetconf(session: NetconfSession): Promise<Report> {
  const optional = (filter: string): Promise<XmlElement | undefined> =>
    session.get(filter).catch((error: unknown) => {
      if (error instanceof RpcError && error.tag.startsWith("unknown-")) return undefined;
      throw error;
    });
  const modules = await modulesOf(session);
  const interfaces = await interfacesOf(session);
  const [lldp] = findAll(await optional(LLDP), "lldp");
  const bridges = findAll(await optional(BRIDGES), "bridges", "bridge");

  const agents = groupBy(
    bounded(findAll(lldp, "port"), "LLDP ports"),
    (port) => findAll(port, "name").at(0)?.text ?? "",
  );
  bounded(findAll(lldp, "port", "remote-systems-data"), "neighbours");
  const ports = bounded([...new Set([...interfaces.keys(), ...agents.keys()])], "interfaces").flatMap((key) => {
    const [name, entry] = [nameFrom(key), interfaces.get(key)];
    const isPort = agents.has(key) || textAt(entry, "type")?.endsWith("ethernetCsmacd");
    return name && isPort ? portOf(name, entry, agents.get(key) ?? []) : [];
  });
  const identity = identityOf(findAll(lldp, "local-system-data").at(0));
  const components = bridges.length === 1 ? findAll(bridges[0], "component") : [];
  const bridgeName = bridges.length === 1 ? textAt(bridges[0], "name") : undefined;
  const componentName = components.length === 1 ? textAt(components[0], "name") : undefined;
  const hasGates = modules.has("ieee802-dot1q-sched") || modules.has("ieee802-dot1q-sched-bridge");
  if (ports.length === 0) throw new DeviceError("it lists no ports. Check that the user may read ietf-interfaces");
  return {
    ...identity,
    isSwitch: identity.isSwitch || bridges.length > 0,
    ports,
    device: {
      bridgeName,
      componentName: componentName === bridgeName ? undefined : componentName,
      yangRevision: hasGates ? yangRevisionOf(modules) : undefined,
    },
    lldpFault: agents.size > 0 ? undefined : NO_LLDP,
  };
}

/** A port has one LLDP agent for each destination address. */
function portOf(name: string, entry: XmlElement | undefined, agents: readonly XmlElement[]): Port {
  const table = gateTableOf(entry);
  const { entries, intervalNs, cycleNs } = gateLimitsOf(table);
  // All ones means that there is no limit.
  const unless = (stated: number | undefined, limit = stated): number | undefined =>
    stated === MAX_UINT32 ? undefined : limit;
  const classes = textAt(entry, "bridge-port", "traffic-class", "traffic-class-table", "number-of-traffic-classes");
  return {
    name,
    ids: [...agents.map((agent) => textAt(agent, "port-id")), textAt(entry, "phys-address")].map(lldpIdFrom),
    hasLink: HAS_LINK.get(textAt(entry, "oper-status") ?? ""),
    runsLldp: agents.some((agent) => (textAt(agent, "admin-status") ?? "tx-and-rx") === "tx-and-rx"),
    isBridged: table !== undefined || findAll(entry, "bridge-port").length > 0,
    number: Number(textAt(entry, "bridge-port", "port-number")),
    rateMbps: rateFrom(Number(textAt(entry, "speed")) / 1e6),
    limits: {
      queues: Number(classes),
      maxEntries: unless(entries),
      maxIntervalNs: unless(intervalNs),
      maxCycleNs: unless(Number(textAt(table, "supported-cycle-max", "numerator")), cycleNs),
    },
    neighbours: agents.flatMap((agent) => findAll(agent, "remote-systems-data")).map(neighbourOf),
  };
}

function identityOf(system: XmlElement | undefined): Identity {
  return {
    chassisId: lldpIdFrom(textAt(system, "chassis-id")),
    systemName: nameFrom(textAt(system, "system-name")),
    isSwitch: /\b(bridge|cvlan-component)\b/.test(textAt(system, "system-capabilities-enabled") ?? ""),
  };
}

function neighbourOf(system: XmlElement): Neighbour {
  const addresses = findAll(system, "management-address", "address").map(({ text }) => ipAddressOf(text.trim()));
  return {
    ...identityOf(system),
    portId: lldpIdFrom(textAt(system, "port-id")),
    isPortIdText: ["interface-name", "interface-alias", "local"].includes(textAt(system, "port-id-subtype") ?? ""),
    portDescription: nameFrom(textAt(system, "port-desc")),
    managementAddresses: addressesFrom(addresses),
  };
}

/** The module gives the octets in hexadecimal. */
function ipAddressOf(text: string): string {
  if (/^[\da-f]{8}$/i.test(text)) return Buffer.from(text, "hex").join(".");
  if (!/^[\da-f]{32}$/i.test(text)) return text;
  return new SocketAddress({ address: text.replace(/.{4}(?!$)/g, "$&:"), family: "ipv6" }).address;
}
