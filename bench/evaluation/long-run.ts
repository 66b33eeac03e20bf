import { FORMAT_VERSION } from "../../shared/model/fields.ts";
import type { Strategy } from "../../shared/model/options.ts";
import type { Schedule } from "../../shared/model/schedule.ts";
import { Random } from "../../shared/support/random.ts";
import { formatNs } from "../../shared/support/text.ts";
import { cross, type Lab } from "./lab/lab.ts";
import { describeLimits, roundLimits } from "./lab/limits.ts";
import { ADMITTED } from "./lab/measures.ts";
import { CROWDED, describePlant, instance, type Plant } from "./lab/scenarios.ts";
import { SEEDS } from "./lab/sizes.ts";
import { type Chart, type Findings, mean } from "./output/chart.ts";

const { shiftNs } = CROWDED;
const FLOWS_PER_ROUND = 20;
const ROUNDS_PER_IMPROVE = 5;
/** `improve` gets this many times a round's time. */
const IMPROVE_TIME_FACTOR = 4;
const POINTS = 10;

interface Regime {
  readonly name: string;
  readonly improveBy?: Strategy;
  readonly isOffensive?: boolean;
}

const REGIMES: readonly Regime[] = [
  { name: "defensive" },
  { name: "defensive + improve", improveBy: "max-freeblock" },
  { name: "offensive", isOffensive: true },
];

interface Outcome {
  readonly admittedPercent: number;
  readonly running: number;
  readonly moved: number;
}

export async function longRun(lab: Lab, plant: Plant = CROWDED.plant, name = "long-run"): Promise<Findings> {
  const { churnRounds, churnSeconds } = lab.size;
  const initial = await lab.initial(plant, plant.flows, "max-freeblock");
  const runs = await cross(REGIMES, SEEDS, (regime, seed) =>
    churn(lab, plant, initial[SEEDS.indexOf(seed)], regime, seed),
  );
  const span = churnRounds / POINTS;
  const steps = Array.from({ length: POINTS }, (_, at) => (at + 1) * span);
  const chartOf = (valueLabel: string, figure: keyof Outcome): Chart => ({
    kind: "lines",
    title: `Mean of the last ${span} rounds`,
    valueLabel,
    stepLabel: "Round",
    steps,
    seriesLabel: "Regime",
    series: REGIMES.map((regime) => regime.name),
    samples: runs.map((seeds) =>
      steps.map((end) => seeds.map((outcomes) => mean(outcomes.slice(end - span, end).map((one) => one[figure])))),
    ),
  });
  const charts = [
    chartOf(ADMITTED.label, "admittedPercent"),
    chartOf("Flows running", "running"),
    chartOf("Flows moved per round", "moved"),
  ];
  return {
    title: `A long run of adds and removes${plant.periodFactors ? ", with mixed periods" : ""}`,
    settings: [
      `${describePlant(plant)}; the hybrid solver, from a max-freeblock schedule of ${plant.flows} flows.`,
      `In each of ${churnRounds} rounds, ${FLOWS_PER_ROUND} of the ${plant.flows} wanted flows end and ${FLOWS_PER_ROUND} new ones are asked for. A rejected flow does not ask again. Every regime sees the same requests.`,
      describeLimits(churnSeconds),
      `With improve, max-freeblock runs for ${IMPROVE_TIME_FACTOR * churnSeconds} s after every ${ROUNDS_PER_IMPROVE} rounds. Improve and offensive rounds have a shift limit of ${formatNs(shiftNs)}.`,
    ],
    figures: [{ name, title: "Admission over time", columns: 3, charts }],
  };
}

async function churn(
  lab: Lab,
  plant: Plant,
  initial: Schedule,
  { improveBy, isOffensive }: Regime,
  seed: number,
): Promise<Outcome[]> {
  const { churnRounds, churnSeconds } = lab.size;
  const random = new Random(seed);
  const { flows } = instance(plant, seed, plant.flows);
  const wantedIds = flows.map(({ id }) => id);
  const outcomes: Outcome[] = [];
  let schedule = initial;
  for (let round = 1; round <= churnRounds; round++) {
    const add = Array.from({ length: FLOWS_PER_ROUND }, (_, at) => ({ ...random.pick(flows), id: `r${round}.${at}` }));
    const endedIds = random.shuffle(wantedIds).splice(0, FLOWS_PER_ROUND, ...add.map(({ id }) => id));
    const remove = schedule.flows.map(({ id }) => id).filter((id) => endedIds.includes(id));
    const options = { seed, ...roundLimits(churnSeconds), maxShiftNs: isOffensive ? shiftNs : 0 };
    schedule = await lab.pool.run({ schedule, change: { version: FORMAT_VERSION, add, remove }, options });
    const admittedPercent = ADMITTED.of(schedule);
    let moved = schedule.moved.length;
    if (improveBy && round % ROUNDS_PER_IMPROVE === 0) {
      const limits = roundLimits(IMPROVE_TIME_FACTOR * churnSeconds, improveBy);
      schedule = await lab.pool.run({ schedule, improveBy, options: { seed, ...limits, maxShiftNs: shiftNs } });
      moved += schedule.moved.length;
    }
    outcomes.push({ admittedPercent, running: schedule.flows.length, moved });
  }
  return outcomes;
}
