// What a deployment or a device means by the fields that it leaves out.
import { stated } from "../../support/stated.ts";
import { DEPLOYMENT_FIELDS } from "../deployment.ts";
import { DEVICE_FIELDS, type DeviceProfile } from "../device.ts";
import type { Problem, ProblemNode } from "../problem.ts";
import { PROFILES } from "../profiles.ts";
import { byField } from "../setting-fields.ts";
import { differingFields } from "./fields.ts";

type Deployed = Partial<Pick<Problem, "deployment" | "nodes">>;

const ANY_RATE_MBPS = 1000;

/** Where there is no deployment, an empty one differs too: with it, the planner minds the devices. */
export function hasSameDeployment(one: Deployed, other: Deployed): boolean {
  if (!one.deployment || !other.deployment) return one.deployment === other.deployment;
  return isSame(one.deployment, other.deployment, [one, other].map(unstatedOfDeployment));
}

/** Without a deployment, the same goes for a node's device. */
export function hasSameDevice(one: ProblemNode, other: ProblemNode, plant: Deployed): boolean {
  if (!plant.deployment && (!one.device || !other.device)) return one.device === other.device;
  const unstated = [one, other].map((node) => unstatedOfDevice(node, plant));
  return isSame(one.device ?? {}, other.device ?? {}, unstated);
}

export function unstatedOfDeployment({ deployment = {}, nodes = [] }: Deployed): object {
  const { profile, bestEffortBytes = DEPLOYMENT_FIELDS.bestEffortBytes.unstated } = deployment;
  // A stated value reaches the nodes that have a profile of their own, and one from the deployment's profile does not.
  const given = nodes.some(({ device }) => device?.profile) ? unknown(settingsOf(profile)) : settingsOf(profile);
  return { ...byField(DEPLOYMENT_FIELDS, "unstated"), guardBandBytes: bestEffortBytes, ...given };
}

export function unstatedOfDevice({ device }: ProblemNode, { deployment = {} }: Deployed): object {
  const { profile, ...common } = stated(deployment);
  const given = device?.profile ? { ...common, ...settingsOf(device.profile) } : { ...settingsOf(profile), ...common };
  return { ...byField(DEVICE_FIELDS, "unstated"), ...given };
}

function isSame(one: object, other: object, [ofOne, ofOther]: readonly object[]): boolean {
  return differingFields({ ...ofOne, ...stated(one) }, { ...ofOther, ...stated(other) }, {}, []).length === 0;
}

/** What depends on a port's rate has no one value. */
function settingsOf(name: DeviceProfile | undefined): object {
  return name ? { ...PROFILES[name].settings, ...unknown(PROFILES[name].atRate?.(ANY_RATE_MBPS) ?? {}) } : {};
}

function unknown(settings: object): object {
  return Object.fromEntries(Object.keys(settings).map((field) => [field, undefined]));
}
