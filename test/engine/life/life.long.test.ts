import { expect, it } from "vitest";
import { ALL_OUTCOMES, playLives } from "./life.ts";

const LIVES = Number(process.env.LIVES ?? 100);

it("keeps every promise over long lives, in which every outcome comes up", { timeout: 3_600_000 }, async () => {
  expect(await playLives(1000, LIVES, 25)).toEqual(expect.arrayContaining(ALL_OUTCOMES));
});
