import { clamp } from "./clamp.ts";
import { element, setAttributes } from "./dom.ts";

const SPARE_ROWS = 4;

export interface ListView<Item> {
  readonly rowHeight: number;
  readonly rowOf: (item: Item) => HTMLElement;
  readonly emptyText: () => string;
  /** Called with the rows that are in the document, each time they are made anew. */
  readonly onRender?: (first: number, items: readonly Item[]) => void;
}

/** A list box that keeps only the rows in sight in the document. */
export class VirtualList<Item> {
  items: readonly Item[] = [];
  /** The row that the keyboard is on, or -1. */
  cursor = -1;
  readonly content = element("div", { class: "list-content" });
  private readonly rows = element("div");
  private readonly box: HTMLElement;
  private readonly view: ListView<Item>;

  constructor(box: HTMLElement, view: ListView<Item>) {
    this.box = box;
    this.view = view;
    this.content.append(this.rows);
    box.append(this.content);
    box.addEventListener("scroll", () => this.render());
    new ResizeObserver(() => this.render()).observe(box);
  }

  setItems(items: readonly Item[]): void {
    this.items = items;
    this.cursor = -1;
    this.content.style.height = `${items.length * this.view.rowHeight}px`;
    this.box.dataset.empty = items.length === 0 ? this.view.emptyText() : "";
    this.box.scrollTop = 0;
    this.render();
  }

  /** Also scrolls the row into sight. */
  setCursor(row: number): void {
    const { box } = this;
    const top = row * this.view.rowHeight;
    this.cursor = row;
    if (row >= 0) box.scrollTop = clamp(box.scrollTop, top + this.view.rowHeight - box.clientHeight, top);
    this.render();
  }

  /** The usual keys of a list box. */
  keys(onMove: (item: Item) => void): Record<string, () => void> {
    const move = (rows: number): void => {
      if (this.items.length === 0) return;
      this.setCursor(clamp(this.cursor + rows, 0, this.items.length - 1));
      onMove(this.items[this.cursor]);
    };
    const page = (): number => Math.floor(this.box.clientHeight / this.view.rowHeight);
    return {
      ArrowUp: () => move(-1),
      ArrowDown: () => move(1),
      PageUp: () => move(-page()),
      PageDown: () => move(page()),
      Home: () => move(-Infinity),
      End: () => move(Infinity),
    };
  }

  rowAt(clientY: number): number | undefined {
    const row = Math.floor((clientY - this.content.getBoundingClientRect().top) / this.view.rowHeight);
    return row >= 0 && row < this.items.length ? row : undefined;
  }

  render(): void {
    const { box, cursor } = this;
    const { rowHeight, rowOf, onRender } = this.view;
    const first = Math.max(0, Math.floor(box.scrollTop / rowHeight) - SPARE_ROWS);
    const shown = this.items.slice(first, Math.ceil((box.scrollTop + box.clientHeight) / rowHeight) + SPARE_ROWS);
    const rows = shown.map((item, offset) => {
      const row = rowOf(item);
      const index = first + offset;
      setAttributes(row, {
        id: `${box.id}-${index}`,
        role: "option",
        "aria-setsize": this.items.length,
        "aria-posinset": index + 1,
      });
      row.style.height = `${rowHeight}px`;
      row.classList.toggle("cursor", index === cursor);
      return row;
    });
    this.rows.style.paddingTop = `${first * rowHeight}px`;
    this.rows.replaceChildren(...rows);
    const active = rows[cursor - first];
    if (active) box.setAttribute("aria-activedescendant", active.id);
    else box.removeAttribute("aria-activedescendant");
    onRender?.(first, shown);
  }
}
