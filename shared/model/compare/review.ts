// A change as a person checks it before it is planned: each value that differs, old and new.

import { linkName, quote } from "../../support/text.ts";
import { hasSameEnds, isSameCable } from "../cables.ts";
import { changeNetwork, renamedBy } from "../change-network.ts";
import type { Change } from "../change-schema.ts";
import { DEPLOYMENT_FIELDS } from "../deployment.ts";
import { givenRoutes } from "../flow.ts";
import { FLOW_FIELDS, type FlowField } from "../flow-fields.ts";
import type { NetworkDocument, ProblemFlow, ProblemLink, ProblemNode } from "../problem.ts";
import { networkOf, pendingFlows, type Schedule } from "../schedule.ts";
import { unstatedOfDeployment, unstatedOfDevice } from "./devices.ts";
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

type Difference = Pick<Edit, "field" | "before" | "after">;

/** Settings of which a lower value promises less. Of any whose name begins with `min` too, and of `max` a higher one. */
const SAFEGUARDS = [
  "marginNs",
  "guardBandBytes",
  "bestEffortBytes",
  "spareFrames",
  "guardCycleEnd",
  "streams",
  "overrunsGate",
  "lookaheadBytes",
  "tickNs",
];

/** The values that `change` makes another, in flows, nodes and links that it keeps and in the settings. */
export function editsOf(running: Schedule, change: Change): Edit[] {
  const schedule = renamedBy(running, change);
  const before = networkOf(schedule);
  const { network: after, successors } = changeNetwork(before, change);
  const edits = (kind: Edit["kind"], name: string, differences: readonly Difference[]): Edit[] =>
    differences.map((difference) => ({ kind, name, ...difference, weakens: isLessSafe(difference) }));
  const nodes = new Map(after.nodes.map((node) => [node.id, node]));
  const removed = new Set(change.removeNodes);
  const heirs = heirsOf(
    before.links.filter((old) => !successors.has(old)),
    change.links ?? [],
  );
  const unstatedSettings = (isNew: boolean): object => ({
    ...UNSTATED_SETTINGS,
    deployment: unstatedOfDeployment(isNew ? after : before),
  });
  return [
    ...edits("settings", "", [
      ...presenceOf("deployment", before.deployment, after.deployment),
      ...differencesOf(settingsOf(before), settingsOf(after), unstatedSettings),
    ]),
    ...(change.renameNodes ?? []).flatMap(({ id, to }) => edits("node", id, [{ field: "id", before: id, after: to }])),
    ...before.nodes.flatMap((old) => {
      const node = (!removed.has(old.id) && nodes.get(old.id)) || old;
      return node === old ? [] : edits("node", old.id, nodeDifferences(old, node, before, after));
    }),
    ...before.links.flatMap((old) => {
      const link = successors.get(old) ?? heirs.get(old) ?? old;
      if (link === old) return [];
      const unstated = (isNew: boolean): object => unstatedOfLink(old, (isNew ? after : before).defaults);
      const [asListed, asTurned] = [link, turned(link)].map((each) => differencesOf(old, each, unstated));
      return edits("link", linkName(old.from, old.to, old.id), asTurned.length < asListed.length ? asTurned : asListed);
    }),
    ...flowEdits(schedule, change, after),
  ];
}

/** A link that gets another id or another end is removed and added. Finds the added one for each, by the surest sign. */
function heirsOf(removed: readonly ProblemLink[], added: readonly ProblemLink[]): Map<ProblemLink, ProblemLink> {
  const hasSameId = (old: ProblemLink, link: ProblemLink): boolean => old.id !== undefined && old.id === link.id;
  const staysPut = (old: ProblemLink, link: ProblemLink): boolean => hasSameId(old, link) && hasSameEnds(old, link);
  const heirs = new Map<ProblemLink, ProblemLink>();
  const left = [...added];
  for (const isSame of [staysPut, hasSameId, isSameCable, hasSameEnds]) {
    for (const old of removed) {
      const at = heirs.has(old) ? -1 : left.findIndex((link) => isSame(old, link));
      if (at >= 0) heirs.set(old, left.splice(at, 1)[0]);
    }
  }
  return heirs;
}

function nodeDifferences(
  old: ProblemNode,
  node: ProblemNode,
  before: NetworkDocument,
  after: NetworkDocument,
): Difference[] {
  const differences = differencesOf(old, node, (isNew) => {
    const [own, network] = isNew ? [node, after] : [old, before];
    return { ...unstatedOfNode(own, network.defaults), device: unstatedOfDevice(own, network) };
  });
  const isShown = after.deployment || differences.some(({ field }) => field.startsWith("device."));
  return isShown ? differences : [...differences, ...presenceOf("device", old.device, node.device)];
}

/** That a deployment or device is there at all makes the planner mind the devices. */
function presenceOf(field: string, old: object | undefined, item: object | undefined): Difference[] {
  return !old === !item ? [] : [{ field, before: old && "stated", after: item && "stated" }];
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

function flowEdits(schedule: Schedule, { add = [], update = [], remove = [] }: Change, after: NetworkDocument): Edit[] {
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
  return givenRoutes(flow).map((hops) =>
    hops
      .map(([from, to, id], at) => {
        const branch = hops[at - 1]?.[1] === from ? "" : `${at > 0 ? ", " : ""}${from}`;
        return `${branch} > ${id === undefined ? "" : `[${id}] > `}${to}`;
      })
      .join(""),
  );
}

function settingsOf({ nodes: _nodes, links: _links, ...settings }: NetworkDocument): object {
  return settings;
}

/** The fields that are stated otherwise and have another value, with those of nested objects each by itself. */
function differencesOf(old: object, item: object, unstated: (isNew: boolean) => object): Difference[] {
  const [one, other] = [flattened(old), flattened(item)];
  const [before, after] = [
    { ...flattened(unstated(false)), ...one },
    { ...flattened(unstated(true)), ...other },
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
  if (row && (name.startsWith("max") || name === "queues")) return Number(after) > Number(before);
  return (name.startsWith("min") || SAFEGUARDS.includes(name)) && Number(after ?? 0) < Number(before ?? 0);
}
