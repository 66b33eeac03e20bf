// What a switch's modules or its NETCONF server cannot do is refused here, since some answer ok and do nothing.
import { InputError } from "../../model/errors.ts";
import { type NetconfStack, PROFILES } from "../../model/profiles.ts";
import { groupBy } from "../../support/group-by.ts";
import { formatNs, listIds, quote } from "../../support/text.ts";
import { addressKey } from "../gates/addresses.ts";
import { hasStreamModules } from "../gates/deployed.ts";
import type { NodeConfig, Rule } from "./node-config.ts";

type Part = NonNullable<NetconfStack["lacks"]>[number];
export type Switch = Pick<NodeConfig, "id" | "profile" | "yang">;

export interface SwitchFault {
  /** Names its kind and its switch, whichever flows it concerns. */
  readonly rule: string;
  readonly flows: readonly string[];
  readonly error: InputError;
}

const BY_HAND = "Set them up on the device as the csv export lists them, and give it `manualForwarding`.";
const UNPOLICED = "Give it `policing: none`.";

export function stackOf({ profile }: Switch): NetconfStack {
  return (profile && PROFILES[profile].netconf) ?? {};
}

/** The profile or revision that keeps a switch from having this part, if one does. */
export function lackOf(node: Switch, part: Part): string | undefined {
  if (stackOf(node).lacks?.includes(part)) return `profile ${node.profile}`;
  const yangRevision = node.yang?.revision;
  const isInModules = (part !== "policing" && part !== "redundancy") || hasStreamModules({ yangRevision });
  return isInModules ? undefined : `YANG revision ${yangRevision}`;
}

/** Throws an `InputError` if YANG is to configure the node, and cannot. */
export function checkSwitch(node: NodeConfig): void {
  for (const { error } of switchFaults(node)) throw error;
}

export function* switchFaults(node: NodeConfig): Generator<SwitchFault> {
  const { profile, bridge, rules, yang } = node;
  if (!yang) return;
  const { classTable, policesByPort } = stackOf(node);
  if (classTable === "fixed" && !hasStandardClasses(node)) {
    const fault = `profile ${profile} cannot map priorities to other classes`;
    yield faultOf(node, "classes", fault, "Leave out its `queues` and `priorityMap`.");
  }
  if (!bridge) return;
  // While routes change over, a switch has rules of two schedules.
  const handled = rules.filter(({ handle }) => handle !== undefined);
  for (const flows of sharing(handled, ({ handle }) => String(handle))) {
    yield faultOf(
      node,
      "handles",
      `${listIds(flows)} have one stream handle`,
      "Make their changes one after the other.",
    );
  }
  const polices = bridge.policedPriorities.length > 0;
  if (polices) yield* need(node, "policing", "stream gates", UNPOLICED);
  yield* ruleFaults(node, rules);
  if (yang.setsForwarding) yield* need(node, "forwarding", "VLANs and forwarding entries", BY_HAND);
  if (yang.setsForwarding && bridge.hasLoop)
    yield* need(node, "rings", "VLANs that spanning tree leaves open in a ring", BY_HAND);
  if (policesByPort && polices && yang.bridgeAddress === undefined) {
    const fault = "its stream gates need a bridge, and its store starts without one";
    yield faultOf(node, "bridge", fault, "Give its device the bridgeAddress.");
  }
}

/** Those faults that the flows cause, and that other routes can avoid. */
export function* ruleFaults(node: Switch, rules: readonly Rule[]): Generator<SwitchFault> {
  const redundant = flowsOf(rules.filter(needsReplication));
  if (redundant.length > 0) {
    const fix = "Plan without redundancy, or with routes that part and meet on other switches.";
    yield* need(node, "redundancy", `802.1CB, which it needs for ${listIds(redundant)}`, fix, redundant);
  }
  const { policesByPort } = stackOf(node);
  if (!policesByPort) return;
  const policed = rules.filter(({ gate }) => gate);
  const [leastNs, mostNs] = policesByPort.periodsNs;
  const misfits = flowsOf(policed.filter(({ gate }) => gate && (gate.periodNs < leastNs || gate.periodNs > mostNs)));
  if (misfits.length > 0) {
    const fault = `its stream gates take periods of ${formatNs(leastNs)} to ${formatNs(mostNs)}`;
    yield faultOf(node, "periods", `${fault}, and not that of ${listIds(misfits)}`, UNPOLICED, misfits);
  }
  // Its driver has one entry for each destination and VLAN.
  const shared = sharing(policed, addressKey);
  if (shared.length > 0) {
    const fault = `it cannot police ${listIds(shared[0])} apart, which have one address`;
    const fix = "Give one another destinationMac or vlan, or give it `policing: none`.";
    yield faultOf(node, "addresses", fault, fix, shared.flat());
  }
}

/** Priority n is class n. */
export function hasStandardClasses({ classes }: NodeConfig): boolean {
  return classes.classOf.every((trafficClass, priority) => trafficClass === priority);
}

function need(node: Switch, part: Part, what: string, fix: string, flows?: readonly string[]): SwitchFault[] {
  const lack = lackOf(node, part);
  return lack ? [faultOf(node, part, `${lack} has no ${what}`, fix, flows)] : [];
}

function faultOf({ id }: Switch, kind: string, fault: string, fix: string, flows: readonly string[] = []): SwitchFault {
  const error = new InputError({ code: "device-limit", place: `node ${quote(id)}`, fault, fix });
  return { rule: `${kind} of ${id}`, flows, error };
}

function flowsOf(rules: readonly Rule[]): string[] {
  return [...new Set(rules.map(({ flow }) => flow))];
}

/** The groups of flows whose rules have the same key. */
function sharing(rules: readonly Rule[], keyOf: (rule: Rule) => string): string[][] {
  return [...groupBy(rules, keyOf).values()].map(flowsOf).filter((flows) => flows.length > 1);
}

/** A switch that passes numbered frames on as they came need not know of it. */
function needsReplication({ vlan, isNumbered, outputs }: Rule): boolean {
  return outputs.some((output) => output.recovery || output.vlan !== vlan || output.isNumbered !== isNumbered);
}
