import { existsSync, rmSync } from "node:fs";
import { type BuildOptions, build } from "esbuild";
import { buildFunctions } from "./build-functions.ts";

const common: BuildOptions = { bundle: true, platform: "node", target: "node20", outdir: "dist", logLevel: "warning" };
const entries = {
  index: "shared/index.ts",
  client: "client/index.ts",
  cdk: "infra/index.ts",
  "solver-worker": "shared/stages/solver-worker.ts",
};

rmSync("dist", { recursive: true, force: true });
await import("./build-report-page.ts");
await Promise.all([
  build({
    ...common,
    entryPoints: Object.fromEntries(Object.entries(entries).filter(([, file]) => existsSync(file))),
    format: "esm",
    splitting: true,
    packages: "external",
  }),
  // One CommonJS file with its start-up dependencies inside loads fastest.
  build({
    ...common,
    entryPoints: { cli: "cli/main.ts" },
    format: "cjs",
    outExtension: { ".js": ".cjs" },
    external: ["@aws-sdk/*", "csv-stringify", "highs", "iconv-lite"],
    define: { "import.meta.url": "moduleUrl" },
    banner: { js: 'const moduleUrl = require("node:url").pathToFileURL(__filename).href;' },
  }),
  buildFunctions("dist/functions"),
]);
