import { readFileSync } from "node:fs";
import { Ajv } from "ajv";
import { expect } from "vitest";

const schema = new URL("../fixtures/release-49676dd/schedule.schema.json", import.meta.url);
const validate = new Ajv({ verbose: true, strictTuples: false }).compile(JSON.parse(readFileSync(schema, "utf8")));

/**
 * Release 49676dd refuses any field or code that it does not know, and its clients read what a newer service writes.
 * So call this on any schedule whose input uses nothing newer. Returns the schedule.
 */
export function expectReleasedShape(schedule) {
  validate(JSON.parse(JSON.stringify(schedule)));
  const faults = (validate.errors ?? []).map(
    ({ instancePath, message, params, data }) => `${instancePath} ${message}: ${params.additionalProperty ?? data}`,
  );
  expect(faults, "release 49676dd would refuse this schedule").toEqual([]);
  return schedule;
}
