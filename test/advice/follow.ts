import { describe, expect, it } from "vitest";
import { InputError } from "../../shared/index.ts";

/**
 * Tests rows of: the advice, an input that gets it, and that input after each way to follow the advice. Those must succeed
 * without it. One that is a function is made from the groups that the advice, as a pattern, captures.
 * `run` returns what was said, and throws an `InputError` on a refusal.
 */
export function following(title, run, rows) {
  describe(title, () => {
    it.each(rows)("%s", async (advice, faulty, ...followed) => {
      const outcomeOf = (input) => (async () => String((await run(input)) ?? ""))();
      const said = await outcomeOf(faulty).catch((error) => {
        if (error instanceof InputError) return error.message;
        throw error;
      });
      expect(said).toMatch(advice);
      expect(followed).not.toEqual([]);
      const groups = advice instanceof RegExp ? advice.exec(said).slice(1) : [];
      for (const input of followed) {
        expect(await outcomeOf(typeof input === "function" ? input(...groups) : input)).not.toMatch(advice);
      }
    });
  });
}

/** Calls `action` with the options that catch warnings, and returns those. */
export async function warningsIn(action) {
  const warnings = [];
  await action({ onWarning: (message) => warnings.push(message) });
  return warnings.join("\n");
}
