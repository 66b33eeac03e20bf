import type { RejectionReason } from "../model/schedule.ts";
import { formatNs } from "../support/text.ts";
import type { ReportChange, ReportData, ReportFlow, ReportRejection, Risk } from "./data.ts";

const RIGHT_TO_LEFT = /[\p{Script=Arabic}\p{Script=Hebrew}\p{Bidi_Control}]/u;

interface ReasonText {
  readonly title: string;
  readonly advice: string;
}

const REASON_TEXTS: Record<RejectionReason, ReasonText> = {
  "no-route": { title: "No route", advice: "Connect the talker to every listener through switches." },
  latency: { title: "Latency over the limit", advice: "Raise the limit, or use a shorter or faster path." },
  window: { title: "No start fits its window", advice: "Widen its release time, deadline or period." },
  "frame-too-long": { title: "Frame too long", advice: "Send less, less often, or use a faster link." },
  "period-conflict": { title: "Periods conflict", advice: "Choose periods that divide one another." },
  "link-full": { title: "Link full", advice: "Take flows off that link, or make it faster." },
  blocked: { title: "Blocked by other flows", advice: "Let running flows move further, or remove a flow in the way." },
  "not-placed": { title: "Not placed", advice: "This is no proof that it cannot fit. More time may place it." },
  dropped: { title: "Dropped", advice: "It gave way to a more important flow, and stays pending." },
};

/** A pending flow has no reason, and one from a newer release may have an unknown one. */
export function reasonText(reason: RejectionReason | undefined): ReasonText {
  if (reason === undefined)
    return { title: "Left out earlier", advice: "Retry them once there is room, or withdraw them." };
  return Object.hasOwn(REASON_TEXTS, reason)
    ? REASON_TEXTS[reason]
    : { title: reason, advice: "See each flow's message." };
}

export const RISK_TEXTS: Record<Risk, { readonly title: string; readonly advice: string }> = {
  harmless: { title: "Harmless", advice: "No flow stops." },
  repaired: { title: "Repairable", advice: "Every flow finds another route." },
  untried: { title: "Not tried", advice: "Flows break. The analysis needs more time." },
  "own-cable": { title: "Single point: a host's only cable", advice: "It takes that host's flows with it." },
  loss: { title: "Loses flows", advice: "Another way exists, but not all flows fit it." },
  "single-point": { title: "Single point of failure", advice: "Only a further cable or switch helps." },
};

/** The weightiest first. */
export const KIND_ORDER: readonly ReportChange["kind"][] = [
  "lost",
  "removed",
  "rerouted",
  "updated",
  "retimed",
  "moved",
  "new",
  "rejected",
  "pending",
  "unchanged",
];

export function stateOf({ kind, isKept }: ReportRejection): string {
  return isKept ? "update rejected" : kind;
}

export function shiftText({ startNs, movedFromNs = startNs }: ReportFlow): string {
  const direction = startNs > movedFromNs ? "later" : "earlier";
  return `${formatNs(Math.abs(startNs - movedFromNs))} ${direction}, from ${formatNs(movedFromNs)}`;
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

/** The first few names, and a count of the rest. */
export function firstOf(names: readonly string[], most: number, separator = ", "): string {
  const rest = names.length - most;
  return `${names.slice(0, most).join(separator)}${rest > 0 ? ` and ${formatCount(rest)} more` : ""}`;
}

export function formatCount(count: number): string {
  return String(Number(count.toFixed(6))).replace(/^\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
}

export function countOf(count: number, singular: string, plural = `${singular}s`): string {
  return `${formatCount(count)} ${count === 1 ? singular : plural}`;
}

/** Never rounds a little to nothing, or nearly all to all. */
export function formatShare(share: number): string {
  if (share > 0 && share < 0.001) return "<0.1%";
  if (share > 0.999 && share < 1) return ">99.9%";
  return `${(share * 100).toFixed(Number.isInteger(share) ? 0 : 1)}%`;
}

/** An id in a right-to-left script is set apart, or the browser would swap the two sides of the arrow. */
export function fromTo(from: string, to: readonly string[], arrow = "→"): string {
  const isolated = (id: string): string => (RIGHT_TO_LEFT.test(id) ? `\u2068${id}\u2069\u200e` : id);
  return `${isolated(from)} ${arrow} ${to.map(isolated).join(", ")}`;
}

export function linkLabel({ nodes, links }: ReportData, link: number): string {
  const { from, to, id, lane } = links[link];
  return `${fromTo(nodes[from].id, [nodes[to].id])}${lane === undefined ? "" : ` (${id})`}`;
}

/** For both directions at once. */
export function cableLabel({ nodes, links }: ReportData, link: number): string {
  const { from, to, id } = links[link];
  return `${fromTo(nodes[from].id, [nodes[to].id], "↔")}${id === undefined ? "" : ` (${id})`}`;
}
