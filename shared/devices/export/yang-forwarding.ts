import { InputError } from "../../model/errors.ts";
import { groupBy } from "../../support/group-by.ts";
import { quote } from "../../support/text.ts";
import type { Bridge, NodeConfig } from "../config/node-config.ts";
import { isGroupAddress } from "../gates/addresses.ts";
import type { YangTree } from "./xml.ts";
import type { YangSwitch } from "./yang-shapes.ts";
import { macAddress } from "./yang-values.ts";

/** The spanning tree instance that leaves its VLANs to static entries. */
const TE_MSTID = 4094;

/** A port that a group address's entry does not name may get its frames too, so all others are named to filter them. */
export function filteringEntries(node: YangSwitch, { forwarding }: Bridge): YangTree[] {
  const control = (port: number, element: string): YangTree => ({
    "port-ref": port,
    "static-filtering-entries": { "control-element": element },
  });
  return forwarding.flatMap(({ mac, vlan, ports: outputs }) => {
    const others = isGroupAddress(mac) && !node.shape.hasOneDatabase ? node.ports : [];
    const ports = [
      ...outputs.map((port) => control(portNumber(node, port), "forward")),
      // A port without a number is in none of the streams' VLANs.
      ...others.flatMap(({ name, number }) =>
        number === undefined || outputs.includes(name) ? [] : control(number, "filter"),
      ),
    ];
    const entry = { ...databaseOf(node, vlan), address: macAddress(mac), "entry-type": "static", "port-map": ports };
    return ports.length > 0 ? entry : [];
  });
}

/** Each VLAN has its ports, beside those it had, and a database of its own. In a ring, no spanning tree blocks it. */
export function vlansOf(
  node: YangSwitch,
  { vlanMembers, hasLoop }: Bridge,
): { registration?: YangTree; allocation?: YangTree } {
  const members = groupBy(vlanMembers, ({ vlan }) => vlan);
  if (members.size === 0 || !node.yang.setsForwarding) return {};
  const vids = [...members.keys()];
  const member = { "registrar-admin-control": "fixed-new-ignored", "vlan-transmitted": "tagged" };
  const registrations = [...members].map(([vlan, ports]) => ({
    ...databaseOf(node, vlan),
    "entry-type": "static",
    "port-map": ports.flatMap(({ port }) =>
      port === undefined ? [] : { "port-ref": portNumber(node, port), "static-vlan-registration-entries": member },
    ),
  }));
  const registration = { "vlan-registration-entry": registrations };
  if (node.shape.hasOneDatabase) return { registration };
  return {
    registration,
    allocation: {
      "bridge-vlan": { vlan: vids.map((vid) => ({ vid })), "vid-to-fid": vids.map((vid) => ({ vid, fid: vid })) },
      ...(hasLoop && { "bridge-mst": { "fid-to-mstid": vids.map((fid) => ({ fid, mstid: TE_MSTID })) } }),
    },
  };
}

function databaseOf({ shape }: YangSwitch, vlan: number): YangTree {
  return { "database-id": shape.hasOneDatabase ? 1 : vlan, vids: String(vlan) };
}

function portNumber({ id, ports }: NodeConfig, port: string): number {
  const number = ports.find(({ name }) => name === port)?.number;
  if (number !== undefined) return number;
  throw new InputError({ place: `node ${quote(id)}`, fault: `its portNumbers lack ${quote(port)}`, fix: "Add it." });
}
