// The parts of a change that need no file. `add` and `submit` share them.

import type { Command, Option, OptionValues } from "commander";
import type { Change, ProblemLink, Schedule } from "../shared/index.ts";
import { type Cable, cablesOf, referenceTo } from "../shared/model/cables.ts";
import { atPlace, InputError } from "../shared/model/errors.ts";
import { parseChange } from "../shared/model/parse.ts";
import { closestName } from "../shared/support/spelling.ts";
import { listIds, quote } from "../shared/support/text.ts";
import { flag, withFlags } from "./flags.ts";
import { collect, parseNs, parseNumber } from "./values.ts";

type List = "remove" | "retry" | "updateNodes" | "updateLinks" | "removeNodes" | "removeLinks";

interface Context {
  readonly cables: readonly Cable[];
  readonly ignoreMissing: boolean;
}

interface ListFlag {
  readonly option: Option;
  readonly list: List;
  /** The items that one use of the flag adds to its list. */
  readonly items: (text: string, context: Context) => unknown[];
}

function listFlag(usage: string, help: string, list: List, items: ListFlag["items"] = (id) => [id]): ListFlag {
  return { option: flag(usage, help, collect), list, items };
}

const nodeAs = (down: boolean) => (id: string) => [{ id, down }];
const cableAs = (down: boolean) => (name: string, context: Context) => cableUpdates(name, { down }, context);

const FLOW_FLAGS = [
  listFlag("--remove <id>", "a flow to stop, or a pending one to withdraw", "remove"),
  listFlag("--retry <id>", "a pending flow or rejected update to try again", "retry"),
];

const EQUIPMENT_FLAGS = [
  listFlag(
    "--link-down <link>",
    "a cable that failed, by its ends (s1,s2), its id, or both (s1,s2,id)",
    "updateLinks",
    cableAs(true),
  ),
  listFlag("--link-up <link>", "a cable that works again", "updateLinks", cableAs(false)),
  listFlag(
    "--set-link <link,field=value>",
    "new values of a cable, such as s1,s2,rateMbps=100,fromPort=p3",
    "updateLinks",
    (text, context) => cableUpdates(...splitAssignments(text), context),
  ),
  listFlag("--remove-link <link>", "a cable to take out for good", "removeLinks", (name, context) =>
    findCable(name, context, context.ignoreMissing).map(referenceTo),
  ),
  listFlag("--node-down <id>", "a switch or host that failed", "updateNodes", nodeAs(true)),
  listFlag("--node-up <id>", "a switch or host that works again", "updateNodes", nodeAs(false)),
  listFlag(
    "--set-node <id,field=value>",
    "new values of a node, such as s1,processingNs=3us,device=am65",
    "updateNodes",
    (text) => {
      const [id, values] = splitAssignments(text);
      return [{ ...values, id }];
    },
  ),
  listFlag("--remove-node <id>", "a node to take out, with its links", "removeNodes"),
];

const LIST_FLAGS = [...FLOW_FLAGS, ...EQUIPMENT_FLAGS];

export function withChangeFlags(command: Command): Command {
  withFlags(command, "Flows (repeatable):", [
    ...FLOW_FLAGS.map(({ option }) => option),
    flag("--retry-all", "try all pending flows and rejected updates again"),
    flag("--ignore-missing", "pass over flows, nodes and links to remove that are gone already"),
  ]);
  const equipment = EQUIPMENT_FLAGS.map(({ option }) => option);
  return withFlags(command, "Equipment (repeatable):", equipment);
}

function valuesOf(option: Option, values: OptionValues): string[] {
  return [...new Set<string>(values[option.attributeName()])];
}

/** Whether the flags make a change by themselves. */
export function hasChangeFlags(values: OptionValues): boolean {
  return values.retryAll === true || LIST_FLAGS.some(({ option }) => valuesOf(option, values).length > 0);
}

export interface FlaggedChange {
  readonly change: Change;
  /** Names the flag in an error of `applyChange` that a flag caused. Undefined for any other. */
  readonly blameFlag: (error: unknown) => InputError | undefined;
}

/** The change, followed by what the flags say. The schedule tells which links a name stands for. */
export function changeWithFlags(read: Change, values: OptionValues, { links }: Pick<Schedule, "links">): FlaggedChange {
  const change: Change = {
    ...read,
    ...(values.retryAll && { retryAll: true }),
    ...(values.ignoreMissing && { ignoreMissing: true }),
  };
  const context = { cables: cablesOf(links), ignoreMissing: change.ignoreMissing === true };
  const flagByPath = new Map<string | undefined, string | undefined>();
  for (const { option, list, items: itemsOf } of LIST_FLAGS) {
    for (const text of valuesOf(option, values)) {
      const earlier: unknown[] = change[list] ?? [];
      const part = atPlace(option.long, () => parseChange({ version: 1, [list]: itemsOf(text, context) }));
      const items = (part[list] ?? []).filter((item) => !earlier.includes(item));
      items.forEach((_, at) => flagByPath.set([list, earlier.length + at].join(), option.long));
      Object.assign(change, { [list]: [...earlier, ...items] });
    }
  }
  checkNotBothWays(values, context);
  const blameFlag = (error: unknown): InputError | undefined =>
    error instanceof InputError && flagByPath.has(error.path?.join())
      ? error.with({ place: flagByPath.get(error.path?.join()) })
      : undefined;
  return { change, blameFlag };
}

/** Flags have no order, so neither could be said to win. */
function checkNotBothWays(values: OptionValues, context: Context): void {
  const { nodeDown = [], nodeUp = [], linkDown = [], linkUp = [] }: Record<string, string[] | undefined> = values;
  const cablesUp = linkUp.map((name) => findCable(name, context));
  const both =
    nodeDown.find((id) => nodeUp.includes(id)) ?? linkDown.find((name) => cablesUp.includes(findCable(name, context)));
  if (both === undefined) return;
  throw new InputError({ fault: `${quote(both)} is set both down and up`, fix: "Keep one of the two flags." });
}

function namesOf({ from, to, id }: ProblemLink): string[] {
  const ends = [`${from},${to}`, `${to},${from}`];
  return id === undefined ? ends : [...ends.map((pair) => `${pair},${id}`), ...ends, id];
}

/** Names are compared whole, so ids may hold commas. */
function findCable(name: string, { cables }: Context, mayBeGone = false): Cable {
  const found = cables.filter((cable) => cable.some((link) => namesOf(link).includes(name)));
  if (found.length === 1 || (found.length === 0 && mayBeGone)) return found[0] ?? [];
  if (found.length > 1) {
    const fix = `Name one of ${listIds(found.map(([link]) => namesOf(link)[0]))}.`;
    throw new InputError({ fault: `${quote(name)} could be any of ${found.length} links`, fix });
  }
  const meant = closestName(name, cables.flat().flatMap(namesOf));
  throw new InputError({
    fault: `the network has no link ${quote(name)}`,
    fix: meant ? `Did you mean ${quote(meant)}?` : "Give its two ends with a comma between them, or its id.",
  });
}

/** `fromPort` is the port at the end that is named first. */
function cableUpdates(name: string, values: Record<string, unknown>, context: Context): unknown[] {
  const cable = findCable(name, context);
  const named = cable.find((link) => namesOf(link).includes(name)) ?? cable[0];
  const firstEnd = name !== named.id && namesOf(named).indexOf(name) % 2 === 1 ? named.to : named.from;
  const { fromPort, toPort, ...rest } = values;
  return cable.map((link) => ({
    ...rest,
    ...(link.from === firstEnd ? { fromPort, toPort } : { fromPort: toPort, toPort: fromPort }),
    ...referenceTo(link),
  }));
}

/** `s1,s2,rateMbps=100,fromPort=p3` is the name `s1,s2` and two values. */
function splitAssignments(text: string): [name: string, values: Record<string, unknown>] {
  const [name, ...assignments] = text.split(/,(?=\w+=)/);
  if (assignments.length === 0) {
    throw new InputError({ fault: `${quote(text)} sets nothing`, fix: "Follow the name with ,field=value." });
  }
  const entries = assignments.map((assignment) => {
    const [field] = assignment.split("=");
    if (["id", "from", "to"].includes(field)) {
      throw new InputError({ fault: `${quote(field)} cannot be set`, fix: "Remove the item, and add a new one." });
    }
    return [field, valueOf(field, assignment.slice(field.length + 1))];
  });
  return [name, Object.fromEntries(entries)];
}

/** No text takes the field away. Text that is no value of its kind stays text, which the schema then explains. */
function valueOf(field: string, text: string): unknown {
  if (text === "") return null;
  if (field === "device") return { profile: text };
  if (field.endsWith("Port")) return text;
  if (text === "true" || text === "false") return text === "true";
  try {
    return field.endsWith("Ns") ? parseNs(text) : parseNumber(text);
  } catch {
    return text;
  }
}
