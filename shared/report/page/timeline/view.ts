import { mod } from "../../../support/arithmetic.ts";
import { formatNs } from "../../../support/text.ts";
import type { Point } from "../../data.ts";
import { adjacentTransmission, transmissionNear } from "../../slots.ts";
import { linkLabel } from "../../wording.ts";
import { clamp } from "../clamp.ts";
import { bindKeys, byId, element, oncePerFrame } from "../dom.ts";
import { bindGestures, type Zoomable } from "../gestures.ts";
import { LoadScale } from "../load-scale.ts";
import type { Choice, State } from "../state.ts";
import { hideTooltip, showTooltip } from "../tooltip.ts";
import { VirtualList } from "../virtual-list.ts";
import { type Frame, Painter, ROW_HEIGHT } from "./painter.ts";
import { journeyWindow, linkRow, openingWindow, rowsFor } from "./rows.ts";
import { TimeWindow } from "./time-window.ts";

const TICK_SPACING_PX = 90;
const POINTER_REACH_PX = 3;
const KEY_PAN_SHARE = 0.2;

/** One row per link, with its frames over time. */
export class Timeline implements Zoomable {
  private readonly state: State;
  private readonly box = byId("timeline", HTMLElement);
  private readonly search = byId("link-search", HTMLInputElement);
  private readonly canvas = element("canvas", { "aria-hidden": "true" });
  private readonly list: VirtualList<number>;
  private readonly painter: Painter;
  private readonly paintSoon = oncePerFrame(() => this.paint());
  private window: TimeWindow;
  private inSight: { first: number; links: readonly number[] } = { first: 0, links: [] };
  /** The frame that the keyboard is on. */
  private cursor: Frame | undefined;
  /** Where the reader was before they chose a flow. */
  private overview: { window: TimeWindow; scrollTop: number; row: number } | undefined;

  constructor(state: State) {
    const scale = new LoadScale(state.data.links);
    this.state = state;
    this.window = openingWindow(state.data);
    this.painter = new Painter(state, this.canvas);
    this.list = new VirtualList(this.box, {
      rowHeight: ROW_HEIGHT,
      rowOf: (link) => linkRow(state, scale, link),
      emptyText: () => (state.choice.flow ? "No one link is known to keep this flow out." : "No link matches."),
      onRender: (first, links) => {
        this.inSight = { first, links };
        this.paintSoon();
      },
    });
  }

  start(): void {
    const { data } = this.state;
    const longestName = data.links.reduce((most, _, link) => Math.max(most, linkLabel(data, link).length), 0);
    byId("timeline-card", HTMLElement).style.setProperty("--longest-name", String(longestName));
    this.list.content.append(this.canvas);
    bindGestures(this.box, this);
    bindKeys(this.box, {
      ...this.list.keys(() => this.dropCursor()),
      ArrowLeft: () => this.stepFrame(-1),
      ArrowRight: () => this.stepFrame(1),
      "Shift+ArrowLeft": () => this.show(this.window.panned(-KEY_PAN_SHARE)),
      "Shift+ArrowRight": () => this.show(this.window.panned(KEY_PAN_SHARE)),
      Enter: () => this.chooseAtCursor(),
    });
    this.search.addEventListener("input", () => {
      if (this.state.choice.flow) this.state.stepBack();
      this.listRows();
    });
    this.state.onChoice((previous) => this.follow(previous));
    this.listRows();
  }

  repaint(): void {
    this.painter.readTheme();
    this.paint();
  }

  pan(dx: number): void {
    this.show(this.window.panned(-dx / this.canvas.clientWidth));
  }

  zoom(factor: number, around?: Point): void {
    const cursorShare = this.cursor ? this.window.shareOf(this.cursor.transmission.startNs) : 0.5;
    this.show(this.window.zoomed(factor, clamp(around ? this.shareAt(around) : cursorShare, 0, 1)));
  }

  fit(): void {
    this.show(new TimeWindow(this.window.limitNs));
  }

  hover(point: Point): void {
    const found = this.frameAt(point);
    this.box.classList.toggle("points", found !== undefined);
    if (found) this.describe(point, found);
    else hideTooltip();
  }

  click(point: Point): void {
    const found = this.frameAt(point);
    const row = this.list.rowAt(point.y);
    if (found) this.chooseFrame(found);
    else if (row !== undefined && this.shareAt(point) < 0) this.chooseLink(this.list.items[row]);
  }

  private follow(previous: Choice): void {
    const { choice, data } = this.state;
    const { box, list } = this;
    const chosenLink = choice.flow || choice.place?.kind !== "link" ? undefined : choice.place.index;
    const isNewPlace = choice.place !== undefined && choice.place !== previous.place;
    const before = this.overview ?? { window: this.window, scrollTop: box.scrollTop, row: list.cursor };
    this.overview = choice.flow ? before : undefined;
    this.window = choice.flow ? journeyWindow(data, choice) : before.window;
    if (isNewPlace && (chosenLink === undefined || !list.items.includes(chosenLink) || previous.flow)) {
      this.search.value = "";
    }
    box.classList.toggle("journey", choice.flow !== undefined);
    this.listRows();
    if (choice.flow || (isNewPlace && chosenLink === undefined)) return;
    box.scrollTop = before.scrollTop;
    if (chosenLink !== undefined) list.setCursor(list.items.indexOf(chosenLink));
    else if (before.row < list.items.length) list.cursor = before.row;
    list.render();
  }

  private listRows(): void {
    const { links, heading } = rowsFor(this.state, this.search.value);
    byId("link-count", HTMLElement).textContent = heading;
    this.dropCursor();
    this.list.setItems(links);
  }

  private show(window: TimeWindow): void {
    this.window = window;
    hideTooltip();
    this.paintSoon();
  }

  private paint(): void {
    const { canvas, window, cursor, inSight } = this;
    const widthPx = canvas.clientWidth;
    const ticks = window.ticks(widthPx / TICK_SPACING_PX);
    const axis = byId("ticks", HTMLElement);
    axis.style.width = `${widthPx}px`;
    axis.replaceChildren(
      ...ticks.map(({ timeNs, label }) => element("span", { style: `--at:${100 * window.shareOf(timeNs)}%` }, label)),
    );
    const [from, to, whole] = [window.fromNs, window.toNs, this.state.data.horizonNs].map(Math.round).map(formatNs);
    byId("time-range", HTMLElement).textContent = `${from} to ${to} of ${whole}`;
    canvas.style.top = `${inSight.first * ROW_HEIGHT}px`;
    this.painter.paint({ window, widthPx, cursor, links: inSight.links, ticksNs: ticks.map(({ timeNs }) => timeNs) });
  }

  private shareAt({ x }: Point): number {
    const { left, width } = this.canvas.getBoundingClientRect();
    return (x - left) / width;
  }

  private frameAt(point: Point): Frame | undefined {
    const row = this.list.rowAt(point.y);
    const share = this.shareAt(point);
    if (row === undefined || share < 0 || share > 1) return undefined;
    const link = this.list.items[row];
    const reachNs = (POINTER_REACH_PX * this.window.spanNs) / this.canvas.clientWidth;
    const transmission = transmissionNear(this.state.slots[link], this.window.timeAt(share), reachNs);
    return transmission && { link, transmission };
  }

  private describe(point: Point, { link, transmission: { slot, startNs } }: Frame): void {
    const times = `${formatNs(startNs)} to ${formatNs(startNs + slot.lengthNs)}`;
    showTooltip(
      point,
      `${slot.flow.id} (${slot.flow.kind})`,
      linkLabel(this.state.data, link),
      times,
      ...(slot.waitNs > 0 ? [`after a wait of ${formatNs(slot.waitNs)}`] : []),
    );
  }

  private dropCursor(): void {
    this.cursor = undefined;
    hideTooltip();
  }

  private stepFrame(direction: 1 | -1): void {
    const { list, window } = this;
    if (list.items.length === 0) return;
    list.setCursor(Math.max(0, list.cursor));
    const link = list.items[list.cursor];
    const timeNs = this.cursor?.transmission.startNs ?? (direction > 0 ? Math.ceil(window.fromNs) - 1 : window.toNs);
    const transmission = adjacentTransmission(this.state.slots[link], timeNs, direction);
    if (!transmission || transmission.startNs < 0 || transmission.startNs >= window.limitNs) return;
    this.cursor = { link, transmission };
    const share = window.shareOf(transmission.startNs);
    if (share < 0 || share > 0.95) this.show(window.panned(share - 0.5));
    const { left, width } = this.canvas.getBoundingClientRect();
    const x = left + width * this.window.shareOf(transmission.startNs);
    this.describe({ x, y: list.content.getBoundingClientRect().top + (list.cursor + 0.5) * ROW_HEIGHT }, this.cursor);
  }

  private chooseAtCursor(): void {
    if (this.cursor) this.chooseFrame(this.cursor);
    else if (this.list.cursor >= 0) this.chooseLink(this.list.items[this.list.cursor]);
  }

  private chooseLink(index: number): void {
    this.state.choose({ place: { kind: "link", index } });
  }

  private chooseFrame({ transmission: { slot, startNs } }: Frame): void {
    const { flow, offsetNs, periodNs } = slot;
    const repetition = (startNs - flow.startNs - offsetNs) / periodNs;
    // A frame that wrapped in from before time 0 is shown as the last of the horizon.
    this.state.chooseFlow(flow, mod(repetition, Math.floor(this.state.data.horizonNs / periodNs)));
  }
}
