import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { type BuildOptions, build, type Plugin, transform } from "esbuild";
import { buildFunctions } from "./build-functions.ts";
import { writeLicences } from "./licences.ts";

const common: BuildOptions = { bundle: true, platform: "node", target: "node20", outdir: "dist", logLevel: "warning" };

/** Commander loads child_process for commands that are programs of their own, and there are none. */
const withoutSpawning: Plugin = {
  name: "without-spawning",
  setup(bundler): void {
    bundler.onResolve({ filter: /^node:child_process$/ }, ({ importer }) =>
      importer.includes("commander") ? { path: "child_process", namespace: "empty" } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

rmSync("dist", { recursive: true, force: true });
await import("./build-report-page.ts");
const [command] = await Promise.all([
  // One CommonJS file with its start-up dependencies inside loads fastest.
  build({
    ...common,
    entryPoints: { cli: "cli/main.ts" },
    format: "cjs",
    outExtension: { ".js": ".cjs" },
    external: [
      "@aws-sdk/*",
      "@e965/xlsx",
      "csv-stringify",
      "fflate",
      "highs",
      "iconv-lite",
      "saxes",
      "write-excel-file",
    ],
    define: { "import.meta.url": "moduleUrl" },
    banner: { js: 'const moduleUrl = require("node:url").pathToFileURL(__filename).href;' },

    metafile: true,
    plugins: [withoutSpawning],
  }),
  build({
    ...common,
    entryPoints: {
      index: "shared/index.ts",
      client: "client/index.ts",
      cdk: "infra/index.ts",
      "solver-worker": "shared/solver/stages/solver-worker.ts",
      "contingency-worker": "shared/engine/contingency/contingency-worker.ts",
    },
    format: "esm",
    splitting: true,
    packages: "external",
  }),
  buildFunctions("dist/functions"),
]);
writeLicences("dist", [command]);

// Parsing is a fifth of a small run. Minified apart from the bundling, functions keep their names in stack traces.
const { code } = await transform(readFileSync("dist/cli.cjs"), { minify: true, lineLimit: 500, target: "node20" });
// esbuild escapes all but regular expressions, and one character beyond ASCII doubles the source's size in memory.
const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
writeFileSync("dist/cli.cjs", code.replace(/[\u0080-\uffff]/g, escaped));
