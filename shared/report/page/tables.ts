import { formatNs } from "../../support/text.ts";
import { type AnyFlow, limitShareOf, type ReportFlow, type ReportPort, RISKS } from "../data.ts";
import {
  cableLabel,
  capitalised,
  firstOf,
  formatCount,
  formatShare,
  KIND_ORDER,
  linkLabel,
  RISK_TEXTS,
  reasonText,
  stateOf,
} from "../wording.ts";
import { button, byId, type Child, element } from "./dom.ts";
import { startTable, type TableColumn } from "./sortable-table.ts";
import type { Choice, State } from "./state.ts";

/** A name that leads to its place in the map and the timeline. */
function showing(state: State, label: string, choice: Choice): HTMLElement {
  const show = (): void => {
    state.choose(choice);
    byId("topology-card", HTMLElement).scrollIntoView();
    byId("timeline", HTMLElement).focus({ preventScroll: true });
  };
  return button(label, show, "link");
}

function mark(kind: string, text: string): HTMLElement {
  return element("span", { class: `mark ${kind}` }, text);
}

function numbers<Item>(
  title: string,
  valueOf: (item: Item) => number | undefined,
  format = formatCount,
): TableColumn<Item> {
  const cellOf = (item: Item): string => {
    const value = valueOf(item);
    return value === undefined ? "–" : format(value);
  };
  return { title, valueOf, cellOf, className: "number" };
}

function shares<Item>(title: string, valueOf: (item: Item) => number | undefined): TableColumn<Item> {
  const cellOf = (item: Item): Child[] => {
    const share = valueOf(item);
    return share === undefined
      ? ["–"]
      : [formatShare(share), element("span", { class: "meter", style: `--share:${share}` })];
  };
  return { title, valueOf, cellOf, className: "number" };
}

/** A column that is empty throughout would only take room. */
function filled<Item>(items: readonly Item[], ...columns: TableColumn<Item>[]): TableColumn<Item>[] {
  return columns.filter(({ valueOf }) => items.some((item) => valueOf(item) !== undefined));
}

function flowColumns(state: State): TableColumn<AnyFlow>[] {
  return [
    { title: "Flow", valueOf: ({ id }) => id, cellOf: (flow) => showing(state, flow.id, { flow }) },
    { title: "Talker → listeners", valueOf: (flow) => state.endsOf(flow) },
  ];
}

function startChanges(state: State): void {
  const { changes, flows, rejections } = state.data;
  const flowById = new Map([...rejections, ...flows].map((flow) => [flow.id, flow]));
  startTable("changes", changes, [
    {
      title: "Flow",
      valueOf: ({ id }) => id,
      cellOf: ({ id }) => (flowById.has(id) ? showing(state, id, { flow: flowById.get(id) }) : id),
    },
    {
      title: "Change",
      valueOf: ({ kind }) => KIND_ORDER.indexOf(kind),
      cellOf: ({ kind, what }) => mark(kind, capitalised(what)),
    },
    { title: "Detail", valueOf: ({ detail }) => detail, className: "wide" },
  ]);
}

function startRejections(state: State): void {
  startTable("rejections", state.data.rejections, [
    ...flowColumns(state),
    { title: "State", valueOf: stateOf, cellOf: (flow) => mark(flow.kind, capitalised(stateOf(flow))) },
    { title: "Reason", valueOf: ({ reason }) => reasonText(reason).title },
    { title: "Explanation", valueOf: ({ message }) => message, className: "wide" },
  ]);
}

function startLatencies(state: State): void {
  const { flows } = state.data;
  const spareNs = ({
    startNs,
    latencyNs,
    maxLatencyNs = Infinity,
    deadlineNs = Infinity,
  }: ReportFlow): number | undefined => {
    const limitNs = Math.min(maxLatencyNs, deadlineNs - startNs);
    return limitNs === Infinity ? undefined : limitNs - latencyNs;
  };
  const columns = filled<ReportFlow>(
    flows,
    ...flowColumns(state),
    numbers("Period", ({ periodNs }) => periodNs, formatNs),
    numbers("Latency", ({ latencyNs }) => latencyNs, formatNs),
    numbers("Limit", ({ maxLatencyNs }) => maxLatencyNs, formatNs),
    numbers("Arrival", (flow) => (flow.deadlineNs === undefined ? undefined : flow.startNs + flow.latencyNs), formatNs),
    numbers("Deadline", ({ deadlineNs }) => deadlineNs, formatNs),
    numbers("To spare", spareNs, formatNs),
    shares("Limit used", limitShareOf),
  );
  startTable("latencies", flows, columns, { title: columns[columns.length - 1]?.title, direction: -1 });
}

function startPorts(state: State): void {
  const { data, slots } = state;
  const limitOf = ({ maxEntries, shared }: ReportPort): string =>
    [maxEntries && formatCount(maxEntries), shared && `${formatCount(shared.maxEntries)} for all ports`]
      .filter(Boolean)
      .join(", ") || "–";
  const fullness = ({ entries, maxEntries, shared }: ReportPort): number | undefined =>
    entries === undefined || !(maxEntries ?? shared)
      ? undefined
      : Math.max(entries / (maxEntries ?? Infinity), shared ? shared.entries / shared.maxEntries : 0);
  const columns = filled<ReportPort>(
    data.ports,
    {
      title: "Link",
      valueOf: ({ link }) => linkLabel(data, link),
      cellOf: ({ link }) => showing(state, linkLabel(data, link), { place: { kind: "link", index: link } }),
    },
    { title: "Port", valueOf: ({ link }) => data.links[link].port },
    numbers("Flows", ({ link }) => new Set(slots[link].map(({ flow }) => flow)).size),
    numbers("Load", ({ link }) => data.links[link].load, formatShare),
    // A port without a list is the worst off, and sorts so.
    {
      ...shares("Best effort", ({ bestEffortShare }) => bestEffortShare),
      valueOf: (port) => port.bestEffortShare ?? -1,
    },
    numbers("Cycle", ({ cycleNs }) => cycleNs, formatNs),
    numbers("Entries", ({ entries }) => entries),
    {
      title: "Device holds",
      valueOf: (port) => port.maxEntries ?? port.shared?.maxEntries,
      cellOf: limitOf,
      className: "number",
    },
    shares("List used", fullness),
    { title: "Why it has no list", valueOf: ({ fault }) => fault, className: "wide" },
  );
  startTable("ports", data.ports, columns, { title: "Best effort", direction: 1 });
}

function startFailures(state: State): void {
  const { data } = state;
  const { failures = [] } = data;
  type Failure = (typeof failures)[number];
  const nameOf = ({ place }: Failure): string =>
    place.kind === "node" ? data.nodes[place.index].id : cableLabel(data, place.index);
  const columns = filled<Failure>(
    failures,
    { title: "Fails", valueOf: nameOf, cellOf: (failure) => showing(state, nameOf(failure), { place: failure.place }) },
    {
      title: "Outcome",
      valueOf: ({ risk }) => -RISKS.indexOf(risk),
      cellOf: ({ risk }) => element("span", { class: `load risk-${risk}` }, RISK_TEXTS[risk].title),
    },
    numbers("Broken", ({ broken }) => broken),
    numbers("On a second route", ({ surviving }) => surviving || undefined),
    numbers("Come back", ({ repair }) => repair?.restored),
    numbers("Others move", ({ repair }) => repair?.moved),
    numbers("Importance lost", ({ repair }) => repair?.importanceLost),
    {
      title: "Lost",
      valueOf: ({ repair }) => repair?.losses.length,
      cellOf: ({ repair }) => firstOf(repair?.losses ?? [], 2),
      className: "wide",
    },
  );
  startTable("failures", failures, columns, { title: "Outcome", direction: 1 });
}

export function startTables(state: State): void {
  for (const start of [startChanges, startRejections, startFailures, startLatencies, startPorts]) start(state);
}
