import * as z from "zod/mini";
import { changeSchema } from "../shared/model/change.ts";
import { optionsSchema } from "../shared/model/options.ts";
import { problemSchema } from "../shared/model/problem.ts";
import { scheduleSchema } from "../shared/model/schedule.ts";

const SOURCES = { problem: problemSchema, change: changeSchema, schedule: scheduleSchema, options: optionsSchema };

/** The files of schemas/. Draft 7 is the newest that editors and validators all understand. */
export function schemaFiles(): { name: string; content: string }[] {
  return Object.entries(SOURCES).map(([kind, source]) => {
    const { $schema, ...rules } = z.toJSONSchema(source, { target: "draft-7", io: "input" });
    const content = `${JSON.stringify({ $schema, title: `tsnplan ${kind}`, ...rules }, undefined, 2)}\n`;
    return { name: `${kind}.schema.json`, content };
  });
}
