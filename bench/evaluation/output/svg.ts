export const INK = "#1f2328";
export const FAINT_INK = "#59636e";
export const GRID = "#e3e6ea";
/** From Okabe and Ito's palette, which stays apart under colour blindness. */
export const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9"];

/** One chart's size, and the box that its data is drawn in. */
export const PANEL = { width: 400, height: 290, left: 66, right: 384, top: 64, bottom: 240 };

type Attributes = Record<string, string | number>;

export function element(name: string, attributes: Attributes, children: readonly string[] = []): string {
  const written = Object.entries(attributes).map(
    ([key, value]) => ` ${key}="${typeof value === "number" ? Number(value.toFixed(2)) : value}"`,
  );
  return `<${name}${written.join("")}${children.length === 0 ? "/>" : `>${children.join("")}</${name}>`}`;
}

export function text(x: number, y: number, content: string | number, attributes: Attributes = {}): string {
  const escaped = String(content).replaceAll("&", "&amp;").replaceAll("<", "&lt;");
  return element("text", { x, y, "text-anchor": "middle", ...attributes }, [escaped]);
}

export function line(x1: number, y1: number, x2: number, y2: number, stroke: string): string {
  return element("line", { x1, y1, x2, y2, stroke });
}
