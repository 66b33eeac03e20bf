import type { Steps, Workspace } from "../../search/workspace.ts";

export function* search(workspace: Workspace): Steps {
  while (workspace.progress < 0.1) yield;
}
