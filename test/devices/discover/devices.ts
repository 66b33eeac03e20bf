// Made-up devices, and their replies in the shapes that lldpd 1.0, iproute2 and the YANG modules give them.
import { onTestFinished, vi } from "vitest";
import { DeviceError } from "../../../shared/devices/remote/channel.ts";
import { NetconfSession } from "../../../shared/devices/remote/netconf.ts";
import { ShellSession } from "../../../shared/devices/remote/shell.ts";
import { parseXml } from "../../../shared/devices/remote/xml.ts";

const hex = (number) => number.toString(16).padStart(2, "0");

/**
 * `cables` is a list such as "s1:p1-s2:p1 s1:p2-a:eth0". Three or more ends in one item all hear each other, and one
 * end alone has a link to something silent. Names that begin with "s" are switches, whose ports "p…" are in the bridge.
 * `fields` changes devices by "s1" and ports by "s1:p1".
 */
export function networkOf(cables, fields = {}) {
  const devices = {};
  const portAt = (end) => {
    const [key, name] = end.split(":");
    const number = Object.keys(devices).length + 1;
    const usual = { name: key, chassis: `02:00:00:00:${hex(number)}:00`, ip: [192, 0, 2, number], hasLldp: true };
    const device = (devices[key] ??= { ...usual, number, bridge: key[0] === "s" && "br0", ports: {}, ...fields[key] });
    const index = Object.keys(device.ports).length + 1;
    const mac = `02:00:00:00:${hex(device.number)}:${hex(index)}`;
    const state = { hasLink: true, mbps: 1000, queues: 8, isBridged: device.bridge && name[0] === "p", sends: true };
    return (device.ports[name] ??= { device, name, index, mac, heard: [], ...state, ...fields[end] });
  };
  for (const ports of cables.split(" ").map((cable) => cable.split("-").map(portAt))) {
    for (const port of ports)
      port.heard.push(...ports.filter((far) => far !== port && far.sends && far.device.hasLldp));
  }
  return devices;
}

const value = (text) => (text === undefined ? undefined : [{ value: text }]);
const chassisJson = ({ chassis, name, ip, bridge }) => ({
  id: [{ type: "mac", value: chassis }],
  name: value(name),
  "mgmt-ip": value(ip.join(".")),
  capability: ["Bridge", "Station"].map((type) => ({ type, enabled: (type === "Bridge") === Boolean(bridge) })),
});
const portJson = ({ mac, name, id = { type: "mac", value: mac }, description = name }) => ({
  id: [id],
  descr: value(description),
});

/** The output of a command, or nothing if it fails. */
function linuxReply(device, command) {
  const ports = Object.values(device.ports);
  if (command.includes("/sys/")) return ports.map(({ name, queues, mbps }) => `${name} ${queues} ${mbps}\n`).join("");
  if (command.startsWith("ip ")) {
    return JSON.stringify([
      { ifname: "lo", flags: ["LOOPBACK", "UP", "LOWER_UP"], link_type: "loopback" },
      {
        ifname: device.bridge || "wg0",
        flags: device.isBridgeDown ? [] : ["UP"],
        link_type: device.bridge ? "ether" : "none",
        linkinfo: { info_kind: device.bridge ? "bridge" : "wireguard" },
      },
      ...ports.map(({ name, mac, hasLink, isBridged, index }) => ({
        ifname: name,
        flags: ["UP", hasLink ? "LOWER_UP" : "NO-CARRIER"],
        link_type: "ether",
        address: mac,
        ...(isBridged && { master: device.bridge, linkinfo: { info_slave_data: { no: `0x${hex(index)}` } } }),
      })),
    ]);
  }
  if (!device.hasLldp) return undefined;
  if (command.includes("chassis")) return JSON.stringify({ "local-chassis": [{ chassis: [chassisJson(device)] }] });
  const entry = (name, port) => ({ name, chassis: [chassisJson(port.device)], port: [portJson(port)] });
  const entries = command.includes("neighbors")
    ? ports.flatMap(({ name, heard }) => heard.map((far) => ({ ...entry(name, far), via: "LLDP" })))
    : ports.map((port) => ({ ...entry(port.name, port), status: value(port.sends ? "RX and TX" : "RX only") }));
  return JSON.stringify({ lldp: [entries.length > 0 ? { interface: entries } : {}] });
}

const tag = (name, content, namespace) =>
  content === undefined
    ? ""
    : `<${name}${namespace ? ` xmlns="${namespace}"` : ""}>${[content].flat().join("")}</${name}>`;
const leaves = (fields: Record<string, string | number | undefined>) =>
  Object.entries(fields)
    .map(([name, text]) =>
      tag(name, text === undefined ? text : String(text).replace(/[<&]/g, (one) => `&#${one.charCodeAt(0)};`)),
    )
    .join("");
const yangMac = (mac) => mac.toUpperCase().replaceAll(":", "-");
const systemXml = ({ chassis, name, bridge }) =>
  leaves({
    "chassis-id-subtype": "mac-address",
    "chassis-id": yangMac(chassis),
    "system-name": name,
    "system-capabilities-enabled": bridge ? "bridge" : "station-only",
  });
const portXml = ({ mac, name, description = name }) =>
  leaves({ "port-id-subtype": "mac-address", "port-id": yangMac(mac), "port-desc": description });
const IEEE = "urn:ieee:std:802.1Q:yang:ieee802-dot1q";
const IETF = "urn:ietf:params:xml:ns:yang";

function interfaceXml({ name, mac, hasLink, mbps, isBridged, index, queues, limits = [256, 1e9, 1, 1] }) {
  const gates = [
    leaves({ "supported-list-max": limits[0], "supported-interval-max": limits[1] }),
    tag("supported-cycle-max", leaves({ numerator: limits[2], denominator: limits[3] })),
  ];
  const bridgePort = [
    leaves({ "port-number": 10 + index }),
    tag("traffic-class", tag("traffic-class-table", leaves({ "number-of-traffic-classes": queues }))),
    tag("gate-parameter-table", gates, `${IEEE}-sched-bridge`),
  ];
  return tag("interface", [
    leaves({ name }),
    `<type xmlns:if="${IETF}:iana-if-type">if:ethernetCsmacd</type>`,
    leaves({ "oper-status": hasLink ? "up" : "down", "phys-address": mac, speed: mbps > 0 ? mbps * 1e6 : undefined }),
    isBridged ? tag("bridge-port", bridgePort, `${IEEE}-bridge`) : "",
  ]);
}

function agentXml(port) {
  const remote = (far, at) =>
    tag("remote-systems-data", [
      leaves({ "time-mark": 0, "remote-index": at + 1 }),
      systemXml(far.device),
      portXml(far),
      tag("management-address", [
        `<address-subtype xmlns:rt="${IETF}:ietf-routing">rt:ipv${far.device.ip.length === 4 ? 4 : 6}</address-subtype>`,
        leaves({ address: far.device.ip.map(hex).join("").toUpperCase() }),
      ]),
    ]);
  const key = leaves({ name: port.name, "dest-mac-address": "01-80-C2-00-00-0E" });
  return tag("port", [key, port.device.isShy ? "" : portXml(port), ...port.heard.map(remote)]);
}

/** A device's data, by top-level node. One that `isShy` does not tell how LLDP names it and its ports. */
export function netconfData(device) {
  const ports = Object.values(device.ports);
  const lldp = [device.isShy ? "" : tag("local-system-data", systemXml(device)), ...ports.map(agentXml)];
  const bridge = tag("bridge", [leaves({ name: device.bridge }), tag("component", leaves({ name: "c0" }))]);
  return {
    interfaces: tag("interfaces", ports.map(interfaceXml), `${IETF}:ietf-interfaces`),
    lldp: device.hasLldp ? tag("lldp", lldp, "urn:ieee:std:802.1AB:yang:ieee802-dot1ab-lldp") : "",
    bridges: device.bridge ? tag("bridges", bridge, `${IEEE}-bridge`) : "",
  };
}

export const CAPABILITIES = [
  "urn:ietf:params:netconf:base:1.0",
  `${IEEE}-sched-bridge?module=ieee802-dot1q-sched-bridge`,
];

/** For one test, the devices answer in place of ssh, by their keys as hosts. Returns the hosts that get contacted. */
export function serve(devices) {
  const contacted = [];
  const deviceAt = ({ host }) => {
    contacted.push(host);
    if (!devices[host] || devices[host].isOff) throw new DeviceError("it does not answer within 30 s");
    return devices[host];
  };
  const spies = [
    vi.spyOn(ShellSession, "open").mockImplementation(async (_ssh, address) => {
      const device = deviceAt(address);
      const run = async (command) => {
        const output = device.garble?.(command) ?? linuxReply(device, command);
        return { status: output === undefined ? 1 : 0, output: output ?? "" };
      };
      return { run, close() {} };
    }),
    vi.spyOn(NetconfSession, "open").mockImplementation(async (_ssh, address) => {
      const data = netconfData(deviceAt(address));
      const get = async (filter) => parseXml(tag("data", data[/\w+/.exec(filter)[0]]));
      return { capabilities: CAPABILITIES, capability() {}, get, close() {} };
    }),
  ];
  onTestFinished(() => spies.forEach((spy) => spy.mockRestore()));
  return contacted;
}

export const RING = "s1:p1-s2:p1 s2:p2-s3:p1 s1:p2-s3:p2 s1:p3-a:eth0 s2:p3-b:eth0";

/** A plant's cables in the notation of `networkOf`, in a fixed order. */
export function cablesIn({ links }) {
  const end = (node, port) => (port === undefined ? node : `${node}:${port}`);
  return sorted(links.map(({ from, fromPort, to, toPort }) => `${end(from, fromPort)}-${end(to, toPort)}`).join(" "));
}

export function sorted(cables) {
  return cables
    .split(" ")
    .map((cable) => cable.split("-").sort().join("-"))
    .sort()
    .join(" ");
}
