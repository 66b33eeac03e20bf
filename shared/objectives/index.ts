import type { ObjectiveName } from "../model/options.ts";
import { minDisabledFlows } from "./min-disabled-flows/index.ts";
import { minRescheduling } from "./min-rescheduling/index.ts";
import type { Objective } from "./objective.ts";
import { STRATEGY_OBJECTIVES } from "./strategies.ts";

export const OBJECTIVES: Record<ObjectiveName, Objective> = {
  "min-disabled-flows": minDisabledFlows,
  ...STRATEGY_OBJECTIVES,
  "min-rescheduling": minRescheduling,
};
