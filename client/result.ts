import * as z from "zod/mini";
import { type RunName, runKey } from "../functions/contract/keys.ts";
import { OUTCOMES, type RequestResult } from "../functions/contract/result.ts";
import { NO_EFFECTS } from "../functions/effects.ts";
import type { Store } from "../functions/store.ts";
import { changeSchema } from "../shared/model/change.ts";
import { attempt } from "../shared/model/errors.ts";
import { checkNeeds, knownPartOf } from "../shared/model/newer-documents.ts";
import { scheduleSchema } from "../shared/model/schedule.ts";

const any = z.unknown();

/** Only to tell what is new in a result, which is not checked. */
const resultFields = z.object({
  ...scheduleSchema.shape,
  outcome: z.enum(OUTCOMES),
  network: any,
  name: any,
  runId: any,
  request: any,
  kind: any,
  sender: any,
  revision: any,
  baseRevision: any,
  error: z.object({ code: any, message: any, flows: any }),
  warnings: any,
  admitted: any,
  removed: any,
  pending: any,
  networkChange: changeSchema,
  replans: any,
  scheduleKey: any,
  reportKey: any,
  exports: any,
  cost: any,
  executionArn: any,
  finishedAt: any,
} satisfies Record<keyof RequestResult, unknown>);

/** A run's result, from a service of any release. What a newer one has added stays in it, and gets a warning. */
export async function readResult(store: Store, run: RunName): Promise<RequestResult> {
  const file = runKey(run, "result");
  // A result of release e1c4f9d lacks the newer lists.
  const result = { ...NO_EFFECTS, ...(await store.readJson<RequestResult>(file)) };
  const refusal = attempt(() => checkNeeds(result));
  const ended = `Do not send the request again: it has ended as ${result.outcome}.`;
  if (refusal) throw refusal.with({ file, fix: `${refusal.fix} ${ended}` });
  const { warning } = knownPartOf(resultFields, result);
  if (!warning) return result;
  const message = `The service is newer, and ${warning}. Upgrade tsnplan.`;
  return { ...result, warnings: [...result.warnings, { code: "newer-release", message }] };
}
