import { handlerOf } from "./runtime/invocation.ts";
import { collectWorkers } from "./steps/collect.ts";
import { finishRun, recoverRun } from "./steps/finish.ts";
import { publishSchedule } from "./steps/publish.ts";
import { stageStep } from "./steps/stage.ts";
import { trackedStep } from "./steps/tracking.ts";
import { replanRequest, validateRequest } from "./steps/validate.ts";

export const validate = handlerOf(trackedStep(validateRequest));
export const select = handlerOf(stageStep("select"));
export const admit = handlerOf(stageStep("admit"));
export const strategy = handlerOf(stageStep("strategy"));
export const minRescheduling = handlerOf(stageStep("min-rescheduling"));
export const collect = handlerOf(trackedStep(collectWorkers));
export const publish = handlerOf(trackedStep(publishSchedule));
export const replan = handlerOf(trackedStep(replanRequest));
export const finish = handlerOf(finishRun);
export const recover = handlerOf(recoverRun);
