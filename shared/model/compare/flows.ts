// The one answer to "is this the same flow?". Only the verifier has its own.

import { isDeepStrictEqual } from "node:util";
import { formatNs } from "../../support/text.ts";
import { hasSize } from "../flow.ts";
import { FLOW_FIELDS, type FlowField, fieldsOf } from "../flow-fields.ts";
import { withoutRoutes } from "../past.ts";
import type { Problem, ProblemFlow } from "../problem.ts";

type Value = string | number | boolean | string[] | undefined;

/** What a flow takes its period and size from, where it gives none. */
export type FlowSettings = Pick<Problem, "cycleNs" | "defaults">;

/** A field of a flow's definition that has another value. Defaults are applied. */
export interface FieldChange {
  readonly field: FlowField;
  readonly before: Value;
  readonly after: Value;
}

const DEMANDS = fieldsOf("demand");

/** What `flow` asks for otherwise than `old` does, wherever either of them runs and however it is spelt. */
export function changedFields(
  old: ProblemFlow,
  flow: ProblemFlow,
  before: FlowSettings,
  after: FlowSettings = before,
): FieldChange[] {
  const [one, other] = [speltOut(old, before), speltOut(flow, after)];
  const changes: FieldChange[] = [];
  for (const field of DEMANDS) {
    const { unstated } = FLOW_FIELDS[field];
    const [was, is] = [(one[field] as Value) ?? unstated, (other[field] as Value) ?? unstated];
    if (was !== is && !isDeepStrictEqual(was, is)) changes.push({ field, before: was, after: is });
  }
  return changes;
}

/** The talker and all listeners, also those that a failure has cut off. */
export function endsOf(flow: ProblemFlow): { source: string; destinations: string[] } {
  const { source = "", destinations = [] } = flow.source && flow.destinations ? flow : withoutRoutes(flow);
  return { source, destinations: [...destinations, ...(flow.unreachable ?? [])].sort() };
}

function speltOut(flow: ProblemFlow, { cycleNs, defaults = {} }: FlowSettings): ProblemFlow {
  const { wireBytes, payloadBytes, transmissionNs } = hasSize(flow) ? flow : defaults;
  return { ...flow, ...endsOf(flow), periodNs: flow.periodNs ?? cycleNs, wireBytes, payloadBytes, transmissionNs };
}

export function weakensGuarantee({ field, before, after }: FieldChange): boolean {
  if (Array.isArray(before) && Array.isArray(after)) return before.some((listener) => !after.includes(listener));
  const asNumber = (value: Value): number | undefined => (value === undefined ? undefined : Number(value));
  return FLOW_FIELDS[field].weakens?.(asNumber(before), asNumber(after)) ?? false;
}

/** As in `period 1 ms → 500 µs`. */
export function describeChange({ field, before, after }: FieldChange): string {
  return `${FLOW_FIELDS[field].names[0]} ${describeValue(field, before)} → ${describeValue(field, after)}`;
}

/** The value of any field, with the unit that the field's name ends in. */
export function describeValue(field: string, value: unknown): string {
  if (Array.isArray(value)) return value.join(", ");
  if (typeof value !== "number") return typeof value === "string" ? value : (JSON.stringify(value) ?? "none");
  if (field.endsWith("Ns")) return value < 0 ? "no limit" : formatNs(value);
  return field.endsWith("Mbps") ? `${value} Mbit/s` : String(value);
}
