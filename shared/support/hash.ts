import type crypto from "node:crypto";
import { createRequire } from "node:module";

/** Most runs hash nothing, and need not spend their start-up on loading the module. */
export function sha256(content: string | Uint8Array): Buffer {
  const { createHash } = createRequire(import.meta.url)("node:crypto") as typeof crypto;
  return createHash("sha256").update(content).digest();
}
