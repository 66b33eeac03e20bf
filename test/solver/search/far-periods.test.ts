import { expect, it, vi } from "vitest";
import { resolveProblem } from "../../../shared/model/resolve.ts";
import { timeRoute } from "../../../shared/model/route.ts";
import { Lane } from "../../../shared/solver/search/lane.ts";
import { Timetable } from "../../../shared/solver/search/timetable.ts";
import { along, problemOf } from "../../support/problems.ts";

it.each([false, true])(
  "gives up on a rare flow once the short periods in its way have repeated; with a slow one too: %s",
  (hasSlow) => {
    // Each link is free every other microsecond, but never in step with the other.
    const flows = [
      along("first", "a-s1"),
      along("second", "s1-b"),
      along("rare", "a-s1-b", { periodNs: 10e9 }),
      along("slow", "a-s1", { periodNs: 10e9 }),
    ];
    const resolved = resolveProblem(problemOf("a-s1-b", flows, { cycleNs: 2000 }));
    const routes = resolved.flows.map((flow) => timeRoute(resolved.network, flow, flow.givenTrees[0]));
    const timetable = new Timetable(resolved);
    timetable.place(0, routes[0], 0);
    timetable.place(1, routes[1], 0);
    if (hasSlow) timetable.place(3, routes[3], 5e9 + 1000);
    const looks = vi.spyOn(Lane.prototype, "waitNs");
    expect(timetable.firstFreeNs(2, routes[2], 0, routes[2].latestNs)).toBe(-1);
    expect(looks.mock.calls.length).toBeLessThan(hasSlow ? 2000 : 1000);
    looks.mockRestore();
  },
);
