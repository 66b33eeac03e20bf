import { it } from "vitest";
import { playDeviceRounds } from "./device-rounds.ts";

const seeds = Array.from({ length: Number(process.env.RUNS ?? 1) * 10 }, (_, seed) => seed);

it.each(seeds)("every round of a plant with devices exports: seed %i", (seed) => playDeviceRounds(seed));
