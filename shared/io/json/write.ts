import { wrongArgument } from "../../model/arguments.ts";

/** JSON with one node, link or flow per line, so that a diff shows what changed. */
export function formatJson(document: object): string {
  if (typeof document !== "object" || document === null) throw wrongArgument("document", document, "an object");
  const fields = Object.entries(document)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => `  ${JSON.stringify(key)}: ${formatField(value)}`);
  return `{\n${fields.join(",\n")}\n}\n`;
}

function formatField(value: unknown): string {
  if (!Array.isArray(value) || value.length === 0) return JSON.stringify(value);
  return `[\n    ${value.map((item) => JSON.stringify(item)).join(",\n    ")}\n  ]`;
}
