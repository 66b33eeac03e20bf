import { changeSchema } from "../../model/change.ts";
import { InputError } from "../../model/errors.ts";
import { isRecord } from "../../model/first-issue.ts";
import { flowSchema, linkSchema, nodeSchema } from "../../model/problem.ts";
import { scheduleSchema } from "../../model/schedule.ts";
import { closestName } from "../../support/spelling.ts";
import { listIds } from "../../support/text.ts";

const MOST_FIELDS_COMPARED = 50;

/** For JSON that has failed our schemas: throws if it was never meant to fit them, since mending it field by field leads nowhere. */
export function checkNotForeign(data: unknown, expected: string, fix: string): void {
  const top = isRecord(data) ? data : {};
  const firstOf = (list: unknown): object => (Array.isArray(list) && isRecord(list[0]) ? list[0] : {});
  const levels = [
    [top, { ...scheduleSchema.shape, ...changeSchema.shape }],
    [firstOf(top.nodes), nodeSchema.shape],
    [firstOf(top.links), linkSchema.shape],
    [firstOf(top.flows), flowSchema.shape],
  ];
  const fields = levels.flatMap(([item, shape]) =>
    Object.keys(item)
      .slice(0, MOST_FIELDS_COMPARED)
      .map((name) => ({
        name,
        isOurs: Object.hasOwn(shape, name) || closestName(name, Object.keys(shape)) !== undefined,
      })),
  );
  const unknown = fields.filter(({ isOurs }) => !isOurs).map(({ name }) => name);
  const share = unknown.length / fields.length;
  if (isRecord(data) && !(top.version === 1 ? share > 1 / 2 : share >= 1 / 3)) return;
  const sign = Array.isArray(data) ? "it is a list" : `it has the fields ${listIds([...new Set(unknown)])}`;
  throw new InputError({
    code: "wrong-document",
    fault: `it is JSON of another program, not ${expected}${isRecord(data) || Array.isArray(data) ? `: ${sign}` : ""}`,
    fix,
  });
}
