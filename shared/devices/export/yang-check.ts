// What a switch's modules or its NETCONF server cannot do is refused here, since some answer ok and do nothing.
import { InputError } from "../../model/errors.ts";
import { type NetconfStack, PROFILES } from "../../model/profiles.ts";
import { groupBy } from "../../support/group-by.ts";
import { formatNs, listIds, quote } from "../../support/text.ts";
import { keptNumbers, rangesOf } from "../config/handles.ts";
import type { Rule } from "../config/node-config.ts";
import { addressKey } from "../gates/addresses.ts";
import { type DeployedSchedule, hasStreamModules } from "../gates/deployed.ts";
import { hasStandardClasses, type YangSwitch } from "./yang-shapes.ts";

type Part = NonNullable<NetconfStack["lacks"]>[number];

const BY_HAND = "Set them up on the device as the csv export lists them, and give it `manualForwarding`.";

/** The profile or revision that keeps a switch from having this part, if one does. */
export function lackOf({ shape, profile, yang: { revision } }: YangSwitch, part: Part): string | undefined {
  if (shape.lacks?.includes(part)) return `profile ${profile}`;
  const isInModules = (part !== "policing" && part !== "redundancy") || hasStreamModules({ yangRevision: revision });
  return isInModules ? undefined : `YANG revision ${revision}`;
}

export function checkSwitch(node: YangSwitch): void {
  const { id, profile, shape, bridge, rules, yang } = node;
  const refuse = (fault: string, fix: string): never => {
    throw new InputError({ code: "device-limit", place: `node ${quote(id)}`, fault, fix });
  };
  if (shape.classTable === "fixed" && !hasStandardClasses(node)) {
    refuse(`profile ${profile} cannot map priorities to other classes`, "Leave out its `queues` and `priorityMap`.");
  }
  if (!bridge) return;
  // While routes change over, a switch has rules of two schedules.
  const clashing = sharing(
    rules.filter(({ handle }) => handle !== undefined),
    ({ handle }) => String(handle),
  );
  if (clashing) refuse(`${listIds(clashing)} have one stream handle`, "Make their changes one after the other.");
  const need = (part: Part, isNeeded: boolean, what: string, fix: string): void => {
    const lack = isNeeded && lackOf(node, part);
    if (lack) refuse(`${lack} has no ${what}`, fix);
  };
  const redundant = [...new Set(rules.filter(needsReplication).map(({ flow }) => flow))];
  const polices = bridge.policedPriorities.length > 0;
  need(
    "redundancy",
    redundant.length > 0,
    `802.1CB, which it needs for ${listIds(redundant)}`,
    "Plan without redundancy, or with routes that part and meet on other switches.",
  );
  need("policing", polices, "stream gates", "Give it `policing: none`.");
  need("forwarding", yang.setsForwarding, "VLANs and forwarding entries", BY_HAND);
  need("rings", yang.setsForwarding && bridge.hasLoop, "VLANs that spanning tree leaves open in a ring", BY_HAND);
  if (!shape.policesByPort || !polices) return;
  const [leastNs, mostNs] = shape.policesByPort.periodsNs;
  const misfits = rules.filter(({ gate }) => gate && (gate.periodNs < leastNs || gate.periodNs > mostNs));
  if (misfits.length > 0) {
    const fault = `its stream gates take periods of ${formatNs(leastNs)} to ${formatNs(mostNs)}`;
    refuse(`${fault}, and not that of ${listIds(misfits.map(({ flow }) => flow))}`, "Give it `policing: none`.");
  }
  // Its driver has one entry for each destination and VLAN.
  const shared = sharing(rules, addressKey);
  if (shared) {
    const fault = `it cannot police ${listIds(shared)} apart, which have one address`;
    refuse(fault, "Give one another destinationMac or vlan, or give it `policing: none`.");
  }
  if (yang.bridgeAddress === undefined) {
    refuse("its stream gates need a bridge, and its store starts without one", "Give its device the bridgeAddress.");
  }
}

/** Some flows whose rules have the same key, if there are any. */
function sharing(rules: readonly Rule[], keyOf: (rule: Rule) => string): string[] | undefined {
  const groups = [...groupBy(rules, keyOf).values()].map((same) => [...new Set(same.map(({ flow }) => flow))]);
  return groups.find((flows) => flows.length > 1);
}

/** A switch that passes numbered frames on as they came need not know of it. */
function needsReplication({ vlan, isNumbered, outputs }: Rule): boolean {
  return outputs.some((output) => output.recovery || output.vlan !== vlan || output.isNumbered !== isNumbered);
}

export function yangWarnings(switches: readonly YangSwitch[], deployed: DeployedSchedule): string[] {
  const givenNumbers = ({ id }: YangSwitch): object | undefined =>
    deployed.network.nodeById.get(id)?.definition.device?.portNumbers;
  const busy = switches.filter(({ bridge, rules }) => bridge && rules.length > 0);
  const on = (test: (node: YangSwitch) => boolean): string => listIds(busy.filter(test).map(({ id }) => id));
  const guessed = on((node) => node.yang.setsForwarding && !givenNumbers(node));
  const manual = on(({ yang }) => !yang.setsForwarding);
  const unpoliced = on((node) => lackOf(node, "policing") !== undefined);
  const keptNumberOf = keptNumbers(deployed);
  const unkept = on(
    ({ yang, rules }) =>
      rangesOf(yang).isNarrow && rules.some((rule) => rule.handle !== undefined && rule.handle !== keptNumberOf(rule)),
  );
  return [
    guessed &&
      `Forwarding entries name ports by number, and those of ${guessed} are guessed. ` +
        "Check them, or give portNumbers in each switch's device.",
    manual &&
      `The VLANs and forwarding entries of ${manual} are left out. Set them up first, as the csv export lists them.`,
    unpoliced &&
      `There is no policing on ${unpoliced}, whose YANG has no stream gates. A faulty sender can delay flows there.`,
    unkept &&
      `Stream handles on ${unkept} can change with the next revision, as the schedule keeps none that fit. ` +
        "State the range or the profile in the plant, and plan or sync it.",
    ...new Set(
      switches.flatMap(({ profile }) => (profile && PROFILES[profile].netconf ? PROFILES[profile].needs : [])),
    ),
  ].filter((warning) => warning !== "");
}
