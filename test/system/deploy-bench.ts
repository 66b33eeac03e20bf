// npm run bench:deploy: the whole command, to one empty netconfd and to twenty. It needs what the system tests need.
import { markdownTable, quantile } from "../../bench/table.ts";
import { lineOfSwitches, type Switches } from "./switches.ts";

const RUNS = 3;

async function secondsOf(switches: Switches) {
  const beganMs = performance.now();
  const run = switches.deploy("line.json --yes");
  let confirmedMs;
  run.child.stderr.on("data", () => run.printed.stderr.includes("Confirmed.") && (confirmedMs ??= performance.now()));
  const { code, stderr } = await run;
  if (code !== 0) throw new Error(stderr);
  return [confirmedMs, performance.now()].map((ms) => (ms - beganMs) / 1000);
}

const runs = { 1: [], 20: [] };
for (let run = 0; run < RUNS; run++) {
  for (const [count, seconds] of Object.entries(runs)) {
    const switches = await lineOfSwitches(Number(count));
    seconds.push(await secondsOf(switches).finally(() => switches.lab.close()));
  }
}
const rows = ["All are confirmed", "The command ends"].map((moment, index) => {
  const [one, twenty] = Object.values(runs).map((seconds) =>
    quantile(
      seconds.map((pair) => pair[index]),
      0.5,
    ),
  );
  return [moment, `${one.toFixed(1)} s`, `${twenty.toFixed(1)} s`, `${(twenty / one).toFixed(1)}x`];
});
console.log(markdownTable(["Until", "1 server", "20 servers", "Ratio"], rows));
