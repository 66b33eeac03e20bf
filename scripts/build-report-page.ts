import { renameSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

// The page's script and style become string constants, so that any bundle of renderReport carries them along.
const folder = fileURLToPath(new URL("../shared/report/", import.meta.url));

async function bundle(entryPoint: string): Promise<string> {
  const { outputFiles } = await build({
    absWorkingDir: folder,
    entryPoints: [entryPoint],
    bundle: true,
    minify: true,
    format: "iife",
    target: ["chrome109", "firefox115", "safari16.4"],
    write: false,
    logLevel: "warning",
  });
  return JSON.stringify(outputFiles[0].text);
}

const [script, style] = await Promise.all([bundle("page/main.ts"), bundle("styles/main.css")]);
const draft = `${folder}page-bundle.${process.pid}.generated.js`;
writeFileSync(draft, `export const PAGE_SCRIPT = ${script};\nexport const PAGE_STYLE = ${style};\n`);
renameSync(draft, `${folder}page-bundle.generated.js`);
