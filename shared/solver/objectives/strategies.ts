import type { Strategy } from "../../model/options.ts";
import { linkDesync } from "./link-desync/index.ts";
import { maxFreeblock } from "./max-freeblock/index.ts";
import { minFlowspan } from "./min-flowspan/index.ts";
import { minWindows } from "./min-windows/index.ts";
import type { StrategyObjective } from "./objective.ts";

export const STRATEGY_OBJECTIVES: Record<Strategy, StrategyObjective> = {
  "min-flowspan": minFlowspan,
  "max-freeblock": maxFreeblock,
  "link-desync": linkDesync,
  "min-windows": minWindows,
};
