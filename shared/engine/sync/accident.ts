import type { Change } from "../../model/change.ts";
import { type Edit, editsOf } from "../../model/compare/review.ts";
import { InputError } from "../../model/errors.ts";
import { idFromPorts } from "../../model/link-ids.ts";
import { pendingFlows, type Schedule } from "../../model/schedule.ts";
import type { Unread } from "../../model/unread.ts";
import { listIds } from "../../support/text.ts";

/** To remove no more than this is an ordinary edit, as long as something stays. */
const FEW = 5;

/** Throws an `InputError` if a sync's input is more likely empty, cut short or of another plant than meant. */
export function checkRemovals(schedule: Schedule, change: Change, unread: readonly Unread[]): void {
  const fault = unread.map((part) => lossBy(part, schedule, change)).find(Boolean) ?? wholesaleLoss(schedule, change);
  if (fault === undefined) return;
  const fix = "Check the input. If that is meant, confirm it with --allow-removal (the option allowRemoval).";
  throw new InputError({ code: "unconfirmed-removal", fault, fix });
}

function lossBy({ what, names }: Unread, schedule: Schedule, change: Change): string | undefined {
  const { remove = [], removeNodes = [], removeLinks = [] } = change;
  if (names) {
    const held = new Set<string | undefined>(names === "any" ? [] : names);
    const madeIds = new Set(removeLinks.length > 0 ? schedule.links.map(idFromPorts) : []);
    const cables = removeLinks.flatMap(({ id, from, to }) => {
      if (id !== undefined && held.has(id)) return id;
      // A cable without a name is known by its ends.
      return (id === undefined || madeIds.has(id)) && held.has(from) && held.has(to) ? `${from} - ${to}` : [];
    });
    const lost = names === "any" ? remove : [...[...remove, ...removeNodes].filter((id) => held.has(id)), ...cables];
    return lost.length > 0 ? `${what}, and the sync would remove ${listIds(lost)}` : undefined;
  }
  if (removeNodes.length + removeLinks.length > 0) return `${what}, and the sync would remove equipment`;
  // An edit shows the default that takes the place of a device's field.
  const isErased = ({ name, field, after }: Edit): boolean => {
    const [part, own] = field.split(".");
    const device = change.updateNodes?.find(({ id }) => id === name)?.device ?? {};
    return after === undefined || (part === "device" && own !== undefined && Reflect.get(device, own) === undefined);
  };
  const erased = editsOf(schedule, change).find((edit) => edit.kind !== "flow" && isErased(edit));
  return erased && `${what}, and the sync would erase the ${erased.field} of ${erased.kind} ${erased.name}`;
}

function wholesaleLoss(schedule: Schedule, { remove = [], add = [], removeNodes = [] }: Change): string | undefined {
  const flowCount = schedule.flows.length + pendingFlows(schedule).length;
  if (remove.length > 0 && remove.length === flowCount && (add.length === 0 || flowCount > FEW)) {
    const cause = add.length === 0 ? "the plant has no flows" : "the plant has none of the schedule's flows";
    return `${cause}, so the sync would remove ${listIds(remove)}`;
  }
  const removed = new Set(remove);
  const running = schedule.flows.map(({ id }) => id).filter((id) => removed.has(id));
  const most = (ids: readonly string[], count: number, noun: string): string | undefined =>
    ids.length > FEW && ids.length > count / 2
      ? `the sync would remove ${ids.length} of the ${count} ${noun}: ${listIds(ids)}`
      : undefined;
  return most(running, schedule.flows.length, "running flows") ?? most(removeNodes, schedule.nodes.length, "nodes");
}
