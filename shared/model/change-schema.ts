import * as z from "zod/mini";
import { idSchema, optional } from "./fields.ts";
import { LIMITS } from "./limits.ts";
import {
  flowsSchema,
  headerFields,
  linkSchema,
  linksSchema,
  nodeSchema,
  nodesSchema,
  settingsFields,
} from "./problem.ts";

type Patch<Shape extends z.core.$ZodShape> = {
  [Field in keyof Shape]: z.ZodMiniOptional<z.ZodMiniNullable<Shape[Field]>>;
};

/** Each field may be left out, which keeps it, or be null, which takes it away. */
function patchOf<Shape extends z.core.$ZodShape>(shape: Shape): Patch<Shape> {
  return Object.fromEntries(Object.entries(shape).map(([field, schema]) => [field, z.nullish(schema)])) as Patch<Shape>;
}

const { id: _nodeId, kind, ...nodeValues } = nodeSchema.shape;
const { id: linkId, from: _from, to: _to, ...linkValues } = linkSchema.shape;
const linkReference = { id: linkId, from: z.optional(idSchema), to: z.optional(idSchema) };

const nodeUpdateSchema = z.strictObject({ id: idSchema, kind: z.optional(kind), ...patchOf(nodeValues) });
const linkUpdateSchema = z.strictObject({ ...linkReference, ...patchOf(linkValues) });
const linkReferenceSchema = z.strictObject(linkReference);

export const changeSchema = z.strictObject({
  ...headerFields,
  add: optional(flowsSchema, "New flows."),
  update: optional(
    flowsSchema,
    "Whole new definitions of flows. Where the new one fits nowhere, the old keeps running.",
  ),
  remove: optional(
    z.array(idSchema),
    "Ids of running flows to stop, or of pending ones to withdraw. Removals come first.",
  ),
  retry: optional(z.array(idSchema), "Ids of pending flows, or of rejected updates, to try again."),
  retryAll: optional(z.boolean(), "Try all of those again."),
  nodes: optional(nodesSchema, "New hosts and switches."),
  links: optional(linksSchema, "New links."),
  renameNodes: optional(
    z.array(z.strictObject({ id: idSchema, to: idSchema })).check(z.maxLength(LIMITS.nodes)),
    "New ids of nodes, which the rest of the change uses. Their cables and flows stay as they are.",
  ),
  updateNodes: optional(
    z.array(nodeUpdateSchema).check(z.maxLength(LIMITS.nodes)),
    "New values of nodes, by id. Null takes one away.",
  ),
  updateLinks: optional(
    z.array(linkUpdateSchema).check(z.maxLength(LIMITS.links)),
    "New values of links, by id or by from and to. Null takes one away.",
  ),
  removeNodes: optional(z.array(idSchema), "Ids of nodes to take out, with their links."),
  removeLinks: optional(z.array(linkReferenceSchema), "Links to take out, by id or by from and to."),
  settings: optional(
    z.strictObject(patchOf(settingsFields)),
    "New values of the network's settings. Null takes one away.",
  ),
  ignoreMissing: optional(z.boolean(), "Pass over what is to be removed and is gone already."),
});

export type * from "./types/change.ts";
