import type { Change } from "../../model/change.ts";
import { changeNetwork } from "../../model/change-network.ts";
import { compareEquipment } from "../../model/compare/equipment.ts";
import { renamedNodes } from "../../model/compare/renames.ts";
import { FORMAT_VERSION } from "../../model/fields.ts";
import { withLinkIds } from "../../model/link-ids.ts";
import { resolveNetwork } from "../../model/network.ts";
import type { Problem } from "../../model/problem.ts";
import { withNodesRenamed } from "../../model/rename.ts";
import { networkOf, type Schedule } from "../../model/schedule.ts";
import { unreadOf } from "../../model/unread.ts";
import { listIds } from "../../support/text.ts";
import { checkRemovals } from "./accident.ts";
import { compareFlows } from "./flows.ts";
import { compareSettings } from "./settings.ts";

export interface SyncOptions {
  /** Try the pending flows again even if nothing else changes. Default: false. */
  retryAll?: boolean | undefined;
  /** Go on although what the plant lacks looks like an accident, such as an empty table. Default: false. */
  allowRemoval?: boolean | undefined;
  /** Told where the schedule stays as it is although the plant reads otherwise, such as a link that stays down. */
  onWarning?: ((message: string) => void) | undefined;
}

/**
 * The change that makes a schedule the `plant`, which is the whole network as it should be. Both must have the right
 * shape. Without a difference, the change has nothing but its version. Throws an `InputError`.
 */
export function changeToPlant(
  running: Schedule,
  plant: Problem,
  options: SyncOptions = {},
  unread = unreadOf(plant),
): Change {
  const { retryAll = false, allowRemoval = false, onWarning } = options;
  const names = renamedNodes(running, plant);
  const schedule = withNodesRenamed(running, names);
  const before = networkOf(schedule);
  const master = { ...networkOf(plant), links: withLinkIds(plant.links) };
  const { settings, isSpellingOnly } = compareSettings(before, master);
  const defaults = settings.defaults ?? before.defaults ?? {};
  // A node or link that is listed twice must not pass for one.
  resolveNetwork({ ...master, defaults });
  const equipment = compareEquipment(before, master, {
    deployment: settings.deployment ?? before.deployment,
    defaults,
  });
  const networkChange: Change = {
    version: FORMAT_VERSION,
    ...(Object.keys(settings).length > 0 && { settings }),
    ...withoutEmpty({ renameNodes: [...names].map(([id, to]) => ({ id, to })), ...equipment.lists }),
  };
  const flows = compareFlows(schedule, plant.flows, changeNetwork(before, networkChange));

  for (const item of equipment.stillDown)
    onWarning?.(`${item} stays down, since the plant does not say "down": false.`);
  for (const item of equipment.goneWhileDown)
    onWarning?.(`${item} is down, and is removed. If a new link is the same cable, give that "down": true.`);
  if (flows.elsewhere.length > 0) {
    onWarning?.(`the starts given for ${listIds(flows.elsewhere)} are passed over: the schedule says where they run.`);
  }
  if (flows.stranded.length > 0) {
    onWarning?.(
      `the routes given for ${listIds(flows.stranded)} are passed over: they name links that the plant lacks.`,
    );
  }
  const flowLists = withoutEmpty(flows.lists);
  if (!allowRemoval) checkRemovals(running, { ...networkChange, ...flowLists }, unread);
  if (names.size === 0 && isSpellingOnly && equipment.isSpellingOnly && Object.keys(flowLists).length === 0) {
    return { version: FORMAT_VERSION, ...(retryAll && { retryAll }) };
  }
  const retry = [...flows.stillPending];
  return { ...networkChange, ...flowLists, ...(retryAll ? { retryAll } : withoutEmpty({ retry })) };
}

function withoutEmpty<Lists extends Record<string, unknown[]>>(lists: Lists): Partial<Lists> {
  return Object.fromEntries(Object.entries(lists).filter(([, list]) => list.length > 0)) as Partial<Lists>;
}
