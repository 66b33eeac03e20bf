import { annealChains } from "../../search/chains.ts";
import { placedFlows } from "../../search/placement.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { freeblockScore } from "./score.ts";

export function* search(workspace: Workspace): Steps {
  const flows = placedFlows(workspace.timetable);
  yield* annealChains(workspace, {
    score: freeblockScore(workspace),
    ruin: () => [workspace.random.pick(flows)],
    ejectionCost: () => 2000,
    temperatures: [1000, 100],
    longestChain: 10,
  });
}
