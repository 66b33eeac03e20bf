// What to load, in how many stages, and what that leaves to the user.
import type { Deployment } from "../../model/deployment.ts";
import type { Device } from "../../model/device.ts";
import type { Schedule } from "../../model/schedule.ts";
import { listIds } from "../../support/text.ts";
import { diffDevices, forwardingSettings } from "../config/compare.ts";
import { type Configuration, configurationOf } from "../config/index.ts";
import { hasConfiguration, type NodeConfig } from "../config/node-config.ts";
import { resolveDeployed } from "../gates/deployed.ts";
import { commonMultiple } from "../gates/timebase.ts";
import { planTransition, type SwitchOver, type Transition } from "../switch-over/index.ts";
import { planSteps } from "../switch-over/steps.ts";

/** Without the running schedule, the ports change together only if that comes so often. Otherwise each at its own cycle. */
const LONGEST_BLIND_STEP_NS = 10_000_000_000n;

export interface Stages {
  /** What runs before the first, if that is known. */
  readonly before: Configuration | undefined;
  /** The last is the schedule's own. */
  readonly stages: readonly Configuration[];
  readonly switchOver: SwitchOver | undefined;
  /** The first takes over at the base time plus a multiple of this. */
  readonly stepNs: bigint;
  readonly leftToDo: readonly string[];
  readonly warnings: readonly string[];
}

/** `facts` has what each device that will be loaded says of itself. */
export function planStages(
  next: Schedule,
  running: Schedule | undefined,
  settings: Deployment,
  facts: ReadonlyMap<string, Device>,
): Stages {
  const configure = (schedule: Schedule): Configuration => {
    const supportedLeaves = settings.supportedLeaves ?? schedule.deployment?.supportedLeaves ?? true;
    const addresses = new Map(next.nodes.map(({ id, device }) => [id, device?.address]));
    const nodes = schedule.nodes.map((node) => {
      const address = addresses.get(node.id);
      const told = facts.get(node.id);
      // The address may be new, and the device not.
      const device = { supportedLeaves, ...node.device, address, ...told };
      if (told?.portNumbers) device.portNumbers = { ...node.device?.portNumbers, ...told.portNumbers };
      return address === undefined ? node : { ...node, device };
    });
    return configurationOf(resolveDeployed({ ...schedule, nodes }, settings));
  };
  const after = configure(next);
  const isLeft = (id: string): boolean => !facts.has(id);
  if (!running) {
    const stepNs = commonMultiple(after.lists.map(({ cycleNs }) => cycleNs));
    const leftToDo = after.nodes.filter((node) => hasConfiguration(node) && isLeft(node.id)).map(({ id }) => id);
    const common = { before: undefined, stages: [after], switchOver: undefined, leftToDo, warnings: [] };
    return { ...common, stepNs: stepNs > LONGEST_BLIND_STEP_NS ? 1n : stepNs };
  }
  const before = configure(running);
  const { switchOver, stages, warnings } = transitionOf(before, after, isLeft);
  const { devices, forwardingOnly } = diffDevices(before, after);
  const leftToDo = [...devices.map(({ id }) => id), ...forwardingOnly].filter(isLeft);
  const forwarding = after.deployed.settings.streams
    ? []
    : [...forwardingOnly, ...devices.map(({ id }) => id)].filter((id) => forwardsOtherwise(before, after, id));
  const byHand =
    `Without \`streams\`, only gate lists are loaded. ${listIds(forwarding)} must forward other flows than before: ` +
    "set that up yourself.";
  const all = forwarding.length > 0 ? [...warnings, byHand] : warnings;
  return { before, stages, switchOver, stepNs: BigInt(switchOver.stepNs), leftToDo, warnings: all };
}

export function nodeOf(configuration: Configuration | undefined, id: string): NodeConfig | undefined {
  return configuration?.nodes.find((node) => node.id === id);
}

function forwardsOtherwise(before: Configuration, after: Configuration, id: string): boolean {
  const [old, fresh] = [before, after].map((one) => {
    const node = nodeOf(one, id);
    return node ? forwardingSettings(node).map(String) : [];
  });
  return fresh.some((hop) => !old.includes(hop));
}

/** A stage that waits for work by hand cannot be timed. Then the flows that it would keep running stop instead. */
function transitionOf(
  before: Configuration,
  after: Configuration,
  isLeft: (id: string) => boolean,
): Omit<Transition, "handovers"> {
  const transition = planTransition(before, after);
  const { stages, switchOver } = transition;
  if (stages.length === 1) return transition;
  const byHand = stages.flatMap((stage, at) => {
    const { devices, forwardingOnly } = diffDevices(at === 0 ? before : stages[at - 1], stage);
    const needing = devices.filter(({ id, ports, flows }) =>
      nodeOf(stage, id)?.isSwitch ? isLeft(id) : at > 0 && (flows.length > 0 || (isLeft(id) && ports.length > 0)),
    );
    return [...needing.map(({ id }) => id), ...forwardingOnly];
  });
  const { streams } = after.deployed.settings;
  if (streams && byHand.length === 0) return transition;
  const { steps, warnings } = planSteps(before, after);
  const why = streams ? `${listIds([...new Set(byHand)])} would need work by hand in between` : "that takes `streams`";
  const stopped =
    `${listIds(switchOver.makeBeforeBreak?.flows ?? [])} could run on through the stages that diff lists, but ${why}. ` +
    "Here they stop and start. To avoid that, export and load the stages yourself.";
  return { switchOver: steps, stages: [after], warnings: [...warnings, stopped] };
}
