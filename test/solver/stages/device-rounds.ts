// Random plants with devices, through a series of rounds. The export is the judge.
import { expect } from "vitest";
import { exportSchedule } from "../../../shared/devices/export/index.ts";
import { add, plan } from "../../../shared/library/planning.ts";
import { problemOf, refined, several } from "../../support/problems.ts";
import { Dice } from "../../support/random-problem.ts";
import { expectReleasedShape } from "../../support/released-schema.ts";

const HOSTS = ["a", "b", "c", "d"];
const DEVICES = [
  { maxEntries: 6 },
  { maxEntries: 10 },
  { maxEntries: 40 },
  { maxTotalEntries: 20 },
  { maxEntries: 40, tickNs: 200, minIntervalNs: 1000 },
  { maxCycleNs: 100_000 },
  { gateCycleNs: 100_000 },
  { queues: 2 },
  { profile: "ls1028a" },
  { profile: "am65" },
  { profile: "lan966x" },
];

function randomFlow(dice, id) {
  const [source, ...others] = dice.shuffle([...HOSTS]);
  // A start that is given leaves only waiting to avoid a collision.
  const startNs = 2000 * dice.below(12);
  return {
    id,
    source,
    destinations: others.slice(0, dice.chance(0.2) ? 2 : 1),
    periodNs: dice.pick([100_000, 100_000, 200_000, 400_000]),
    wireBytes: dice.pick([84, 100, 400, 800, 1500]),
    ...(dice.chance(0.6) && { releaseNs: startNs, latestStartNs: startNs }),
    ...(dice.chance(0.1) && { frames: 2 }),
    ...(dice.chance(0.08) && { redundancy: 2 }),
    ...(dice.chance(0.1) && { priority: dice.pick([5, 4, 1]) }),
    ...(dice.chance(0.2) && { importance: 3 }),
  };
}

function randomPlant(dice) {
  const deployment = {
    scheduledClass: 5,
    ...(dice.chance(0.3) && { minBestEffortPercent: dice.pick([20, 50]) }),
    ...(dice.chance(0.3) && { guardBandBytes: 0 }),
    ...(dice.chance(0.3) && { streams: true }),
  };
  const settings = { waitQueues: dice.below(4), marginNs: dice.pick([0, 100, 1000]), deployment };
  const flows = several(dice.between(6, 24), (id) => randomFlow(dice, id));
  const devices = Object.fromEntries(["s1", "s2", "s3"].map((id) => [id, { device: dice.pick(DEVICES) }]));
  const slowLink = dice.chance(0.3) && { "a-s1": { rateMbps: 500 } };
  return refined(problemOf("a-s1-s2-b c-s1-s3-s2 d-s3", flows, settings), { ...devices, ...slowLink });
}

function randomChange(dice, { flows }, round) {
  const ids = dice.shuffle(flows.map(({ id }) => id));
  return {
    version: 1,
    add: several(dice.below(8), (id) => randomFlow(dice, `${id}.${round}`)),
    remove: ids.splice(0, dice.below(5)),
    update: ids.splice(0, dice.below(3)).map((id) => randomFlow(dice, id)),
    ...(dice.chance(0.3) && { updateLinks: [{ from: "s1", to: "s2", down: dice.chance(0.6) }] }),
  };
}

async function expectExport(schedule) {
  const { ports, warnings } = await exportSchedule(schedule, "csv");
  expect(warnings.filter((warning) => warning.includes("no gate lists"))).toEqual([]);
  const { minBestEffortPercent } = schedule.deployment;
  if (minBestEffortPercent === undefined) expectReleasedShape(schedule);
  else
    expect(100 * Math.min(...ports.map((port) => port.bestEffortShare))).toBeGreaterThan(minBestEffortPercent - 1e-6);
}

export async function playDeviceRounds(seed, overrides = {}) {
  const dice = new Dice(seed);
  const options = () => ({
    iterations: 60,
    timeLimitSeconds: 1000,
    strategy: dice.pick([undefined, undefined, "min-flowspan", "max-freeblock", "link-desync", "min-windows"]),
    solver: dice.chance(0.15) ? "ilp" : "hybrid",
    maxShiftNs: dice.pick([0, 0, 5000, -1]),
    mayDrop: dice.chance(0.2),
    ...overrides,
  });
  let schedule = await plan(randomPlant(dice), options());
  await expectExport(schedule);
  for (let round = 0; round < 3; round++) {
    schedule = await add(schedule, randomChange(dice, schedule, round), options());
    await expectExport(schedule);
  }
}
