import * as z from "zod/mini";
import type { Schedule } from "../../model/schedule.ts";
import { type ExportOptions, exportOptionsSchema } from "../export/options.ts";
import { type ConnectionOptions, connectionShape } from "../remote/options.ts";
import type { DeployProgress, DeployResult } from "./result.ts";

/** With less, a device's timer, which counts whole seconds, could run past the switch-over. */
export const LEAST_LEAD_SECONDS = 5;

/** The settings of an export, and how to deploy it. `switchAtNs` is chosen unless it is given. */
export interface DeployOptions extends ExportOptions, ConnectionOptions {
  /** The schedule that the plant runs. It gives the steps for talkers, and the stages for flows that change route. */
  running?: Schedule | undefined;
  /** Only read the devices, and say what differs. */
  dryRun?: boolean | undefined;
  /** The time from the start of loading to the switch-over. Default: 10, and more for devices that answer slowly. */
  leadSeconds?: number | undefined;
  /** Is shown what will change, and says whether to go on. Default: go on. */
  onPlan?: ((plan: DeployResult) => boolean | Promise<boolean>) | undefined;
  /** Is told of each step. */
  onProgress?: ((progress: DeployProgress) => void) | undefined;
  /** Ends the deployment, and takes back what is not confirmed. */
  signal?: AbortSignal | undefined;
}

export const deploySettingsSchema = z.extend(exportOptionsSchema, {
  ...connectionShape,
  dryRun: z.optional(z.boolean()),
  leadSeconds: z.optional(z.number().check(z.gte(LEAST_LEAD_SECONDS), z.lte(86_400))),
});
