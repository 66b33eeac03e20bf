import * as z from "zod/mini";

/** A field of another tool's format that has no bearing on a no-wait schedule. */
export const ignored = z.optional(z.unknown());

/** A field of another tool's format of which one value is supported. Any other is refused for `reason`. */
export function only(supported: string | number | boolean | null, reason: string): z.ZodMiniType {
  const fix = `Set it to ${JSON.stringify(supported)}, or leave it out.`;
  return z.optional(z.custom((value) => value === supported, { error: reason, params: { fix } }));
}
