// Strings become text nodes here, and no module of the page parses HTML, so ids stay text.

export type Child = Node | string;
type Attributes = Readonly<Record<string, string | number>>;

export function byId<T extends Element>(id: string, type: new () => T): T {
  const found = document.getElementById(id);
  if (found instanceof type) return found;
  throw new Error(`The page has no ${type.name} #${id}`);
}

export function setAttributes(target: Element, attributes: Attributes): void {
  for (const [name, value] of Object.entries(attributes)) target.setAttribute(name, String(value));
}

function fill<T extends Element>(target: T, attributes: Attributes, children: readonly Child[]): T {
  setAttributes(target, attributes);
  target.append(...children);
  return target;
}

export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  attributes: Attributes = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), attributes, children);
}

export function svgElement(tag: keyof SVGElementTagNameMap, attributes: Attributes, ...children: Child[]): SVGElement {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

export function button(label: string, action: () => void, className = ""): HTMLButtonElement {
  const made = element("button", { class: className }, label);
  made.addEventListener("click", action);
  return made;
}

/** Runs `draw` before the next paint, once however often it is asked for. */
export function oncePerFrame(draw: () => void): () => void {
  let isPending = false;
  return () => {
    if (isPending) return;
    isPending = true;
    requestAnimationFrame(() => {
      isPending = false;
      draw();
    });
  };
}

/** Keys are named as in `KeyboardEvent.key`, with `Shift+` in front where that makes a difference. */
export function bindKeys(target: GlobalEventHandlers, actions: Readonly<Record<string, () => void>>): void {
  target.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const action = (event.shiftKey && actions[`Shift+${key}`]) || actions[key];
    if (!action) return;
    event.preventDefault();
    action();
  });
}
