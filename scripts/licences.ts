import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import type { Metafile } from "esbuild";

const root = join(import.meta.dirname, "..");

/** Writes the licences of the packages inside some bundles, which must travel with them. */
export function writeLicences(folder: string, bundles: readonly { metafile?: Metafile | undefined }[]): void {
  const inputs = bundles.flatMap(({ metafile }) => Object.keys(metafile?.inputs ?? {}));
  const packages = new Set(inputs.flatMap((path) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []));
  const namesByText = new Map<string, string[]>();
  for (const path of [...packages].sort()) {
    const { name, license } = JSON.parse(readFileSync(join(root, path, "package.json"), "utf8")) as Record<
      string,
      string
    >;
    const file = readdirSync(join(root, path)).find((entry) => /^licen[cs]e/i.test(entry));
    const text = file ? readFileSync(join(root, path, file), "utf8").trim() : `Licence: ${license}`;
    namesByText.set(text, [...(namesByText.get(text) ?? []), name]);
  }
  const sections = [...namesByText].map(([text, names]) => `${names.join(", ")}\n\n${text}\n`);
  writeFileSync(join(folder, "THIRD-PARTY-LICENCES.txt"), sections.join(`\n${"-".repeat(80)}\n\n`));
}
