import { PROFILES } from "../../model/profiles.ts";
import { listIds } from "../../support/text.ts";
import { keptNumbers, rangesOf } from "../config/handles.ts";
import { lackOf } from "../config/yang-check.ts";
import type { DeployedSchedule } from "../gates/deployed.ts";
import type { YangSwitch } from "./yang-shapes.ts";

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
