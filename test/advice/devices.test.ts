// The advice of exports and switch-overs, on schedules with chosen times.
import { exportSchedule, generate } from "../../shared/index.ts";
import { scheduleOf } from "../devices/gates/schedules.ts";
import { along } from "../support/problems.ts";
import { following } from "./follow.ts";

const exported = async ([schedule, options = {}, format = "csv"]) =>
  (await exportSchedule(schedule, format, options)).warnings.join("\n");
const F = along("f", "a-s-b", { startNs: 20_000 });
const S = scheduleOf([F]);
const { witness: FACTORY } = generate({ flows: 25, switches: 4, seed: 3, periodFactors: [1, 2, 4] });

following("the options of an export", exported, [
  ...["baseTimeNs", "switchAtNs"].map((name) => [
    new RegExp(`${name}.* Write it as a string of digits`),
    [S, { [name]: 1.8e18 }],
    [S, { [name]: "1800000000000000000" }],
  ]),
  // The first port or node that is over the limit is not the one that needs the most.
  ...["maxEntries", "maxTotalEntries"].map((name) => [
    /Allow at least (\d+) entries/,
    [FACTORY, { [name]: name === "maxEntries" ? 2 : 4 }],
    (count) => [FACTORY, { [name]: +count }],
  ]),
]);
