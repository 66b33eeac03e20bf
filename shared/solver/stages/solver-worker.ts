import { parentPort } from "node:worker_threads";
import { Random } from "../../support/random.ts";
import { type HighsRun, loadHighs, runHighs } from "../ilp/highs.ts";
import { candidatesOf, goalOf, OBJECTIVES } from "../objectives/index.ts";
import { Workspace } from "../search/workspace.ts";
import { BestKnown } from "./best-known.ts";
import { nowMs } from "./budget.ts";
import { drive } from "./drive.ts";
import { storePlacement, taskOf } from "./incumbent.ts";
import { prepareRound } from "./round.ts";
import type { WorkerMessage, WorkOrder } from "./work-order.ts";

function send(message: WorkerMessage): void {
  parentPort?.postMessage(message);
}

async function work(order: WorkOrder): Promise<boolean> {
  const { deadlineMs, seed } = order;
  const objective = OBJECTIVES[order.objective];
  const round = prepareRound(order.problem, order.options);
  const task = taskOf(round, order.incumbent, order.objective);
  const best: BestKnown = new BestKnown(task.start, objective.sign * objective.value(task, task.start), {
    deadlineMs,
    signal: undefined,
    onImprovement: () => send({ kind: "placement", cost: best.cost, placement: storePlacement(round, best.placement) }),
  });
  best.raiseBound(order.leastCost);
  if (order.method === "search") {
    // This thread gets the polishing next, and that has little time.
    if (objective.ilp?.polishMsPerFrame) await loadHighs();
    const workspace = new Workspace(task, best.cost, new Random(seed));
    return drive(objective.search(workspace), workspace, best, { deadlineMs });
  }
  const run: HighsRun = {
    order: order.method === "polish" ? "fixed" : "free",
    isHint: order.isHint,
    seed,
    mostNodes: order.mostNodes,
    secondsLeft: () => (deadlineMs - nowMs()) / 1000,
    onSize: (size) => send({ kind: "size", size }),
    onPlacement: (placement, cost) => best.offer(cost, () => placement),
    onBound: (leastCost) => send({ kind: "bound", leastCost }),
  };
  if (order.method !== "relax") return runHighs(goalOf(objective, task), task, candidatesOf(objective, task), run);
  await objective.ilp?.relaxation?.bound(task, order.leastCost, run);
  return false;
}

// A failure ends the thread, and the main thread gets its error.
parentPort?.on(
  "message",
  (order: WorkOrder) => void work(order).then((isExhausted) => send({ kind: "done", isExhausted })),
);
