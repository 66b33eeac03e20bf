import { nameOf } from "../../model/network.ts";
import { gcd, mod } from "../../support/arithmetic.ts";
import { formatNs, listIds } from "../../support/text.ts";
import { bestEffortWarnings } from "./advice.ts";
import { earlyDepartures, type GateList } from "./check.ts";
import { queuePriorities } from "./classes.ts";
import { type DeployedSchedule, KERNEL_MARGIN_NS } from "./deployed.ts";
import type { Transmission } from "./transmissions.ts";

const CONTROL_PRIORITY = 7;
/** Linux gives its own traffic the priorities 7, 6, 4 and 2. */
const SAFE_CLASS = 5;

export const NO_MARGIN =
  "The margin is 0, so any clock error makes a frame miss its gate. " +
  "Plan with marginNs set to the largest difference between two clocks.";

/** What can go wrong with these lists on the devices. */
export function listWarnings(deployed: DeployedSchedule, lists: readonly GateList[]): string[] {
  const busy = lists.filter(({ transmissions }) => transmissions.length > 0);
  const on = (test: (list: GateList) => boolean): string => listIds(busy.filter(test).map(({ link }) => nameOf(link)));
  const leaking = on((list) =>
    [...earlyDepartures(list, list.marginNs)].some(([one, ns]) => ns > one.earlyNs + list.marginNs),
  );
  const unlaunched = on(({ hardware, hasLaunchTime }) => hardware.hasLaunchTime && !hasLaunchTime);
  const unprotected = on(({ hardware }) => hardware.lacksMargin);
  const clashing = on(({ transmissions }) =>
    transmissions.some((one) => !one.isBooked && clashes(one, transmissions, deployed)),
  );
  return [
    ...bestEffortWarnings(deployed, busy),
    leaking &&
      `On ${leaking}, a waiting frame whose clock is early can slip into the window before its own, because the ` +
        "margin is longer than the frame. Plan with a smaller marginNs, or without waitQueues.",
    unlaunched &&
      `${unlaunched} get no launch times, since the kernel would drop a frame that crosses the cycle's end. ` +
        "Use `offload`, or let the flow start at another time.",
    unprotected &&
      `${unprotected} get spare window time in place of launch times and policing, for which the kernel's ` +
        `timers need a margin of ${formatNs(KERNEL_MARGIN_NS)}. Use \`offload\`, or plan with such a marginNs.`,
    clashing &&
      `On ${clashing}, a redundant flow's surviving copy can come in another flow's time, after its routes have ` +
        "shared a cable. Plan that flow again.",
  ].filter((warning) => warning !== "");
}

/** Spanning tree, IGMP and often PTP are sent at priority 7, and each such frame takes a scheduled frame's place. */
export function controlClassWarnings(deployed: DeployedSchedule, lists: readonly GateList[]): string[] {
  const sharing = lists.find(
    ({ transmissions, hardware: { classes } }) =>
      transmissions.length > 0 && classes.scheduledGates & (1 << classes.classOf[CONTROL_PRIORITY]),
  );
  if (!sharing) return [];
  const { settings, network, priorities } = deployed;
  const cure = !priorities.includes(CONTROL_PRIORITY)
    ? "Give priority 7 a best-effort class in `priorityMap`"
    : queuePriorities({ scheduledClass: SAFE_CLASS }, network.waitQueues).includes(CONTROL_PRIORITY)
      ? `Plan with at most 5 waitQueues, and use \`scheduledClass: ${SAFE_CLASS}\``
      : `Use \`scheduledClass: ${SAFE_CLASS}\`${settings.waitClasses ? ", and keep 7 out of `waitClasses`" : ""}`;
  return [
    "Scheduled frames share class 7 with control traffic such as spanning tree, IGMP and PTP, " +
      `and each frame of that can delay a flow for good. ${cure}.`,
  ];
}

function clashes(one: Transmission, all: readonly Transmission[], { network }: DeployedSchedule): boolean {
  return all.some((other) => {
    const stepNs = gcd(one.flow.periodNs, other.flow.periodNs);
    const aheadNs = mod(other.startNs - one.startNs, stepNs);
    const isApart = aheadNs >= one.lengthNs + network.marginNs && stepNs - aheadNs >= other.lengthNs + network.marginNs;
    return other.flow !== one.flow && !isApart;
  });
}
