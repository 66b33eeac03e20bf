import type { Point } from "../data.ts";
import { clamp } from "./clamp.ts";
import { bindKeys, byId } from "./dom.ts";
import { hideTooltip } from "./tooltip.ts";

const DRAG_THRESHOLD_PX = 4;
const ZOOM_STEP = 2;

/** Points are in the window's coordinates. */
export interface Zoomable {
  pan(dx: number, dy: number): void;
  zoom(factor: number, around?: Point): void;
  fit(): void;
  hover(point: Point): void;
  click(point: Point): void;
}

function pointOf({ clientX, clientY }: MouseEvent): Point {
  return { x: clientX, y: clientY };
}

/** Connects the pointer, the zoom keys, and the buttons `<id>-in`, `<id>-out` and `<id>-fit`. */
export function bindGestures(target: HTMLElement | SVGElement, view: Zoomable): void {
  const zoomIn = (): void => view.zoom(ZOOM_STEP);
  const zoomOut = (): void => view.zoom(1 / ZOOM_STEP);
  const fit = (): void => view.fit();
  bindKeys(target, { "+": zoomIn, "=": zoomIn, "-": zoomOut, "0": fit });
  for (const [suffix, action] of Object.entries({ in: zoomIn, out: zoomOut, fit })) {
    byId(`${target.id}-${suffix}`, HTMLButtonElement).addEventListener("click", action);
  }
  bindPointer(target, view);
}

function bindPointer(target: GlobalEventHandlers & Element, view: Zoomable): void {
  let pressedAt: Point | undefined;
  let hasDragged = false;
  target.addEventListener("pointerdown", (event) => {
    const isOnScrollbar = event.clientX > target.getBoundingClientRect().left + target.clientWidth;
    pressedAt = event.button === 0 && event.isPrimary && !isOnScrollbar ? pointOf(event) : undefined;
    hasDragged = false;
  });
  target.addEventListener("pointermove", (event) => {
    const point = pointOf(event);
    if (!pressedAt || event.buttons === 0) return view.hover(point);
    const [dx, dy] = [point.x - pressedAt.x, point.y - pressedAt.y];
    if (!event.isPrimary || (!hasDragged && Math.hypot(dx, dy) < DRAG_THRESHOLD_PX)) return;
    hasDragged = true;
    pressedAt = point;
    target.setPointerCapture(event.pointerId);
    hideTooltip();
    view.pan(dx, dy);
  });
  target.addEventListener("pointerup", () => {
    pressedAt = undefined;
  });
  target.addEventListener("click", (event) => {
    hideTooltip();
    if (!hasDragged) view.click(pointOf(event));
  });
  for (const type of ["pointerleave", "blur"]) target.addEventListener(type, hideTooltip);
  // The plain wheel is left to scroll the page. A pinch on a touchpad arrives as Ctrl and wheel.
  const onWheel = (event: WheelEvent): void => {
    if (event.ctrlKey || event.metaKey) view.zoom(2 ** (clamp(-event.deltaY, -40, 40) / 80), pointOf(event));
    else if (Math.abs(event.deltaX) > Math.abs(event.deltaY)) view.pan(-event.deltaX, 0);
    else return;
    event.preventDefault();
    hideTooltip();
  };
  target.addEventListener("wheel", onWheel, { passive: false });
}
