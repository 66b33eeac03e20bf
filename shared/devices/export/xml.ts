/** What NETCONF is to do with a node, in place of merging it. JSON cannot say it, and leaves the key out. */
export const OPERATION = Symbol("operation");

export const REPLACE = { [OPERATION]: "replace" } as const;

/** YANG data as RFC 7951 writes it in JSON. `[null]` is a leaf of type `empty`. */
export type YangValue = string | number | boolean | null | YangTree | readonly YangValue[];
export interface YangTree {
  readonly [name: string]: YangValue;
  readonly [OPERATION]?: "replace" | "remove" | "delete";
}

const NETCONF = "urn:ietf:params:xml:ns:netconf:base:1.0";

/** The prefixes that identities go by. */
const PREFIXES = new Map([
  ["iana-if-type", "ianaift"],
  ["ieee802-dot1q-sched", "sched"],
  ["ieee802-dot1q-psfp", "psfp"],
  ["ieee802-dot1q-bridge", "dot1q"],
]);
/** The leaves whose value is an identity. */
export const IDENTITY_LEAVES = new Set(["type", "bridge-type", "operation-name"]);

const ESCAPES = new Map([
  ["&", "&amp;"],
  ["<", "&lt;"],
  [">", "&gt;"],
  ["\r", "&#13;"],
]);

/** Nothing, if it would be empty. */
export function container(name: string, content: YangTree): YangTree {
  return Object.keys(content).length > 0 ? { [name]: content } : {};
}

/** The same data in the XML encoding of RFC 7950. */
export function yangXml(tree: YangTree, indent = ""): string {
  return Object.entries(tree)
    .map(([member, value]) => element(member, value, indent))
    .join("");
}

export function namespaceOf(module: string): string {
  return module.startsWith("ieee802") ? `urn:ieee:std:802.1Q:yang:${module}` : `urn:ietf:params:xml:ns:yang:${module}`;
}

export function isList(value: YangValue): value is readonly YangValue[] {
  return Array.isArray(value);
}

function element(member: string, value: YangValue, indent: string): string {
  if (isList(value)) return value.map((item) => element(member, item, indent)).join("");
  const [name, module] = member.split(":").reverse();
  const tag = (attribute: string, content: string): string => `${indent}<${name}${attribute}>${content}</${name}>\n`;
  const namespace = module ? ` xmlns="${namespaceOf(module)}"` : "";
  if (value === null) return tag("", "");
  if (typeof value === "object") {
    const operation = value[OPERATION] ? ` xmlns:nc="${NETCONF}" nc:operation="${value[OPERATION]}"` : "";
    const inner = yangXml(value, `${indent}  `);
    return tag(namespace + operation, inner && `\n${inner}${indent}`);
  }
  const text = String(value).replace(/[&<>\r]/g, (character) => ESCAPES.get(character) ?? character);
  if (!IDENTITY_LEAVES.has(name)) return tag(namespace, text);
  const [identityModule, identity] = text.split(":");
  const prefix = PREFIXES.get(identityModule);
  return tag(` xmlns:${prefix}="${namespaceOf(identityModule)}"`, `${prefix}:${identity}`);
}
