import type { Point } from "../data.ts";
import { clamp } from "./clamp.ts";
import { byId, element } from "./dom.ts";

const CLEARANCE_PX = 14;

export function showTooltip({ x, y }: Point, title: string, ...lines: string[]): void {
  const tooltip = byId("tooltip", HTMLElement);
  tooltip.replaceChildren(element("strong", {}, title), ...lines.map((line) => element("div", {}, line)));
  const { offsetWidth, offsetHeight } = tooltip;
  const fitsBelow = y + CLEARANCE_PX + offsetHeight < innerHeight;
  const left = clamp(x + CLEARANCE_PX, 0, document.documentElement.clientWidth - offsetWidth);
  tooltip.style.translate = `${left}px ${fitsBelow ? y + CLEARANCE_PX : y - CLEARANCE_PX - offsetHeight}px`;
}

export function hideTooltip(): void {
  byId("tooltip", HTMLElement).replaceChildren();
}
