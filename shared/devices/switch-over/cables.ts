import { type Configuration, portKey } from "../config/index.ts";
import { ingressPort } from "../config/streams.ts";
import type { GateList } from "../gates/lists.ts";

/** A working port, and where its frames arrive. */
export interface Cable {
  readonly list: GateList;
  readonly farNode: string;
  readonly farPort: string;
  /** The hardware that its frames pass, as text. No device can change that at a given time. */
  readonly equipment: string;
}

/** By `portKey`. */
export function cablesOf({ nodes, deployed, lists }: Configuration): Map<string, Cable> {
  return new Map(
    lists.map((list) => {
      const { from, to, port, rateMbps, propagationNs } = list.link;
      const [farNode, farPort] = [to.id, ingressPort(deployed, list.link)];
      const [{ bridge }, { policing }] = [nodes[to.index], deployed.hardwareOf(to)];
      const forwarding = [to.processingNs, to.spreadNs, to.cutThroughBytes, bridge?.name, policing];
      const equipment = JSON.stringify([from.id, port, farNode, farPort, rateMbps, propagationNs, forwarding]);
      return [portKey(from.id, port), { list, farNode, farPort, equipment }];
    }),
  );
}
