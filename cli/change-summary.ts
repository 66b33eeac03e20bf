import type { Change, LinkReference, LinkUpdate, NodeUpdate } from "../shared/index.ts";
import { describeEdit, type SyncReview } from "../shared/model/compare/review.ts";
import { pendingFlows, type Schedule } from "../shared/model/schedule.ts";
import { linkName, listIds, quote } from "../shared/support/text.ts";
import { counted, firstLines, headed } from "./terminal.ts";

const MOST_IDS = 10;
const MOST_EQUIPMENT = 20;

/** The running flows that a change stops for good, and the pending ones that it withdraws. */
export function removalsOf(
  { remove = [], add = [] }: Change,
  schedule: Schedule,
): { removed: string[]; withdrawn: string[] } {
  const gone = new Set(remove);
  for (const { id } of add) gone.delete(id);
  const among = (flows: readonly { id: string }[]): string[] =>
    gone.size === 0 ? [] : flows.filter(({ id }) => gone.has(id)).map(({ id }) => id);
  return { removed: among(schedule.flows), withdrawn: among(pendingFlows(schedule)) };
}

/** What `add` did beside planning. */
export function removalLines({ removed, withdrawn }: ReturnType<typeof removalsOf>): string[] {
  return [
    ...(removed.length > 0 ? [`Removed ${counted(removed.length, "flow")}.`] : []),
    ...(withdrawn.length > 0 ? [`Withdrew ${counted(withdrawn.length, "pending flow")}.`] : []),
  ];
}

/** A sync, for people to check before it is planned. Nothing that it takes away or makes another is cut short. */
export function reviewLines({ schedule, change, edits, notes }: SyncReview): string[] {
  const { add = [], update = [], retry = [], retryAll } = change;
  const { removed, withdrawn } = removalsOf(change, schedule);
  const line = (verb: string, ids: readonly string[], most: number, noun = "flow"): string[] =>
    ids.length > 0 ? [`${verb} ${counted(ids.length, noun)}: ${listIds(ids, most)}`] : [];
  const idsOf = (flows: readonly { id: string }[]): string[] => flows.map(({ id }) => id);
  const lines = [
    ...line("add", idsOf(add), MOST_IDS),
    ...line("update", idsOf(update), MOST_IDS),
    ...line("remove", removed, Infinity),
    ...line("withdraw", withdrawn, Infinity, "pending flow"),
    ...line("retry", retry, MOST_IDS, "pending flow"),
    ...(retryAll ? ["retry all pending flows"] : []),
    ...equipmentLines(change),
    ...edits.filter(({ weakens }) => !weakens).map(describeEdit),
  ];
  const weakened = edits.filter(({ weakens }) => weakens).map(describeEdit);
  return [
    ...(lines.length + weakened.length > 0 ? [] : ["The schedule has the plant as it is described."]),
    ...headed("The change:", indented(lines)),
    ...headed("Weakens a guarantee:", indented(weakened)),
    ...notes.map((note) => `Note: ${note}`),
  ];
}

/** What `add` did to settings and equipment. */
export function networkLines(change: Change): string[] {
  const { settings = {}, renameNodes = [], updateNodes = [], updateLinks = [] } = change;
  const named = updateLinks.filter((link) => link.id !== undefined && !describeUpdate(link)).length;
  const lines = [
    ...valuesOf(settings).map((value) => `set ${value}`),
    ...renameNodes.map(({ id, to }) => `rename node ${quote(id)} to ${quote(to)}`),
    ...updateNodes.map((node) => `node ${quote(node.id)}: ${describeUpdate(node)}`),
    ...updateLinks.filter(describeUpdate).map((link) => `link ${nameOf(link)}: ${describeUpdate(link)}`),
    ...equipmentLines(change),
    ...(named > 0 ? [`give ${counted(named, "link")} an id`] : []),
  ];
  return firstLines(indented(lines), MOST_EQUIPMENT);
}

/** The nodes and links that go and come. */
function equipmentLines({ removeNodes = [], removeLinks = [], nodes = [], links = [] }: Change): string[] {
  return [
    ...removeNodes.map((id) => `remove node ${quote(id)}`),
    ...removeLinks.map((link) => `remove link ${nameOf(link)}`),
    ...nodes.map(({ id, kind }) => `add ${kind} ${quote(id)}`),
    ...links.map((link) => `add link ${nameOf(link)}`),
  ];
}

function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `  ${line}`);
}

function nameOf({ from, to, id }: LinkReference): string {
  const label = id === undefined ? undefined : quote(id);
  return from === undefined || to === undefined ? (label ?? "") : linkName(quote(from), quote(to), label);
}

function describeUpdate(update: Partial<NodeUpdate & LinkUpdate>): string {
  const { id: _id, from: _from, to: _to, down, ...values } = update;
  const state = down === undefined ? [] : [down ? "down" : "up"];
  return [...state, ...valuesOf(values)].join(", ");
}

function valuesOf(values: object): string[] {
  return Object.entries(values)
    .filter(([, value]) => value !== undefined)
    .map(([field, value]) => (value === null ? `no ${field}` : `${field} ${JSON.stringify(value)}`));
}
