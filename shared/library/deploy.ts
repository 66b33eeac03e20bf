import type { DeployOptions } from "../devices/deploy/options.ts";
import type { DeployResult } from "../devices/deploy/result.ts";
import type { Schedule } from "../model/schedule.ts";

/**
 * Loads a schedule into every working node that has an address, or into none, and resolves once they run it. Throws a
 * `DeployError` if a device fails, a `VerificationError` if a schedule is not valid, and an `InputError` if it cannot
 * be exported.
 */
export async function deploy(schedule: Schedule, options: DeployOptions = {}): Promise<DeployResult> {
  const { deployBySsh } = await import("../devices/deploy/index.ts");
  return deployBySsh(schedule, options);
}
