import { type Command, InvalidArgumentError, type Option, type OptionValues } from "commander";
import { InputError } from "../shared/model/errors.ts";
import {
  type CriticalLinksOptions,
  OBJECTIVE_NAMES,
  type ObjectiveName,
  type PlanOptions,
  STRATEGIES,
} from "../shared/model/options.ts";
import { parseOptions } from "../shared/model/parse.ts";
import { type Flags, fieldsGiven, flag, withFlags } from "./flags.ts";
import { parseCount, parseCounts, parseNumber, parseShare, parseShiftNs } from "./values.ts";

type StageLimits = NonNullable<PlanOptions["stageLimits"]>;

const PLANNING_FLAGS: Flags<PlanOptions> = {
  strategy: flag(
    "--strategy <name>",
    "how to arrange the flows; by default max-freeblock, or none if flows are running",
    ["none", ...STRATEGIES],
  ),
  timeLimitSeconds: flag("--time-limit <seconds>", "wall clock for the whole run (default: 10)", parseNumber),
  allOrNothing: flag(
    "--all-or-nothing",
    "every flow counts as required: if one does not fit, write nothing and exit 4",
  ),
  solver: flag("--solver <name>", "by default hybrid", ["hybrid", "ilp"]),
  startMode: flag("--start-mode <mode>", "how the ilp solver passes running flows to HiGHS; by default start", [
    "hint",
    "start",
  ]),
  seed: flag("--seed <n>", "seed of the search (default: 1)", parseCount),
  iterations: flag(
    "--iterations <n>",
    "search moves, or HiGHS nodes, per stage; makes a run repeat exactly",
    parseCount,
  ),
  threads: flag("--threads <n>", "most threads at work (default: all cores)", parseCount),
};

const STAGE_FLAGS = {
  timeLimitSeconds: flag(
    "--stage-time-limit <limit>",
    "seconds for one stage (max-freeblock=2) or for each (2); repeatable",
    stageLimitParser("timeLimitSeconds", parseNumber),
  ),
  gapLimit: flag(
    "--gap-limit <limit>",
    "stop one stage (max-freeblock=5%) or each (5%) this near its bound; repeatable",
    stageLimitParser("gapLimit", parseShare),
  ),
};

const MOVING_FLAGS: Flags<PlanOptions> = {
  maxShiftNs: flag(
    "--max-shift <ns>",
    "how far a running flow may move, such as 500 or 10us; -1 is no limit (default: the flow's maxShiftNs, or 0)",
    parseShiftNs,
  ),
  mayDrop: flag("--may-drop", "let running flows give way to more important ones"),
  weights: flag(
    "--weights <a,b,c>",
    "cost per moved flow, per ns of the largest shift and per ns of all shifts (default: 2,1,1)",
    parseWeights,
  ),
  select: flag("--select <mode>", "which running flows may move; by default all", ["all", "critical-links"]),
};

const CRITICAL_LINK_FLAGS: Flags<CriticalLinksOptions> = {
  markBy: flag("--mark-by <flows>", "whose routes are counted to find critical links; by default new", [
    "new",
    "running",
    "both",
  ]),
  linkPercent: flag("--link-percent <p>", "share of the used links that is critical (default: 20)", parseNumber),
  flowPercent: flag(
    "--flow-percent <p>",
    "share of the running flows on critical links to select (default: 20)",
    parseNumber,
  ),
  minCriticalLinks: flag(
    "--min-critical-links <n>",
    "select the flows with at least n critical links, in place of --flow-percent",
    parseCount,
  ),
  selectedShiftNs: flag(
    "--selected-shift <ns>",
    "how far a selected flow may move (default: its whole shift limit)",
    parseShiftNs,
  ),
  otherShiftNs: flag("--other-shift <ns>", "how far any other flow may move (default: 0)", parseShiftNs),
  scaleShift: flag("--scale-shift", "multiply --selected-shift by the flow's critical links"),
};

/** Adds a flag for every planning option, or `only` the named flags. `own` takes the place of the usual ones. */
export function withPlanOptions(command: Command, only?: readonly string[], own: Flags<PlanOptions> = {}): Command {
  const wanted = (...groups: Flags[]): Option[] =>
    groups.flatMap(Object.values).filter(({ long }) => only?.includes(long) ?? true);
  withFlags(command, "Planning:", wanted({ ...PLANNING_FLAGS, ...own }, STAGE_FLAGS));
  withFlags(command, "Moving running flows:", wanted(MOVING_FLAGS));
  return withFlags(command, "With --select critical-links:", wanted(CRITICAL_LINK_FLAGS));
}

/** The options that the flags give, and no others. Throws an `InputError` that names the flag. */
export function planOptionsOf(flags: OptionValues): PlanOptions {
  const options = fieldsGiven({ ...PLANNING_FLAGS, ...MOVING_FLAGS }, flags, parseOptions);
  const criticalLinks = fieldsGiven(CRITICAL_LINK_FLAGS, flags, (part) => {
    if (options.select === "critical-links") return parseOptions({ criticalLinks: part }).criticalLinks ?? {};
    throw new InputError({ fault: "it has no effect here", fix: "Add --select critical-links." });
  });
  if (Object.keys(criticalLinks).length > 0) options.criticalLinks = criticalLinks;
  const [times, gaps] = Object.values(STAGE_FLAGS).map(
    (stageLimits) => fieldsGiven({ stageLimits }, flags, parseOptions).stageLimits,
  );
  for (const objective of OBJECTIVE_NAMES) {
    const limits = { ...times?.[objective], ...gaps?.[objective] };
    if (Object.keys(limits).length > 0) options.stageLimits = { ...options.stageLimits, [objective]: limits };
  }
  return options;
}

function parseWeights(text: string): PlanOptions["weights"] {
  const weights = parseCounts(text);
  if (weights.length !== 3) throw new InvalidArgumentError("Give three whole numbers, such as 2,1,1.");
  const [movedFlows, largestShift, totalShift] = weights;
  return { movedFlows, largestShift, totalShift };
}

function stageLimitParser(
  field: "timeLimitSeconds" | "gapLimit",
  parse: (text: string) => number,
): (text: string, earlier: StageLimits | undefined) => StageLimits {
  return (text, earlier) => {
    const split = text.indexOf("=");
    const limitsFor = (objectives: readonly ObjectiveName[]): StageLimits =>
      Object.fromEntries(objectives.map((objective) => [objective, { [field]: parse(text.slice(split + 1)) }]));
    // A limit that names its stage wins over a bare one, in either order.
    if (split < 0) return { ...limitsFor(OBJECTIVE_NAMES), ...earlier };
    const named = OBJECTIVE_NAMES.filter((objective) => objective === text.slice(0, split));
    if (named.length === 0) throw new InvalidArgumentError(`Name one of ${OBJECTIVE_NAMES.join(", ")}.`);
    return { ...earlier, ...limitsFor(named) };
  };
}
