import { add, exportSchedule, type Problem, type ProblemFlow, plan, type Schedule } from "../../shared/index.ts";
import { Random } from "../../shared/support/random.ts";
import { markdownTable, quantile } from "../table.ts";

const MESH = { switches: 25, cables: 50, firstFlows: 500, rounds: 20, added: 200, ended: 100, seed: 1 };
const OPTIONS = { threads: 1, timeLimitSeconds: 1 };

/** A ring with random further cables, and one host on each switch. */
function mesh(random: Random): Omit<Problem, "flows"> {
  const numbers = [...Array(MESH.switches).keys()];
  const pairs = new Map(numbers.map((at) => [`${at} ${(at + 1) % MESH.switches}`, [at, (at + 1) % MESH.switches]]));
  while (pairs.size < MESH.cables) {
    const [a, b] = random.shuffle([...numbers]);
    if (!pairs.has(`${b} ${a}`)) pairs.set(`${a} ${b}`, [a, b]);
  }
  return {
    version: 1,
    defaults: { rateMbps: 1000, propagationNs: 1000, processingNs: 4000 },
    nodes: numbers.flatMap((at) => [
      { id: `s${at}`, kind: "switch" } as const,
      { id: `h${at}`, kind: "host" } as const,
    ]),
    links: [
      ...[...pairs.values()].map(([a, b]) => ({ from: `s${a}`, to: `s${b}` })),
      ...numbers.map((at) => ({ from: `h${at}`, to: `s${at}` })),
    ],
  };
}

async function churn(waitQueues: number): Promise<Schedule> {
  const random = new Random(MESH.seed);
  const network = { ...mesh(random), waitQueues };
  const wantedIds: string[] = [];
  let count = 0;
  const newFlow = (): ProblemFlow => {
    const [from, to] = random.shuffle([...Array(MESH.switches).keys()]);
    const id = `f${count++}`;
    wantedIds.push(id);
    const periodNs = 250_000 * 2 ** random.below(4);
    return { id, source: `h${from}`, destinations: [`h${to}`], periodNs, wireBytes: 125 * (1 + random.below(10)) };
  };
  let schedule = await plan({ ...network, flows: Array.from({ length: MESH.firstFlows }, newFlow) }, OPTIONS);
  for (let round = 0; round < MESH.rounds; round++) {
    const remove = random.shuffle(wantedIds).splice(0, MESH.ended);
    schedule = await add(schedule, { version: 1, remove, add: Array.from({ length: MESH.added }, newFlow) }, OPTIONS);
  }
  return schedule;
}

/** What waiting queues gain on a mesh with mixed periods, in which flows come and go and none may move. */
export async function waiting(): Promise<string> {
  const rows: string[][] = [];
  for (const waitQueues of [0, 1, 3, 6]) {
    const beganMs = performance.now();
    const schedule = await churn(waitQueues);
    const seconds = (performance.now() - beganMs) / 1000;
    const { flows } = schedule;
    const mbps = flows.reduce((sum, { wireBytes = 0, periodNs = 1 }) => sum + (8000 * wireBytes) / periodNs, 0);
    const entries = (await exportSchedule(schedule, "csv", { guardBandBytes: 0 })).ports.map((port) => port.entries);
    const figures = [
      waitQueues,
      flows.length,
      flows.filter(({ waitsNs }) => waitsNs).length,
      mbps,
      seconds,
      quantile(entries, 0.5),
      quantile(entries, 1),
    ];
    rows.push(figures.map((figure) => Math.round(figure).toLocaleString("en-US")));
  }
  return markdownTable(
    ["Waiting queues", "Flows running", "Of these wait", "Mbit/s", "Seconds", "Median list", "Longest list"],
    rows,
  );
}
