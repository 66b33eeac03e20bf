import type { Change } from "../../model/change.ts";
import { hasSameDeployment } from "../../model/compare/devices.ts";
import { UNSTATED_SETTINGS } from "../../model/compare/equipment.ts";
import { differingFields } from "../../model/compare/fields.ts";
import { hasSize } from "../../model/flow.ts";
import { type Defaults, type Problem, settingsFields } from "../../model/problem.ts";
import { stated } from "../../support/stated.ts";

type Settings = Omit<Problem, "version" | "nodes" | "links" | "flows"> & Partial<Pick<Problem, "nodes">>;

export interface SettingsDifference {
  readonly settings: NonNullable<Change["settings"]>;
  /** The master only brings defaults that the schedule does without. */
  readonly isSpellingOnly: boolean;
}

/** What the master states replaces the schedule's. The rest is kept, since not every format can state it. */
export function compareSettings(running: Settings, master: Settings): SettingsDifference {
  const wanted: Settings = { ...running, ...stated(master) };
  if (master.defaults) wanted.defaults = mergedDefaults(running.defaults ?? {}, stated(master.defaults));
  if (master.deployment) wanted.deployment = { ...running.deployment, ...stated(master.deployment) };
  const ignored = Object.keys(wanted).filter((field) => !(field in settingsFields));
  if (hasSameDeployment(running, wanted)) ignored.push("deployment");
  const fields = differingFields(running, wanted, { ...UNSTATED_SETTINGS, defaults: {} }, ignored);
  const onlyAdds = (field: string): boolean =>
    field === "defaults"
      ? Object.entries(stated(running.defaults ?? {})).every(
          ([name, value]) => value === Reflect.get(wanted.defaults ?? {}, name),
        )
      : field === "cycleNs" && running.cycleNs === undefined;
  return {
    settings: Object.fromEntries(fields.map((field) => [field, Reflect.get(wanted, field)])),
    isSpellingOnly: fields.every(onlyAdds),
  };
}

/** A size in any form replaces the old one. */
function mergedDefaults(running: Defaults, master: Defaults): Defaults {
  const { wireBytes: _wire, payloadBytes: _payload, transmissionNs: _transmission, ...withoutSize } = running;
  return { ...(hasSize(master) ? withoutSize : running), ...master };
}
