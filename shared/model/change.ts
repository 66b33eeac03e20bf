import * as z from "zod/mini";
import { InputError } from "./errors.ts";
import { idSchema, optional } from "./fields.ts";
import { flowsSchema, headerFields, linksSchema, nodesSchema, type Problem } from "./problem.ts";
import { networkOf, type Schedule } from "./schedule.ts";
import { quote } from "./text.ts";

export const changeSchema = z.strictObject({
  ...headerFields,
  add: optional(flowsSchema, "New flows."),
  remove: optional(z.array(idSchema), "Ids of running flows to stop. Removals come first."),
  nodes: optional(nodesSchema, "New hosts and switches."),
  links: optional(linksSchema, "New links."),
});

export type Change = z.infer<typeof changeSchema>;

/** The next round's problem: the schedule's flows, running where they are, and the change on top. */
export function applyChange(schedule: Schedule, change: Change): Problem {
  const kept = new Map(schedule.flows.map((flow) => [flow.id, flow]));
  const rejectedIds = new Set(schedule.rejected.map(({ id }) => id));
  change.remove?.forEach((id, index) => {
    if (kept.delete(id) || rejectedIds.delete(id)) return;
    throw new InputError({
      place: `remove[${index}]`,
      fault: `the schedule has no flow ${quote(id)} to remove`,
      fix: "Check the id, and list each flow once.",
    });
  });
  change.add?.forEach(({ id }, index) => {
    if (!kept.has(id)) return;
    throw new InputError({
      place: `add[${index}]`,
      fault: `flow ${quote(id)} is already running`,
      fix: 'Give the new flow another id, or list it under "remove" as well to replace it.',
    });
  });
  return {
    ...networkOf(schedule),
    nodes: [...schedule.nodes, ...(change.nodes ?? [])],
    links: [...schedule.links, ...(change.links ?? [])],
    flows: [...kept.values(), ...(change.add ?? [])],
  };
}
