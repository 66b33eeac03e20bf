// The part of the port check that concerns the switch at the far end: whether it can handle the streams that enter it.
import { attempt, InputError } from "../../model/errors.ts";
import type { Flow } from "../../model/flow.ts";
import type { Node } from "../../model/network.ts";
import type { ProblemFlow } from "../../model/problem.ts";
import type { TimedFlow } from "../../model/resolve.ts";
import { groupBy } from "../../support/group-by.ts";
import { quote } from "../../support/text.ts";
import { addressKey, plainMac, streamOf } from "../gates/addresses.ts";
import { type Devices, deviceLayers } from "../gates/deployed.ts";
import { handleCount } from "../gates/stream-numbers.ts";
import type { Rule } from "./node-config.ts";
import type { FlowsOn, PortFault } from "./port-rules.ts";
import { identifyStreams } from "./shared-addresses.ts";
import { handlingOf } from "./streams.ts";
import { yangSettingsOf } from "./yang.ts";
import { lackOf, ruleFaults, type Switch, stackOf } from "./yang-check.ts";

type RoutedFlow = Pick<TimedFlow, "flow" | "route">;

export class StreamRules {
  private readonly devices: Devices;
  /** By node index: the streams that it has handles for. */
  private readonly mostStreams: number[];
  /** By node index. Undefined for a host, and where the settings cannot work. */
  private readonly switches: (Switch | undefined)[];
  /** The destination addresses that several flows state. */
  private readonly sharedMacs = new Set<string | undefined>();
  private readonly knownRules = new WeakMap<TimedFlow, [Node, Rule][]>();

  constructor(devices: Devices, flows: readonly ProblemFlow[]) {
    this.devices = devices;
    this.mostStreams = devices.network.nodes.map((node) =>
      node.isSwitch ? Math.min(...deviceLayers(node, devices.settings).map(handleCount)) : Infinity,
    );
    this.switches = devices.network.nodes.map((node) => {
      const yang = attempt(() => yangSettingsOf(devices, node));
      const profile = node.definition.device?.profile ?? devices.settings.profile;
      return !yang || yang instanceof InputError ? undefined : { id: node.id, profile, yang };
    });
    for (const [mac, same] of groupBy(flows, ({ destinationMac }) => plainMac(destinationMac))) {
      if (mac !== undefined && same.some(({ id }) => id !== same[0].id)) this.sharedMacs.add(mac);
    }
  }

  /** Whether the node might refuse the flow, or others because of it. */
  isDemanding(routed: RoutedFlow, node: Node): boolean {
    const hasHandles = this.mostStreams[node.index] < Infinity;
    return node.isSwitch && (hasHandles || this.sharesAddress(routed.flow) || this.mayLack(routed, node));
  }

  *faults(node: Node, flowsOn: FlowsOn): Generator<PortFault> {
    const yangSwitch = this.switches[node.index];
    if (!yangSwitch) return;
    yield* this.handleFaults(node, flowsOn);
    const isDemanding = (timed: TimedFlow): boolean => this.isDemanding(timed, node);
    if (!node.incoming.some((link) => flowsOn(link).some(isDemanding))) return;
    const entering = [...new Set(node.incoming.flatMap(flowsOn))];
    yield* this.addressFaults(node, entering);
    const doubtful = entering.filter((timed) => this.mayLack(timed, node));
    for (const fault of ruleFaults(yangSwitch, this.rulesAt(node, doubtful))) {
      yield { ...fault, excess: fault.flows.length, isOfStreams: true };
    }
  }

  /** Whether `ruleFaults` can have anything against the flow there. */
  private mayLack({ flow, route }: RoutedFlow, node: Node): boolean {
    const yangSwitch = this.switches[node.index];
    if (!yangSwitch) return false;
    if (route.trees.length > 1 && lackOf(yangSwitch, "redundancy")) return true;
    const periodsNs = stackOf(yangSwitch).policesByPort?.periodsNs;
    return (
      periodsNs !== undefined &&
      (flow.periodNs < periodsNs[0] || flow.periodNs > periodsNs[1] || this.sharesAddress(flow))
    );
  }

  private sharesAddress({ definition }: Flow): boolean {
    return this.sharedMacs.has(plainMac(definition.destinationMac));
  }

  /** A switch needs a handle for each copy that enters it, if it polices the flow or the flow is redundant. */
  private *handleFaults(node: Node, flowsOn: FlowsOn): Generator<PortFault> {
    const most = this.mostStreams[node.index];
    if (most === Infinity) return;
    const polices = this.devices.hardwareOf(node).policing !== "none";
    const copies = node.incoming.flatMap((link) =>
      flowsOn(link).flatMap(({ route: { trees } }) =>
        polices || trees.length > 1 ? trees.filter(({ links }) => links.includes(link)) : [],
      ),
    );
    if (copies.length <= most) return;
    const fault = `${copies.length} streams enter ${quote(node.id)}, and its limit is ${most} (maxStreamHandle, maxStreamIndex)`;
    const error = new InputError({ code: "device-limit", fault, fix: "Route fewer flows over it." });
    yield { rule: `streams into ${node.id}`, excess: copies.length - most, error };
  }

  private *addressFaults(node: Node, entering: readonly TimedFlow[]): Generator<PortFault> {
    const sharing = entering.filter(({ flow }) => this.sharesAddress(flow));
    if (sharing.length < 2) return;
    const talkers = new Map(
      entering.map(({ flow }) => [flow.id, { id: flow.source.id, mac: plainMac(flow.definition.sourceMac) }]),
    );
    // Only a source address can be ambiguous because of flows with other destinations.
    const all = this.rulesAt(node, sharing.some(({ flow }) => flow.definition.sourceMac) ? entering : sharing);
    for (const [address, same] of groupBy(all, addressKey)) {
      const error = same.length > 1 && attempt(() => identifyStreams(node, same, talkers, false, all));
      const flows = same.map(({ flow }) => flow);
      if (error instanceof InputError)
        yield { rule: `${address} at ${node.id}`, excess: same.length, error, flows, isOfStreams: true };
    }
  }

  private rulesAt(node: Node, flows: readonly TimedFlow[]): Rule[] {
    return flows.flatMap((timed) => {
      const rules = this.knownRules.get(timed) ?? handlingOf(this.devices, streamOf(timed, this.devices), 0).rules;
      this.knownRules.set(timed, rules);
      return rules.flatMap(([at, rule]) => (at === node ? rule : []));
    });
  }
}
