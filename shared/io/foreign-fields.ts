import * as z from "zod/mini";
import { isRecord } from "../model/first-issue.ts";
import { parallelLinks } from "../model/link-ids.ts";
import type { Warn } from "../model/newer-documents.ts";
import type { ProblemLink } from "../model/problem.ts";
import { closestName } from "../support/spelling.ts";
import { listIds } from "../support/text.ts";

/** A field of another tool's format that has no bearing on the schedule. */
export const ignored = z.optional(z.unknown());

/** Words in the name of a field that could change when or where a frame must go. */
const MAY_MATTER =
  /delay|latenc|deadline|time|period|cycle|offset|jitter|rate|speed|size|frame|route|path|redundan|frer|replica|_?[nuµm]s$/i;

/** A field of another tool's format of which one value is supported. Any other is refused for `reason`. */
export function only(supported: string | number | boolean | null, reason: string): z.ZodMiniType {
  const fix = `Set it to ${JSON.stringify(supported)}, or leave it out.`;
  return z.optional(z.custom((value) => value === supported, { error: reason, params: { fix } }));
}

/**
 * Takes the unknown fields that cannot matter out of the items of another tool's document. Their schema refuses the
 * others. Fields that start with `_` are the tool's own notes.
 */
export function sift(warn: Warn, ...parts: [items: unknown, schema: { shape: object }][]): void {
  const passedOver = new Set<string>();
  for (const [items, { shape }] of parts) {
    for (const item of [items].flat().filter(isRecord)) {
      for (const key of Object.keys(item).filter((field) => !Object.hasOwn(shape, field))) {
        const absent = Object.keys(shape).filter((field) => !Object.hasOwn(item, field));
        const isNote = key.startsWith("_");
        if (!isNote && (MAY_MATTER.test(key) || closestName(key, absent))) continue;
        if (!isNote) passedOver.add(key);
        delete item[key];
      }
    }
  }
  if (passedOver.size > 0) warn(`passed over fields that are not known: ${listIds([...passedOver])}.`);
}

/** No route can use a link from a node to itself. One that tries is refused as a loop. */
export function withoutLoops<Link extends ProblemLink>(links: Link[], warn: Warn): Link[] {
  const looped = new Set(links.flatMap(({ from, to }) => (from === to ? from : [])));
  if (looped.size > 0) warn(`passed over links that lead back to their own node, at ${listIds([...looped])}.`);
  return links.filter(({ from, to }) => from !== to);
}

/** Other tools name every link, but only parallel links need an id. */
export function withIdsWhereParallel(links: ProblemLink[]): ProblemLink[] {
  const parallel = parallelLinks(links);
  return links.map((link) => {
    const { id: _id, ...nameless } = link;
    return parallel.has(link) ? link : nameless;
  });
}
