import { readFileSync } from "node:fs";

export const stored = (name) =>
  JSON.parse(readFileSync(new URL(`../fixtures/release-49676dd/${name}.json`, import.meta.url), "utf8"));

/** With a further field in every object, however deep. */
export const withNovelty = (document) =>
  JSON.parse(JSON.stringify(document), (_, value) =>
    typeof value === "object" && value !== null && !Array.isArray(value) ? { ...value, novelty: { x: [1] } } : value,
  );

/** A schedule as a later release might write it, and what is left of it for today's reader. */
export function newerSchedule() {
  const known = stored("failed");
  known.lost[0].reason = "constructor";
  Object.assign(known.stages[0], { status: "out-of-memory", bound: 0 });
  const newer = withNovelty(known);
  newer.stages.push({ ...newer.stages[1], objective: "min-jitter", value: 5, bound: 5 });
  newer.nodes.find(({ id }) => id === "s3").device.profile = "future-9";
  newer.deployment.policing = "by-guess";
  newer.flows[0].startMode = "warm";
  return { newer, known };
}
