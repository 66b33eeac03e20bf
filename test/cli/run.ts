import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished, vi } from "vitest";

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
    /** As `tsnplan`, but in this process, which is far quicker. */
    run: (line, ...verbatim) => runInProcess(folder, [...line.split(" ").filter(Boolean), ...verbatim]),
    /** Runs `line`, split at spaces, followed by the `verbatim` arguments. */
    tsnplan: (line, ...verbatim) => {
      const args = [COMMAND, ...line.split(" ").filter(Boolean), ...verbatim];
      const { status, stdout, stderr } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
      return { code: status, stdout, stderr };
    },
  };
}

async function runInProcess(folder, args) {
  const { runCommand } = await import("../../cli/program.ts");
  const printed = { stdout: "", stderr: "" };
  const spies = Object.keys(printed).map((name) =>
    vi.spyOn(process[name], "write").mockImplementation((text) => Boolean((printed[name] += text))),
  );
  // The command counts its time limit from the start of its process.
  const clock = await import("../../cli/supervise.ts");
  const beganMs = performance.now();
  const spent = vi.spyOn(clock, "spentSeconds").mockImplementation(() => (performance.now() - beganMs) / 1000);
  const listeners = ["SIGINT", "SIGTERM"].map((signal) => [signal, process.listeners(signal)]);
  const home = process.cwd();
  process.chdir(folder);
  try {
    await runCommand(args);
    return { code: process.exitCode ?? 0, ...printed };
  } finally {
    process.chdir(home);
    process.exitCode = undefined;
    for (const spy of [...spies, spent]) spy.mockRestore();
    for (const [signal, earlier] of listeners) {
      for (const listener of process.listeners(signal)) if (!earlier.includes(listener)) process.off(signal, listener);
    }
  }
}
