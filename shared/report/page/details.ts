import { formatNs } from "../../support/text.ts";
import { isRunning, type Place, type ReportFailure, type ReportFlow, type ReportRejection, treesOf } from "../data.ts";
import {
  capitalised,
  countOf,
  firstOf,
  formatCount,
  formatShare,
  linkLabel,
  RISK_TEXTS,
  reasonText,
  shiftText,
  stateOf,
} from "../wording.ts";
import { button, byId, type Child, element } from "./dom.ts";
import type { State } from "./state.ts";

const MOST_BLOCKERS_SHOWN = 12;

export type Fact = readonly [label: string, value: string];

/** Those that have a value. */
function factsOf(values: Record<string, string | false | undefined>): Fact[] {
  return Object.entries(values).flatMap(([label, value]): Fact[] => (value ? [[label, value]] : []));
}

function failureFacts({ risk, broken, repair }: ReportFailure): Fact[] {
  const back =
    repair && `, ${formatCount(repair.restored)} come back, ${countOf(repair.moved, "other moves", "others move")}`;
  return factsOf({
    "If it fails": RISK_TEXTS[risk].title,
    Broken: broken > 0 && `${countOf(broken, "flow")}${back ?? ""}`,
    Lost: firstOf(repair?.losses ?? [], 6),
  });
}

export function describePlace(state: State, place: Place): { title: string; facts: Fact[] } {
  const { data, slots } = state;
  const { index } = place;
  const failure = state.failureAt(place);
  const onFailure = failure ? failureFacts(failure) : [];
  if (place.kind === "link") {
    const { id, load, port, rateMbps, isDown } = data.links[index];
    const { bestEffortShare, entries, maxEntries } = data.ports.find(({ link }) => link === index) ?? {};
    const facts = factsOf({
      State: isDown && "down",
      Load: formatShare(load),
      Flows: formatCount(new Set(slots[index].map(({ flow }) => flow)).size),
      Cable: id,
      "Egress port": port,
      Rate: rateMbps !== undefined && `${rateMbps} Mbit/s`,
      "Best effort": bestEffortShare !== undefined && formatShare(bestEffortShare),
      Entries: entries !== undefined && `${formatCount(entries)}${maxEntries ? ` of ${formatCount(maxEntries)}` : ""}`,
    });
    return { title: linkLabel(data, index), facts: [...facts, ...onFailure] };
  }
  const { id, isSwitch, isDown } = data.nodes[index];
  const ports = data.links.filter(({ from }) => from === index);
  const facts = factsOf({
    State: isDown && "down",
    [isSwitch ? "Switch" : "Host"]: countOf(ports.length, "egress port"),
    "Highest load": formatShare(ports.reduce((most, { load }) => Math.max(most, load), 0)),
  });
  return { title: id, facts: [...facts, ...onFailure] };
}

function flowFacts({ data }: State, flow: ReportFlow): Fact[] {
  const { startNs, latencyNs, waitsNs = [], redundancy } = flow;
  const withLimit = (ns: number, limitNs: number | undefined): string =>
    limitNs === undefined ? formatNs(ns) : `${formatNs(ns)} (limit ${formatNs(limitNs)})`;
  const waits = waitsNs.flatMap((ns, hop) =>
    ns > 0 ? `${formatNs(ns)} at ${data.nodes[data.links[flow.links[hop]].from].id}` : [],
  );
  return factsOf({
    Period: formatNs(flow.periodNs),
    Start: formatNs(startNs),
    Latency: withLimit(latencyNs, flow.maxLatencyNs),
    Arrival: withLimit(startNs + latencyNs, flow.deadlineNs),
    Moved: flow.movedFromNs !== undefined && `${shiftText(flow)} (dashed)`,
    Waits: waits.length > 0 && `${firstOf(waits, 4)}, in queue ${flow.queue}`,
    Routes:
      redundancy !== undefined && `${treesOf(flow).length} of ${redundancy}${flow.isDegraded ? ", degraded" : ""}`,
    "Cut off": flow.unreachable?.join(", "),
  });
}

function factElement([label, value]: Fact): HTMLElement {
  return element("span", {}, element("span", { class: "note" }, `${label} `), value);
}

function rejectionDetails(state: State, flow: ReportRejection): Child[] {
  const { reason, message, blockers } = flow;
  const title = `${capitalised(stateOf(flow))}. ${reasonText(reason).title}: `;
  const explanation = element("span", {}, element("strong", {}, title), reason ? message : reasonText(reason).advice);
  if (blockers.length === 0) return [explanation];
  const shown = blockers.slice(0, MOST_BLOCKERS_SHOWN).map((index) => state.data.flows[index]);
  const rest = blockers.length - shown.length;
  return [
    explanation,
    element(
      "span",
      { class: "blockers" },
      element("span", { class: "note" }, "In the way"),
      ...shown.map((other) => button(other.id, () => state.chooseFlow(other), "link")),
      rest > 0 ? `and ${formatCount(rest)} more` : "",
    ),
  ];
}

function detailsOf(state: State): Child[] {
  const { flow, place } = state.choice;
  if (flow) {
    return [
      element("h3", { class: `mark ${flow.kind}` }, flow.id),
      element("span", {}, state.endsOf(flow)),
      ...(isRunning(flow) ? flowFacts(state, flow).map(factElement) : rejectionDetails(state, flow)),
    ];
  }
  if (!place) return [element("span", { class: "note" }, "Choose a flow to see it along its whole path.")];
  const { title, facts } = describePlace(state, place);
  return [element("h3", {}, title), ...facts.map(factElement)];
}

/** The line above the timeline, which says what is chosen. */
export function startDetails(state: State): void {
  const box = byId("details", HTMLElement);
  const render = (): void => {
    const hadFocus = box.contains(document.activeElement);
    const isChosen = Boolean(state.choice.flow ?? state.choice.place);
    const clear = isChosen ? [button("Clear", () => state.stepBack(), "link")] : [];
    box.replaceChildren(element("div", {}, ...detailsOf(state)), ...clear);
    box.classList.toggle("chosen", isChosen);
    if (hadFocus) byId("timeline", HTMLElement).focus();
  };
  state.onChoice(render);
  render();
}
