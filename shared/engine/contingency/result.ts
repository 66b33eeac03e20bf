import * as z from "zod/mini";
import { countSchema, FORMAT_VERSION, idSchema } from "../../model/fields.ts";
import { childOf, isRecord } from "../../model/first-issue.ts";
import { checkNeeds, knownPartOf, type Warn, warnProcess } from "../../model/newer-documents.ts";
import { parseWith } from "../../model/parse.ts";

/** A cable, in both its directions, or a switch with all its links. */
export type Equipment =
  { kind: "link"; from: string; to: string; id?: string | undefined } | { kind: "switch"; id: string };

/** A running flow that a repair cannot keep. */
export interface LostFlow {
  /** The flow's id. */
  id: string;
  /** As in a schedule's `lost`. */
  reason: string;
  /** The reason in words. */
  message: string;
  /** The flow is `required`, so `add` would refuse this repair. */
  required?: boolean | undefined;
}

/** What planning made of one failure. */
export interface Repair {
  /** The broken flows that run again, on other routes. */
  restored: string[];
  /** The flows that do not run any more. */
  lost: LostFlow[];
  /** The multicast flows that run on without some listeners. */
  lostListeners: { id: string; listeners: string[] }[];
  /** The sum of the lost flows' importance. */
  importanceLost: number;
  /** No repair within the shift limits loses less. */
  proven: boolean;
  /** How many other flows move to make room. */
  moved: number;
  /** The redundant flows that are left with fewer routes than they ask for. */
  degraded: string[];
  /** How long the planning took. */
  seconds: number;
}

/** What happens if one piece of equipment fails. */
export interface Failure {
  /** What fails. */
  equipment: Equipment;
  /** The flows that stop until the schedule is repaired. */
  broken: string[];
  /** The sum of their importance. */
  importanceBroken: number;
  /** The redundant flows that lose a route, and still reach every listener. */
  surviving: string[];
  /** The broken flows for which no way at all is left to some listener. */
  cutOff: string[];
  /** It cuts flows off, so no schedule can make up for it. */
  singlePointOfFailure: boolean;
  /** Absent if the time ran out before a repair was planned. */
  repair?: Repair | undefined;
  /** The name of its fallback schedule, where the command wrote one. */
  file?: string | undefined;
}

/** Every single failure of a running network, tried. */
export interface Contingency {
  /** The format's version. */
  version: 1;
  /** A hash of the schedule's network and running flows. Results of earlier releases lack it. */
  scheduleDigest?: string | undefined;
  /** One per cable and switch that works, worst first. */
  failures: Failure[];
  /** How many of them have no `repair`. */
  untried: number;
  /** How long it all took. */
  seconds: number;
}

const ids = z.array(idSchema);

const equipmentSchema = z.discriminatedUnion("kind", [
  z.strictObject({ kind: z.literal("link"), from: idSchema, to: idSchema, id: z.optional(idSchema) }),
  z.strictObject({ kind: z.literal("switch"), id: idSchema }),
]);

const contingencySchema: z.ZodMiniType<Contingency> = z.strictObject({
  version: z.literal(FORMAT_VERSION),
  scheduleDigest: z.optional(z.string()),
  failures: z.array(
    z.strictObject({
      equipment: equipmentSchema,
      broken: ids,
      importanceBroken: z.number(),
      surviving: ids,
      cutOff: ids,
      singlePointOfFailure: z.boolean(),
      repair: z.optional(
        z.strictObject({
          restored: ids,
          lost: z.array(
            z.strictObject({
              id: idSchema,
              reason: z.string(),
              message: z.string(),
              required: z.optional(z.boolean()),
            }),
          ),
          lostListeners: z.array(z.strictObject({ id: idSchema, listeners: ids })),
          importanceLost: z.number(),
          proven: z.boolean(),
          moved: countSchema,
          degraded: ids,
          seconds: z.number(),
        }),
      ),
      file: z.optional(z.string()),
    }),
  ),
  untried: countSchema,
  seconds: z.number(),
});

/** Reads a result back, without what a newer release has added: fields, and the failures of other kinds of equipment. */
export function parseContingency(data: unknown, warn: Warn = warnProcess): Contingency {
  checkNeeds(data);
  const { known, warning } = knownPartOf(contingencySchema, data);
  if (isRecord(known) && Array.isArray(known.failures)) known.failures = known.failures.filter(isOfKnownKind);
  const result = parseWith(contingencySchema, known);
  if (warning) warn(`${warning}. That is not shown. Upgrade tsnplan to see it.`);
  return result;
}

function isOfKnownKind(failure: unknown): boolean {
  const kind = childOf(childOf(failure, "equipment"), "kind");
  return typeof kind !== "string" || equipmentSchema._zod.propValues.kind.has(kind);
}

export function noRepairNeeded(): Repair {
  return {
    restored: [],
    lost: [],
    lostListeners: [],
    importanceLost: 0,
    proven: true,
    moved: 0,
    degraded: [],
    seconds: 0,
  };
}
