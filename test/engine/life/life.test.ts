import { expect, it } from "vitest";
import { playLives } from "./life.ts";

it("keeps every promise over sequences of edits, failures, repairs and syncs", async () => {
  expect(await playLives(1, 14, 12)).toEqual(
    expect.arrayContaining(["updated", "kept", "rerouted", "lost", "pending"]),
  );
});
