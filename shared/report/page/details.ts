import { formatNs } from "../../model/text.ts";
import type { ReportFlow, ReportRejection } from "../data.ts";
import { countOf, formatCount, formatShare, linkLabel, REASON_TEXTS } from "../wording.ts";
import { button, byId, type Child, element } from "./dom.ts";
import type { Place, State } from "./state.ts";

const MOST_BLOCKERS_SHOWN = 12;

export type Fact = readonly [label: string, value: string];

export function describePlace({ data, slots }: State, { kind, index }: Place): { title: string; facts: Fact[] } {
  if (kind === "link") {
    const { load, port, rateMbps } = data.links[index];
    const facts: Fact[] = [
      ["Load", formatShare(load)],
      ["Flows", formatCount(slots[index].length)],
      ["Egress port", port],
    ];
    if (rateMbps !== undefined) facts.push(["Rate", `${rateMbps} Mbit/s`]);
    return { title: linkLabel(data, index), facts };
  }
  const { id, isSwitch } = data.nodes[index];
  const ports = data.links.filter(({ from }) => from === index);
  const facts: Fact[] = [
    [isSwitch ? "Switch" : "Host", countOf(ports.length, "egress port")],
    ["Highest load", formatShare(ports.reduce((most, { load }) => Math.max(most, load), 0))],
  ];
  return { title: id, facts };
}

function flowFacts({ startNs, movedFromNs, periodNs, latencyNs, maxLatencyNs, deadlineNs }: ReportFlow): Fact[] {
  const withLimit = (ns: number, limitNs: number | undefined): string =>
    limitNs === undefined ? formatNs(ns) : `${formatNs(ns)} (limit ${formatNs(limitNs)})`;
  const facts: Fact[] = [
    ["Period", formatNs(periodNs)],
    ["Start", formatNs(startNs)],
    ["Latency", withLimit(latencyNs, maxLatencyNs)],
    ["Arrival", withLimit(startNs + latencyNs, deadlineNs)],
  ];
  if (movedFromNs === undefined) return facts;
  const shift = `${formatNs(Math.abs(startNs - movedFromNs))} ${startNs > movedFromNs ? "later" : "earlier"}`;
  return [...facts, ["Moved", `${shift}, from ${formatNs(movedFromNs)} (dashed)`]];
}

function factElement([label, value]: Fact): HTMLElement {
  return element("span", {}, element("span", { class: "note" }, `${label} `), value);
}

function rejectionDetails(state: State, { reason, message, blockers }: ReportRejection): Child[] {
  const explanation = element("span", {}, element("strong", {}, `${REASON_TEXTS[reason].title}: `), message);
  if (blockers.length === 0) return [explanation];
  const shown = blockers.slice(0, MOST_BLOCKERS_SHOWN).map((index) => state.data.flows[index]);
  const rest = blockers.length - shown.length;
  return [
    explanation,
    element(
      "span",
      { class: "blockers" },
      element("span", { class: "note" }, "In the way"),
      ...shown.map((flow) => button(flow.id, () => state.chooseFlow(flow), "link")),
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
      ...(flow.kind === "rejected" ? rejectionDetails(state, flow) : flowFacts(flow).map(factElement)),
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
