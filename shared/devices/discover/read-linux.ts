// Asks a Linux node, through lldpd, iproute2 and sysfs.
import { isRecord } from "../../model/first-issue.ts";
import { groupBy } from "../../support/group-by.ts";
import { DeviceError } from "../remote/channel.ts";
import type { ShellSession } from "../remote/shell.ts";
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

/** A line for each interface: its name, its transmit queues and its speed. */
const SYSFS = `for port in /sys/class/net/*; do
  set -- "$port"/queues/tx-*
  printf '%s %s %s\\n' "\${port##*/}" $# "$(cat "$port/speed" 2>/dev/null)"
done`;
/** These serve containers and virtual machines, and make no switch of a host. */
const GUEST_BRIDGE = /^(docker|virbr|lxcbr|lxdbr|cni|podman|br-[\da-f]{12}$)/;
const NO_LLDP = "lldpcli gets no answer from lldpd. Install and start it, and log in as root or in its group";

export async function readLinux(shell: Pick<ShellSession, "run">): Promise<Report> {
  const ask = async (command: string): Promise<unknown> => {
    const { status, output } = await shell.run(`${command} 2>/dev/null`);
    try {
      return status === 0 ? JSON.parse(output) : undefined;
    } catch {
      throw new DeviceError(`its reply to "${command}" is no JSON`);
    }
  };
  // Plain `json` changes its shape with the number of entries.
  const lldp = (what: string): Promise<unknown> => ask(`lldpcli -f json0 show ${what}`);
  const links = bounded(allAt(await ask("ip -json -details link")), "interfaces");
  if (links.length === 0) throw new DeviceError('"ip -json link" lists nothing there. Install iproute2');
  const lines = bounded((await shell.run(SYSFS)).output.trim().split("\n"), "interfaces");
  const sysfs = new Map(lines.map((line) => [line.split(" ")[0], line.split(" ").slice(1).map(Number)]));
  const [chassis] = allAt(await lldp("chassis"), "local-chassis", "chassis");
  const byPort = (reply: unknown): Map<string | undefined, unknown[]> =>
    groupBy(bounded(allAt(reply, "lldp", "interface"), "LLDP entries"), (entry) => textAt(entry, "name"));
  const own = byPort(await lldp("interfaces"));
  const neighbours = await lldp("neighbors hidden");
  const heard = byPort(neighbours);

  const bridges = links.filter((link) => kindOf(link) === "bridge").map((link) => textAt(link, "ifname") ?? "");
  const members = groupBy(links, (link) => textAt(link, "master"));
  const weightOf = (bridge: string): number =>
    (members.get(bridge) ?? []).reduce((sum: number, link) => sum + (heard.has(textAt(link, "ifname")) ? 100 : 1), 0);
  const bridgeName = bridges
    .filter((bridge) => members.has(bridge) && !GUEST_BRIDGE.test(bridge))
    .sort((one, other) => weightOf(other) - weightOf(one))
    .at(0);

  const ports = links.flatMap((link): Port | [] => {
    const name = nameFrom(textAt(link, "ifname"));
    if (!name || textAt(link, "link_type") !== "ether" || ["bridge", "vlan"].includes(kindOf(link))) return [];
    const [queues, mbps] = sysfs.get(name) ?? [];
    return {
      name,
      ids: [textAt(own.get(name), "port", "id", "value"), textAt(link, "address")].map(lldpIdFrom),
      hasLink: allAt(link, "flags").includes("LOWER_UP"),
      runsLldp: textAt(own.get(name), "status", "value") === "RX and TX",
      isBridged: bridgeName !== undefined && textAt(link, "master") === bridgeName,
      number: Number(textAt(link, "linkinfo", "info_slave_data", "no")),
      rateMbps: rateFrom(mbps),
      limits: { queues: Math.min(queues, 8) },
      neighbours: (heard.get(name) ?? []).filter((entry) => textAt(entry, "via") === "LLDP").map(neighbourOf),
    };
  });
  const identity = identityOf(chassis);
  return {
    ...identity,
    // lldpd calls itself a bridge as soon as there is any.
    isSwitch: bridgeName !== undefined || (identity.isSwitch && bridges.length === 0),
    ports,
    device: { bridgeName },
    isBridgeDown: links.some((link) => textAt(link, "ifname") === bridgeName && !allAt(link, "flags").includes("UP")),
    lldpFault: chassis && neighbours ? undefined : NO_LLDP,
  };
}

function kindOf(link: unknown): string {
  return textAt(link, "linkinfo", "info_kind") ?? "";
}

function identityOf(chassis: unknown): Identity {
  const enabled = allAt(chassis, "capability").filter((capability) => allAt(capability, "enabled").includes(true));
  return {
    chassisId: lldpIdFrom(textAt(chassis, "id", "value")),
    systemName: nameFrom(textAt(chassis, "name", "value")),
    isSwitch: allAt(enabled, "type").some((type) => type === "Bridge" || type === "CVLAN"),
  };
}

function neighbourOf(entry: unknown): Neighbour {
  const addresses = allAt(entry, "chassis", "mgmt-ip").map((address) => textAt(address, "value") ?? "");
  return {
    ...identityOf(allAt(entry, "chassis")),
    portId: lldpIdFrom(textAt(entry, "port", "id", "value")),
    isPortIdText: ["ifname", "ifalias", "local"].includes(textAt(entry, "port", "id", "type") ?? ""),
    portDescription: nameFrom(textAt(entry, "port", "descr", "value")),
    managementAddresses: addressesFrom(addresses),
  };
}

/** All values at this path of keys, through any list on the way. */
function allAt(json: unknown, ...path: string[]): unknown[] {
  return path.reduce(
    (found: unknown[], key) => found.flatMap((value) => (isRecord(value) ? (value[key] ?? []) : [])),
    [json ?? []].flat(),
  );
}

function textAt(json: unknown, ...path: string[]): string | undefined {
  return allAt(json, ...path).find((value) => typeof value === "string");
}
