import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { add, formatJson, generate, type Schedule } from "../../shared/index.ts";
import { ILP_STRATEGIES } from "../../shared/model/options.ts";
import { verifySchedule } from "../../shared/verify/index.ts";
import { markdownTable, percent } from "../table.ts";

const COMMAND = join(import.meta.dirname, "../../dist/cli.cjs");
const PRINT_PEAK_KIB =
  '--import=data:text/javascript,process.on("exit",()=>console.error(process.resourceUsage().maxRSS))';
const PLANT = { switches: 361, load: 0.5, unrouted: true };

async function medianMs(runs: number, work: () => unknown): Promise<number> {
  const timesMs: number[] = [];
  for (let run = 0; run < runs; run++) {
    const beganMs = performance.now();
    await work();
    timesMs.push(performance.now() - beganMs);
  }
  return timesMs.sort((a, b) => a - b)[Math.floor(runs / 2)];
}

/** The built command from start to exit, against an empty Node.js process. */
export async function wholeProcess(node: string): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), "tsnplan-bench-"));
  const output = join(folder, "output.json");
  const save = (name: string, document: object): string => {
    writeFileSync(join(folder, name), formatJson(document));
    return join(folder, name);
  };
  const run = (...args: string[]): string => {
    const { status, stderr, stdout } = spawnSync(node, args, { encoding: "utf8" });
    if (status !== 0) throw new Error(`${args.join(" ")} exited with ${status}: ${stderr}${stdout}`);
    return stderr || stdout;
  };
  const readOutput = (): Schedule => JSON.parse(readFileSync(output, "utf8")) as Schedule;
  const rows: string[][] = [];
  try {
    const emptyMs = await medianMs(21, () => run("-e", "0"));
    const measure = async (
      name: string,
      runs: number,
      args: string[],
      note: (ms: number) => string,
    ): Promise<number> => {
      const ms = await medianMs(runs, () => run(COMMAND, ...args, "-o", output));
      const peakMiB = Number(run(PRINT_PEAK_KIB, COMMAND, ...args, "-o", output)) / 1024;
      rows.push([name, ms.toFixed(0), (ms / emptyMs).toFixed(1), peakMiB.toFixed(0), note(ms)]);
      return ms;
    };
    const place = (file: string): string[] => ["plan", file, "--strategy", "none"];

    await measure("Place 600 flows", 21, place(save("600.json", generate({ flows: 600 }).problem)), () => "");
    const { witness, change } = generate({ flows: 500, changeFlows: 1 });
    const running = { ...witness, flows: witness.flows.slice(0, 500) };
    const callMs = await medianMs(21, () => add(running, change));
    const addOne = ["add", save("500.json", running), save("1.json", change)];
    await measure("Add 1 flow to 500", 21, addOne, () => `library call: ${callMs.toFixed(0)} ms`);

    const smallMs = await measure(
      "Place 5,000 flows",
      5,
      place(save("5k.json", generate({ ...PLANT, flows: 5000 }).problem)),
      () => "",
    );
    const large = save("50k.json", generate({ ...PLANT, flows: 50_000 }).problem);
    await measure("Place 50,000 flows", 3, place(large), (ms) => `${(ms / smallMs).toFixed(1)} × 5,000 flows`);
    const before = verifySchedule(readOutput()).values;
    for (const strategy of ILP_STRATEGIES) {
      await measure(`50,000 flows, \`${strategy}\``, 1, ["plan", large, "--strategy", strategy], () => {
        const factor = readOutput().stages[1].value / before[strategy];
        return `value: ${factor > 2 ? `${factor.toFixed(1)} ×` : `${percent(factor)} of`} first fit's`;
      });
    }
    const table = markdownTable(["Run", "ms", "× `node -e 0`", "Peak MiB", "Note"], rows);
    return `Node.js ${run("--version").trim()}: \`node -e 0\` takes ${emptyMs.toFixed(0)} ms.\n\n${table}`;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
