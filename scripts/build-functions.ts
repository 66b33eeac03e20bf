import { copyFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { type BuildOptions, build } from "esbuild";
import { writeLicences } from "./licences.ts";

const root = fileURLToPath(new URL("..", import.meta.url));
const common: BuildOptions = {
  absWorkingDir: root,
  bundle: true,
  platform: "node",
  target: "node24",
  mainFields: ["module", "main"],
  minifyWhitespace: true,
  minifySyntax: true,
  metafile: true,
  logLevel: "warning",
};

/** Bundles the Lambda code from the present source into `folder`, which is replaced. */
export async function buildFunctions(folder: string): Promise<void> {
  await import("./build-report-page.ts");
  rmSync(folder, { recursive: true, force: true });
  const handlers = await build({
    ...common,
    entryPoints: {
      handlers: "functions/handlers.ts",
      "stage-thread": "functions/runtime/stage-thread.ts",
      "solver-worker": "shared/solver/stages/solver-worker.ts",
    },
    // All chunks lie in one folder, so each finds the workers and the WASM beside itself.
    outdir: folder,
    splitting: true,
    format: "esm",
    banner: {
      js: 'import { createRequire as __requireAt } from "node:module"; const require = __requireAt(import.meta.url);',
    },
  });
  // The readers require these two at run time, by name.
  const readers = await build({
    ...common,
    entryPoints: { "iconv-lite/index": "iconv-lite", "jsonc-parser/index": "jsonc-parser" },
    outdir: join(folder, "node_modules"),
    format: "cjs",
  });
  copyFileSync(join(root, "node_modules/highs/build/highs.wasm"), join(folder, "highs.wasm"));
  writeLicences(folder, [handlers, readers]);
  writeFileSync(join(folder, "package.json"), '{ "type": "module" }\n');
}
