/** YANG data as RFC 7951 writes it in JSON. */
export type YangValue = string | number | boolean | YangTree | YangTree[];
export interface YangTree {
  readonly [name: string]: YangValue;
}

const NAMESPACES = new Map([
  ["ietf-interfaces", "urn:ietf:params:xml:ns:yang:ietf-interfaces"],
  ["iana-if-type", "urn:ietf:params:xml:ns:yang:iana-if-type"],
  ["ieee802-dot1q-bridge", "urn:ieee:std:802.1Q:yang:ieee802-dot1q-bridge"],
  ["ieee802-dot1q-sched", "urn:ieee:std:802.1Q:yang:ieee802-dot1q-sched"],
  ["ieee802-dot1q-sched-bridge", "urn:ieee:std:802.1Q:yang:ieee802-dot1q-sched-bridge"],
]);

/** The leaves whose value is an identity, with the prefix that its module goes by. */
const IDENTITY_PREFIXES = new Map([
  ["type", "ianaift"],
  ["operation-name", "sched"],
]);

const ESCAPES = new Map([
  ["&", "&amp;"],
  ["<", "&lt;"],
  [">", "&gt;"],
  ["\r", "&#13;"],
]);

/** The same data in the XML encoding of RFC 7950. */
export function yangXml(tree: YangTree): string {
  return `<?xml version="1.0" encoding="UTF-8"?>\n${children(tree, "")}`;
}

function children(tree: YangTree, indent: string): string {
  return Object.entries(tree)
    .map(([member, value]) => element(member, value, indent))
    .join("");
}

function element(member: string, value: YangValue, indent: string): string {
  if (Array.isArray(value)) return value.map((item) => element(member, item, indent)).join("");
  const [name, module] = member.split(":").reverse();
  const tag = (attribute: string, content: string): string => `${indent}<${name}${attribute}>${content}</${name}>\n`;
  if (typeof value === "object") {
    return tag(module ? ` xmlns="${NAMESPACES.get(module)}"` : "", `\n${children(value, `${indent}  `)}${indent}`);
  }
  const text = String(value).replace(/[&<>\r]/g, (character) => ESCAPES.get(character) ?? character);
  const prefix = IDENTITY_PREFIXES.get(name);
  if (!prefix) return tag("", text);
  const [identityModule, identity] = text.split(":");
  return tag(` xmlns:${prefix}="${NAMESPACES.get(identityModule)}"`, `${prefix}:${identity}`);
}
