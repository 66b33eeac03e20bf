import { findLink, hopOf } from "../../shared/model/network.ts";
import { initialIncumbent, taskOf } from "../../shared/solver/stages/incumbent.ts";
import { prepareRound } from "../../shared/solver/stages/round.ts";
import { allowedRuns } from "./brute-force.ts";

/** An objective's task. After admission it starts from a valid and poor placement: each flow at a random free place. */
export function scatteredTask(dice, rules, options, objective) {
  const round = prepareRound(rules.problem, options);
  if (objective === "min-disabled-flows") return taskOf(round, initialIncumbent(round), objective);
  const runs = rules.flows.map((flow) =>
    flow.startNs === undefined ? undefined : rules.run(flow, flow.route, flow.startNs),
  );
  rules.flows.forEach((flow, at) => {
    const others = runs.filter((run) => run && run.flow !== flow);
    const allowed = dice.shuffle(
      allowedRuns(
        rules,
        flow,
        rules.routes(flow).map((route) => ({ route })),
        options,
      ),
    );
    runs[at] = allowed.find((run) => !others.some((other) => rules.collide(run, other)));
  });
  const linkIndex = (hop) => findLink(round.network, hop).index;
  const incumbent = {
    startsNs: runs.map((run) => run?.startNs ?? null),
    routes: runs.map((run) => (run && !run.flow.route ? { trees: [run.route.map(linkIndex)] } : null)),
    stages: [],
  };
  return taskOf(round, incumbent, objective);
}

/** As much of a schedule as `Rules` reads. */
export function scheduleOf(rules, { routes, startsNs }) {
  const all = rules.flows.map(({ id }, at) => ({ id, startNs: startsNs[at], route: routes[at]?.links.map(hopOf) }));
  return { flows: all.filter(({ route }) => route), rejected: all.filter(({ route }) => !route) };
}
