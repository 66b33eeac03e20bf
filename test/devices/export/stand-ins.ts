// Runs exported scripts without any of the tools that they call.
import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

/**
 * The commands that a script runs, without those that only show something. `replies` has the output of such commands,
 * by how they start, and the one that starts with `failing` fails.
 */
export function runWithStandIns(script: string, replies: Record<string, string> = {}, failing = "") {
  const answers = Object.entries(replies).map(([start, reply]) => `'${start}'*) echo '${reply}' ;;`);
  const input = [
    "exec 3>&1 >/dev/null",
    `stand_in() { case $* in ${answers.join(" ")} *' -V') echo "$1 utility, iproute2" ;; *show*) ;; *-batch*) sed '/./!d; s/^/tc /' >&3 ;; *) echo "$*" >&3 ;; esac`,
    failing ? `case $* in '${failing}'*) return 1 ;; esac; }` : "}",
    ...["tc", "ip", "bridge", "ethtool", "dcb"].map((tool) => `${tool}() { stand_in ${tool} "$@"; }`),
    script,
  ];
  const { stdout, stderr, status, created } = runInEmptyFolder(input.join("\n"));
  return { commands: stdout.split("\n").slice(0, -1), stderr, status, created };
}

/** The arguments of all calls in a script's `configuration`, which here do nothing else. */
export function wordsOf(script: string) {
  const body = /^configuration\(\) \{$[^]*?^\}$/m.exec(script)![0];
  const calls = new Set(body.match(/^\w+(?= |$)/gm));
  const printers = [...calls]
    .filter((name) => script.includes(`\n${name}() `))
    .map((name) => `${name}() { printf '%s\\0' "$@"; }`);
  const { stdout, created } = runInEmptyFolder(["set -e", ...printers, body, "configuration"].join("\n"));
  return { words: stdout.split("\0"), created };
}

function runInEmptyFolder(input: string) {
  const cwd = mkdtempSync(join(tmpdir(), "tsnplan-"));
  try {
    const env = { PATH: process.env.PATH, TSNPLAN_STATE: join(cwd, "state") };
    const { stdout, stderr, status } = spawnSync("sh", { input, cwd, env, encoding: "utf8" });
    return { stdout, stderr, status, created: readdirSync(cwd) };
  } finally {
    rmSync(cwd, { recursive: true });
  }
}
