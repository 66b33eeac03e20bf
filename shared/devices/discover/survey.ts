// What `discover` and `checkCables` share: reading the devices, and holding what they say against a plant.
import type { Problem } from "../../model/problem.ts";
import { listIds, quote } from "../../support/text.ts";
import type { Ssh } from "../remote/ssh.ts";
import { Comparison } from "./compare.ts";
import { contactAll, type Target } from "./contact.ts";
import type { Survey, UnreadDevice } from "./result.ts";
import { type Station, stationsOf, unlessMistaken } from "./stations.ts";
import { wiringOf } from "./wiring.ts";

export interface Surveyed {
  readonly result: Survey;
  readonly stations: readonly Station[];
  readonly comparison: Comparison;
}

export async function survey(plant: Problem, targets: readonly Target[], ssh: Ssh): Promise<Surveyed> {
  const contacts = (await contactAll(targets, ssh)).map((contact) => unlessMistaken(contact, plant.nodes));
  const stations = stationsOf(contacts, plant.nodes);
  const wiring = wiringOf(stations, plant.links);
  const [unread, warnings]: [UnreadDevice[], string[]] = [[], []];
  for (const contact of contacts) {
    const { address, node, fault } = contact;
    const twin = stations.repeats.get(contact);
    const cause = twin ? `it is the same device as ${quote(twin.id)}` : fault;
    if (cause === undefined) continue;
    // Neither leaves a gap: the device is read anyway, or is known to be out of service.
    if (node ? node.down : twin) warnings.push(`passed over ${address}: ${cause}.`);
    else unread.push({ address, node: node?.id, cause });
  }
  const bridgeless = stations.all.filter(({ report }) => report?.isBridgeDown).map(({ id }) => id);
  if (bridgeless.length > 0) warnings.push(`the bridge of ${listIds(bridgeless)} is down, and forwards nothing.`);
  const hosts = new Set(targets.map(({ parsed }) => parsed.host));
  const heard = stations.all.flatMap(({ id, node, managementAddresses: addresses }) =>
    addresses.length === 0 || node?.device?.address || addresses.some((address) => hosts.has(address))
      ? []
      : { node: id, addresses: [...addresses] },
  );
  const readCount = stations.all.filter(({ report }) => report).length;
  return {
    result: { readCount, unread, heard, warnings: [...warnings, ...wiring.warnings] },
    stations: stations.all,
    comparison: new Comparison(plant, stations.all, wiring),
  };
}
