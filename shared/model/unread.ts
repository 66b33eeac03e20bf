import type { Problem } from "./problem.ts";

/** A part of the input that looks as if it held some of the plant, and gave nothing: an empty table, or a sheet that is passed over. */
export interface Unread {
  /** A clause, such as `sheet "Flows" of plant.xlsx is hidden`. */
  readonly what: string;
  /** Its cells, which may name flows, nodes or cables; `any` if it may have held any flow. Undefined if it is about equipment or settings. */
  readonly names?: readonly string[] | "any" | undefined;
}

/** Kept beside the problem and not in it, since a problem is a document that users write and store. */
const unreadByProblem = new WeakMap<Problem, readonly Unread[]>();

/** Lets a later sync of this very object know what its reader passed over. */
export function noteUnread(problem: Problem, unread: Unread): void {
  unreadByProblem.set(problem, [...unreadOf(problem), unread]);
}

export function unreadOf(problem: Problem): readonly Unread[] {
  return unreadByProblem.get(problem) ?? [];
}
