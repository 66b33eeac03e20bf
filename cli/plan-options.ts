import { type Command, InvalidArgumentError, Option, type OptionValues } from "commander";
import { InputError } from "../shared/model/errors.ts";
import { OBJECTIVE_NAMES, type ObjectiveName, type PlanOptions, STRATEGIES } from "../shared/model/options.ts";
import { parseOptions } from "../shared/model/parse.ts";
import { parseCount, parseCounts, parseNumber, parseShare, parseShiftNs } from "./values.ts";

type StageLimits = NonNullable<PlanOptions["stageLimits"]>;

interface Flag {
  readonly flags: string;
  readonly help: string;
  /** The field of the options that it sets. */
  readonly field: string;
  readonly value?: readonly string[] | ((text: string) => unknown);
}

const PLANNING_FLAGS: readonly Flag[] = [
  {
    flags: "--strategy <name>",
    help: "how to arrange the flows; by default max-freeblock, or none if flows are running",
    field: "strategy",
    value: ["none", ...STRATEGIES],
  },
  {
    flags: "--time-limit <seconds>",
    help: "wall clock for the whole run (default: 10)",
    field: "timeLimitSeconds",
    value: parseNumber,
  },
  {
    flags: "--all-or-nothing",
    help: "every flow counts as required: if one does not fit, write nothing and exit 4",
    field: "allOrNothing",
  },
  { flags: "--solver <name>", help: "by default hybrid", field: "solver", value: ["hybrid", "ilp"] },
  {
    flags: "--start-mode <mode>",
    help: "how the ilp solver passes running flows to HiGHS; by default start",
    field: "startMode",
    value: ["hint", "start"],
  },
  { flags: "--seed <n>", help: "seed of the search (default: 1)", field: "seed", value: parseCount },
  {
    flags: "--iterations <n>",
    help: "search moves, or HiGHS nodes, per stage; makes a run repeat exactly",
    field: "iterations",
    value: parseCount,
  },
  { flags: "--threads <n>", help: "most threads at work (default: all cores)", field: "threads", value: parseCount },
];

const MOVING_FLAGS: readonly Flag[] = [
  {
    flags: "--max-shift <ns>",
    help: "how far a running flow may move, such as 500 or 10us; -1 is no limit (default: the flow's maxShiftNs, or 0)",
    field: "maxShiftNs",
    value: parseShiftNs,
  },
  { flags: "--may-drop", help: "let running flows give way to more important ones", field: "mayDrop" },
  {
    flags: "--weights <a,b,c>",
    help: "cost per moved flow, per ns of the largest shift and per ns of all shifts (default: 2,1,1)",
    field: "weights",
    value: parseWeights,
  },
  {
    flags: "--select <mode>",
    help: "which running flows may move; by default all",
    field: "select",
    value: ["all", "critical-links"],
  },
];

const CRITICAL_LINK_FLAGS: readonly Flag[] = [
  {
    flags: "--mark-by <flows>",
    help: "whose routes are counted to find critical links; by default new",
    field: "markBy",
    value: ["new", "running", "both"],
  },
  {
    flags: "--link-percent <p>",
    help: "share of the used links that is critical (default: 20)",
    field: "linkPercent",
    value: parseNumber,
  },
  {
    flags: "--flow-percent <p>",
    help: "share of the running flows on critical links to select (default: 20)",
    field: "flowPercent",
    value: parseNumber,
  },
  {
    flags: "--min-critical-links <n>",
    help: "select the flows with at least n critical links, in place of --flow-percent",
    field: "minCriticalLinks",
    value: parseCount,
  },
  {
    flags: "--selected-shift <ns>",
    help: "how far a selected flow may move (default: its whole shift limit)",
    field: "selectedShiftNs",
    value: parseShiftNs,
  },
  {
    flags: "--other-shift <ns>",
    help: "how far any other flow may move (default: 0)",
    field: "otherShiftNs",
    value: parseShiftNs,
  },
  { flags: "--scale-shift", help: "multiply --selected-shift by the flow's critical links", field: "scaleShift" },
];

/** Adds a flag for every planning option, or `only` the named flags. */
export function withPlanOptions(command: Command, only?: readonly string[]): Command {
  const addGroup = (heading: string, options: Option[]): void => {
    for (const option of options) {
      if (!only || only.includes(`--${option.name()}`)) command.addOption(option.helpGroup(heading));
    }
  };
  addGroup("Planning:", [
    ...PLANNING_FLAGS.map(optionOf),
    new Option(
      "--stage-time-limit <limit>",
      "seconds for one stage (max-freeblock=2) or for each (2); repeatable",
    ).argParser(stageLimitParser("timeLimitSeconds", parseNumber)),
    new Option(
      "--gap-limit <limit>",
      "stop one stage (max-freeblock=5%) or each (5%) this near its bound; repeatable",
    ).argParser(stageLimitParser("gapLimit", parseShare)),
  ]);
  addGroup("Moving running flows:", MOVING_FLAGS.map(optionOf));
  addGroup("With --select critical-links:", CRITICAL_LINK_FLAGS.map(optionOf));
  return command;
}

/** The options that the flags give, and no others. Throws an `InputError` that names the flag. */
export function planOptionsOf(flags: OptionValues): PlanOptions {
  const options: PlanOptions = {};
  for (const [name, part] of givenParts([...PLANNING_FLAGS, ...MOVING_FLAGS], flags)) {
    Object.assign(options, checked(name, part));
  }
  for (const [name, criticalLinks] of givenParts(CRITICAL_LINK_FLAGS, flags)) {
    if (options.select !== "critical-links") {
      throw new InputError({ place: name, fault: "it has no effect here", fix: "Add --select critical-links." });
    }
    options.criticalLinks = { ...options.criticalLinks, ...checked(name, { criticalLinks }).criticalLinks };
  }
  const times = flags.stageTimeLimit && checked("--stage-time-limit", { stageLimits: flags.stageTimeLimit });
  const gaps = flags.gapLimit && checked("--gap-limit", { stageLimits: flags.gapLimit });
  for (const objective of OBJECTIVE_NAMES) {
    const limits = { ...times?.stageLimits[objective], ...gaps?.stageLimits[objective] };
    if (Object.keys(limits).length > 0) options.stageLimits = { ...options.stageLimits, [objective]: limits };
  }
  return options;
}

function optionOf({ flags, help, value }: Flag): Option {
  const option = new Option(flags, help);
  if (typeof value === "function") return option.argParser(value);
  return value ? option.choices(value) : option;
}

function givenParts(group: readonly Flag[], values: OptionValues): [name: string, part: object][] {
  return group.flatMap(({ flags, field }): [string, object][] => {
    const value: unknown = values[new Option(flags).attributeName()];
    return value === undefined ? [] : [[flags.split(" ")[0], { [field]: value }]];
  });
}

function checked(flagName: string, part: object): PlanOptions {
  try {
    return parseOptions(part);
  } catch (error) {
    throw error instanceof InputError ? error.with({ place: flagName }) : error;
  }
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
