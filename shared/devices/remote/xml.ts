import { SaxesParser } from "saxes";
import { DeviceError, excerpt } from "./channel.ts";

/** An element of a device's reply. */
export interface XmlElement {
  /** Without a prefix. */
  readonly name: string;
  readonly namespace: string;
  readonly children: XmlElement[];
  /** Of a leaf, as it is. */
  text: string;
}

const MOST_DEPTH = 64;

/** The root of a document. One that declares entities is refused, as NETCONF forbids it. */
export function parseXml(text: string): XmlElement {
  const open: XmlElement[] = [{ name: "", namespace: "", children: [], text: "" }];
  const parser = new SaxesParser({ xmlns: true });
  const addText = (more: string): void => void (open[open.length - 1].text += more);
  parser.on("doctype", () => parser.fail("it has a document type."));
  parser.on("opentag", ({ local, uri }) => {
    const element = { name: local, namespace: uri, children: [], text: "" };
    open[open.length - 1].children.push(element);
    if (open.push(element) > MOST_DEPTH) parser.fail("it nests too deeply.");
  });
  parser.on("closetag", () => {
    const element = open.pop();
    if (element && element.children.length > 0) element.text = "";
  });
  parser.on("text", addText);
  parser.on("cdata", addText);
  try {
    parser.write(text.trim()).close();
  } catch (error) {
    throw new DeviceError(`its reply is no XML that NETCONF allows (${excerpt((error as Error).message)})`);
  }
  return open[0].children[0];
}

/** All elements that lie at this path of names below `element`. */
export function findAll(element: XmlElement | undefined, ...path: string[]): XmlElement[] {
  return path.reduce(
    (found, name) => found.flatMap(({ children }) => children.filter((child) => child.name === name)),
    element ? [element] : [],
  );
}

/** The text of the first of those, without the space around it. */
export function textAt(element: XmlElement | undefined, ...path: string[]): string | undefined {
  return findAll(element, ...path)
    .at(0)
    ?.text.trim();
}
