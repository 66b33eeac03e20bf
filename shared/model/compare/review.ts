// A change as a person checks it before it is planned: each value that differs, old and new.
import { linkName, quote } from "../../support/text.ts";
import { hasSameEnds, isSameCable } from "../cables.ts";
import { changeNetwork, renamedBy } from "../change-network.ts";
import type { Change } from "../change-schema.ts";
import { DEPLOYMENT_FIELDS } from "../deployment.ts";
import { givenHops } from "../flow.ts";
import { FLOW_FIELDS, type FlowField } from "../flow-fields.ts";
import type { Problem, ProblemFlow } from "../problem.ts";
import { networkOf, pendingFlows, type Schedule } from "../schedule.ts";
import { turned, UNSTATED_SETTINGS, unstatedOfLink, unstatedOfNode } from "./equipment.ts";
import { differingFields } from "./fields.ts";
import { changedFields, describeValue, weakensGuarantee } from "./flows.ts";

/** One value that a change makes another. Defaults are applied, and a value that is not set is left out. */
export interface Edit {
  /** What has the value. */
  kind: "flow" | "node" | "link" | "settings";
  /** The id of a flow or node, or a link's ends and id. Empty for the settings. */
  name: string;
  /** As in a problem, such as `maxLatencyNs` or `device.profile`. For a required flow that is removed, `removed`. */
  field: string;
  /** Its old value. */
  before?: unknown;
  /** Its new value. */
  after?: unknown;
  /** The plant is promised less than before: a limit is looser or gone, or there is less redundancy. */
  weakens: boolean;
}

/** What a sync would do. */
export interface SyncReview {
  /** The schedule that it was compared with. */
  schedule: Schedule;
  /** What makes that the plant. */
  change: Change;
  /** The values that it makes another. */
  edits: Edit[];
  /** Where the schedule stays as it is although the plant reads otherwise. */
  notes: string[];
}

type Network = Omit<Problem, "flows">;
type Difference = Pick<Edit, "field" | "before" | "after">;

/** Settings of which a lower value promises less. Of any whose name begins with `min` too, and of `max` a higher one. */
const SAFEGUARDS = ["marginNs", "guardBandBytes", "bestEffortBytes", "spareFrames", "guardCycleEnd", "streams"];

/** The values that `change` makes another, in flows, nodes and links that it keeps and in the settings. */
export function editsOf(running: Schedule, change: Change): Edit[] {
  const schedule = renamedBy(running, change);
  const before = networkOf(schedule);
  const { network: after, successors } = changeNetwork(before, change);
  const edits = (kind: Edit["kind"], name: string, differences: readonly Difference[]): Edit[] =>
    differences.map((difference) => ({ kind, name, ...difference, weakens: isLessSafe(difference) }));
  const nodes = new Map(after.nodes.map((node) => [node.id, node]));
  const removed = new Set(change.removeNodes);
  return [
    ...edits(
      "settings",
      "",
      differencesOf(settingsOf(before), settingsOf(after), () => UNSTATED_SETTINGS),
    ),
    ...(change.renameNodes ?? []).flatMap(({ id, to }) => edits("node", id, [{ field: "id", before: id, after: to }])),
    ...before.nodes.flatMap((old) => {
      const node = (!removed.has(old.id) && nodes.get(old.id)) || old;
      const unstated = (isNew: boolean): object =>
        unstatedOfNode(isNew ? node : old, (isNew ? after : before).defaults);
      return node === old ? [] : edits("node", old.id, differencesOf(old, node, unstated));
    }),
    ...before.links.flatMap((old) => {
      // A link that gets another id or another end is removed and added.
      const link =
        successors.get(old) ?? change.links?.find((added) => isSameCable(old, added) || hasSameEnds(old, added)) ?? old;
      const unstated = (isNew: boolean): object => unstatedOfLink(old, (isNew ? after : before).defaults);
      const isTurned = link.from === old.to || link.to === old.from;
      const name = linkName(old.from, old.to, old.id);
      return link === old ? [] : edits("link", name, differencesOf(old, isTurned ? turned(link) : link, unstated));
    }),
    ...flowEdits(schedule, change, after),
  ];
}

/** As in `flow "f": max latency 100 µs → none`. */
export function describeEdit({ kind, name, field, before, after }: Edit): string {
  if (field === "removed") return `flow ${quote(name)}: it is required, and is removed`;
  const subject = kind === "settings" ? kind : `${kind} ${kind === "link" ? name : quote(name)}`;
  const words = field
    .replace(/(Ns|Mbps)$/, "")
    .replace(/[A-Z]|\./g, (sign) => ` ${sign.toLowerCase().replace(".", "")}`);
  const label = kind === "flow" && field !== "route" ? FLOW_FIELDS[field as FlowField].names[0] : words;
  return `${subject}: ${label} ${describeValue(field, before)} → ${describeValue(field, after)}`;
}

function flowEdits(schedule: Schedule, { add = [], update = [], remove = [] }: Change, after: Network): Edit[] {
  const olds = new Map(
    [...schedule.flows, ...pendingFlows(schedule)].map((flow): [string, ProblemFlow] => [flow.id, flow]),
  );
  const edits = [...update, ...add].flatMap((flow): Edit[] => {
    const old = olds.get(flow.id);
    olds.delete(flow.id);
    if (!old) return [];
    const fields = changedFields(old, flow, schedule, after);
    return [...fields.map((field) => ({ ...field, weakens: weakensGuarantee(field) })), ...routeEdit(old, flow)].map(
      (edit) => ({ kind: "flow", name: flow.id, ...edit }),
    );
  });
  const required = remove.filter((id) => olds.get(id)?.required);
  return [
    ...edits,
    ...required.map(
      (name): Edit => ({ kind: "flow", name, field: "removed", before: false, after: true, weakens: true }),
    ),
  ];
}

function routeEdit(old: ProblemFlow, flow: ProblemFlow): Omit<Edit, "kind" | "name">[] {
  const [ways, newWays] = [waysOf(old), waysOf(flow)];
  // A flow that runs keeps the routes that its new definition leaves open.
  const isFreed = old.startNs === undefined && newWays.length < ways.length;
  if (!isFreed && newWays.every((way) => ways.includes(way))) return [];
  const [before, after] = [ways, newWays].map((each) => each.join(" and ") || undefined);
  return [{ field: "route", before, after, weakens: false }];
}

/** Each route as `a > s1 > b`, with a comma before each further branch. */
function waysOf(flow: ProblemFlow): string[] {
  const first = givenHops(flow);
  return (first ? [first, ...(flow.extraRoutes ?? [])] : []).map((hops) =>
    hops
      .map(([from, to, id], at) => {
        const branch = hops[at - 1]?.[1] === from ? "" : `${at > 0 ? ", " : ""}${from}`;
        return `${branch} > ${id === undefined ? "" : `[${id}] > `}${to}`;
      })
      .join(""),
  );
}

function settingsOf({ nodes: _nodes, links: _links, ...settings }: Network): object {
  return settings;
}

/** The fields that are stated otherwise and have another value, with those of nested objects each by itself. */
function differencesOf(old: object, item: object, unstated: (isNew: boolean) => object): Difference[] {
  const [one, other] = [flattened(old), flattened(item)];
  const [before, after] = [
    { ...unstated(false), ...one },
    { ...unstated(true), ...other },
  ];
  const changed = new Set(differingFields(before, after, {}, []));
  return differingFields(one, other, {}, [])
    .filter((field) => changed.has(field))
    .map((field) => ({ field, before: before[field], after: after[field] }));
}

function flattened(item: object, prefix = ""): Record<string, unknown> {
  const entries = Object.entries(item).flatMap(([field, value]: [string, unknown]) => {
    if (value === undefined) return [];
    const isNested = typeof value === "object" && value !== null && !Array.isArray(value);
    return isNested ? Object.entries(flattened(value, `${prefix}${field}.`)) : [[prefix + field, value]];
  });
  return Object.fromEntries(entries);
}

function isLessSafe({ field, before, after }: Difference): boolean {
  const name = field.slice(field.lastIndexOf(".") + 1);
  const row = Object.entries(DEPLOYMENT_FIELDS).find(([own]) => own === name)?.[1];
  if (name === "wrap") return after === true;
  if (name === "policing") return after === "none";
  if (row?.role === "limits" && after === undefined) return true;
  if (row && name.startsWith("max")) return Number(after) > Number(before);
  // Unless it is set, the guard band is that of a full frame.
  const was = before ?? (name.endsWith("Bytes") ? DEPLOYMENT_FIELDS.bestEffortBytes.unstated : 0);
  const is = after ?? (name.endsWith("Bytes") ? DEPLOYMENT_FIELDS.bestEffortBytes.unstated : 0);
  return (name.startsWith("min") || SAFEGUARDS.includes(name)) && Number(is) < Number(was);
}
