import { annealChains } from "../../search/chains.ts";
import { placedFlows } from "../../search/placement.ts";
import type { Steps, Workspace } from "../../search/workspace.ts";
import { desyncScore } from "./score.ts";

export function* search(workspace: Workspace): Steps {
  const flows = placedFlows(workspace.timetable);
  yield* annealChains(workspace, {
    score: desyncScore(workspace, 1.3),
    ruin: () => [workspace.random.pick(flows)],
    ejectionCost: () => 2000,
    temperatures: [300, 10],
    longestChain: 10,
  });
}
