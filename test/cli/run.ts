import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** The built command. `npm run build` renews it. */
export const COMMAND = join(ROOT, "dist/cli.cjs");

/** A folder for one test, holding `files` (objects are saved as JSON), in which the built command is run. */
export function workspace(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "tsnplan-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const path = (name) => join(folder, name);
  const write = (name, content) =>
    writeFileSync(path(name), typeof content === "string" ? content : JSON.stringify(content));
  const text = (name) => readFileSync(path(name), "utf8");
  for (const [name, content] of Object.entries(files)) write(name, content);
  return {
    folder,
    path,
    write,
    text,
    json: (name) => JSON.parse(text(name)),
    list: () => readdirSync(folder).sort(),
    /** Runs `line`, split at spaces, followed by the `verbatim` arguments. */
    tsnplan: (line, ...verbatim) => {
      const args = [COMMAND, ...line.split(" ").filter(Boolean), ...verbatim];
      const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
      return { code: status, stdout, stderr };
    },
  };
}
