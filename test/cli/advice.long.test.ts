import { expect, it } from "vitest";
import { crowded } from "../engine/advice/cases.ts";
import { workspace } from "./run.ts";

const QUICK = "--iterations 2000 --threads 1 --time-limit 10000";

it("explain, capacity and improve help with a rejection", async () => {
  const { run, json } = workspace({ "p.json": crowded() });
  await run(`plan p.json -o s.json ${QUICK}`);
  expect(await run(`explain s.json long ${QUICK}`)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Bottleneck: a→b, 20% full\nIn the way: "[^]*--max-shift 7\n$/),
  });
  expect((await run(`add s.json --retry long --max-shift 7 -o next.json ${QUICK}`)).code).toBe(0);
  expect(json("next.json").added).toEqual(["long"]);
  expect((await run(`capacity s.json --from a --to b ${QUICK}`)).stdout).toMatch(
    /^Exactly 8 more flows from "a" to "b"/,
  );
  const longer = await run(`capacity s.json --from a --to b --transmission 20 --period 200 --json ${QUICK}`);
  expect(JSON.parse(longer.stdout).flows).toBe(6);
  const improved = await run(`improve s.json -o s.json --max-shift 15 ${QUICK}`);
  expect(improved).toMatchObject({ code: 0, stdout: expect.stringContaining("max-freeblock went from 60 to 45.") });
  expect(json("s.json").moved).toEqual([{ id: "right", fromNs: 60, toNs: 45 }]);
});
