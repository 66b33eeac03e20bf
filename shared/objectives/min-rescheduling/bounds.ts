import type { Task } from "../../search/task.ts";
import type { Bounds } from "../objective.ts";

export function* reschedulingBounds(_task: Task): Bounds {
  yield 0;
}
