import { rmSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import { buildFunctions } from "./build-functions.ts";
import { writeLicences } from "./licences.ts";

const common: BuildOptions = { bundle: true, platform: "node", target: "node20", outdir: "dist", logLevel: "warning" };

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
    minifyWhitespace: true,
    lineLimit: 500,
    metafile: true,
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
