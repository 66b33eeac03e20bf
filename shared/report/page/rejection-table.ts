import type { ReportRejection } from "../data.ts";
import { formatCount, REASON_TEXTS } from "../wording.ts";
import { button, byId, element } from "./dom.ts";
import type { State } from "./state.ts";

const FIRST_ROWS = 8;
const MORE_ROWS = 500;

function rowOf(state: State, flow: ReportRejection): HTMLElement {
  const show = (): void => {
    state.choose({ flow });
    byId("topology-card", HTMLElement).scrollIntoView();
    byId("timeline", HTMLElement).focus();
  };
  const cells = [button(flow.id, show, "link"), state.endsOf(flow), REASON_TEXTS[flow.reason].title, flow.message];
  return element("tr", {}, ...cells.map((cell) => element("td", {}, cell)));
}

export function startRejectionTable(state: State): void {
  const { rejections } = state.data;
  if (rejections.length === 0) return;
  const body = byId("rejection-rows", HTMLTableSectionElement);
  const more = byId("more-rejections", HTMLButtonElement);
  const append = (count: number): HTMLElement[] => {
    const rows = rejections.slice(body.rows.length, body.rows.length + count).map((flow) => rowOf(state, flow));
    body.append(...rows);
    const rest = rejections.length - body.rows.length;
    more.textContent = `Show ${rest > MORE_ROWS ? `${MORE_ROWS} of ` : ""}the other ${formatCount(rest)}`;
    more.hidden = rest === 0;
    return rows;
  };
  more.addEventListener("click", () => append(MORE_ROWS)[0].querySelector("button")?.focus());
  append(FIRST_ROWS);
}
