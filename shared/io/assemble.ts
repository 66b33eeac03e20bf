import type { Change } from "../model/change.ts";
import { aboutFile, InputError } from "../model/errors.ts";
import { FORMAT_VERSION } from "../model/fields.ts";
import type { Hop, Problem, ProblemFlow, ProblemLink } from "../model/problem.ts";
import { networkOf, type Schedule } from "../model/schedule.ts";
import { noteUnread } from "../model/unread.ts";
import { stated } from "../support/stated.ts";
import { checkPathOptions, layered, settingsOf, withOptionDefaults, withOptionValues } from "./defaults.ts";
import type { Faults } from "./faults.ts";
import { warnOfIdleFields } from "./idle-fields.ts";
import { networkOfParts, updatedSwitches } from "./implied-network.ts";
import { type Edits, type Format, optionName, type Part, type ReadOptions, warnerFor } from "./input.ts";
import { warnOfLongFrames } from "./long-frames.ts";

const COMPANIONS = new Map<Format, string>([
  ["TSNBench topology", "its stream file"],
  ["TSNBench stream file", "its topology file"],
  ["tsnkit topology", "its stream file"],
  ["tsnkit stream file", "its topology file"],
  ["flows table", "a links table"],
  ["links table", "a flows table"],
]);

function isPathCsv(part: Part): boolean {
  return part.format === "path CSV";
}

function isWholeNetwork(part: Part): boolean {
  return part.settings !== undefined && part.format !== "settings table";
}

function hasEdits({ edits = {} }: Part): boolean {
  return Object.keys(edits).length > 0;
}

export function isChange(parts: readonly Part[], options: ReadOptions): boolean {
  if (parts.some((part) => part.format === "change" || hasEdits(part))) return true;
  if (parts.some((part) => part.links)) return false;
  const hasCycle = options.cycleNs !== undefined || parts.some((part) => part.settings?.cycleNs !== undefined);
  return !(parts.some(isPathCsv) && hasCycle);
}

export async function assembleProblem(parts: readonly Part[], options: ReadOptions, faults: Faults): Promise<Problem> {
  checkIsOnePlant(parts);
  if (!parts.some((part) => part.flows)) throw incomplete(parts, "flows");
  if (!parts.some((part) => part.links || isPathCsv(part))) throw incomplete(parts, "links");
  const hasLinks = parts.some((part) => part.links);
  const settings = withOptionDefaults(settingsOf(parts, options), parts.find((part) => part.settings)?.file, options);
  if (!hasLinks) checkPathOptions(parts, settings, options);
  const network = networkOfParts(parts, { pathsBringLinks: !hasLinks }, options);
  const flows = joined(parts, (part) => onLinks(part, part.flows, network.links));
  const problem: Problem = { version: FORMAT_VERSION, ...settings, ...network, flows };
  const { startConfig } = options;
  if (startConfig) {
    const { applyStartConfig } = await import("./table/start-config.ts");
    const file = startConfig.name;
    const reading = { file, options, faults, isUpdate: false, meanings: new Map(), warn: warnerFor(file, options) };
    problem.flows = await aboutFile(file, () => applyStartConfig(flows, startConfig, reading));
  }
  if (!isOneNativeFile(parts)) (await import("./check.ts")).checkProblem(problem, { parts, options, faults });
  warnOfLongFrames(parts, problem.defaults, options);
  for (const { file, format, flows: own, unread = [] } of parts) {
    for (const sheet of unread) noteUnread(problem, sheet);
    if (format === "flows table" && own?.length === 0)
      noteUnread(problem, { what: `a flows table of ${file} has no rows`, names: "any" });
  }
  warnOfIdleFields(parts, problem.nodes, options);
  const table = parts.find((part) => part.format === "links table");
  if (table && !parts.some(isWholeNetwork) && (settings.marginNs ?? options.running?.marginNs) === undefined) {
    const ways = `as the row "margin" of a settings table, or with ${optionName("marginNs", options)}`;
    warnerFor(table.file, options)(`the margin is 0, which leaves no room for clock error. Set one ${ways}.`);
  }
  return problem;
}

export function assembleDraft(parts: readonly Part[], options: ReadOptions): Problem {
  checkIsOnePlant(parts);
  const network = networkOfParts(parts, { pathsBringLinks: !parts.some((part) => part.links) }, options);
  const flows = joined(parts, (part) => onLinks(part, part.flows, network.links));
  return { version: FORMAT_VERSION, ...settingsOf(parts, options), ...network, flows };
}

function checkIsOnePlant(parts: readonly Part[]): void {
  const [network, second] = parts.filter(isWholeNetwork);
  if (second) {
    const fault = `it holds a whole network, and so does ${network.file}`;
    throw new InputError({ file: second.file, fault, fix: "Plan one network at a time." });
  }
  const editing = parts.find(hasEdits);
  if (editing) {
    const fault = "it updates or removes something, so it is a change and no whole plant";
    throw new InputError({ file: editing.file, fault, fix: 'Apply it to a schedule, or clear the column "action".' });
  }
}

export async function assembleChange(parts: readonly Part[], options: ReadOptions, faults: Faults): Promise<Change> {
  const whole = parts.find(isWholeNetwork);
  if (whole) {
    const fault = `it is a ${whole.format} with a whole network, not a change`;
    throw new InputError({ file: whole.file, fault, fix: "Plan it, or give only what is new." });
  }
  if (options.startConfig) {
    const fault = "a start config does not go with a change, since the schedule says where flows run";
    const fix = `Leave out ${optionName("startConfig", options)}.`;
    throw new InputError({ file: options.startConfig.name, fault, fix });
  }
  const { running } = options;
  const pathsBringLinks = running !== undefined && !parts.some((part) => part.links);
  const network = networkOfParts(
    parts,
    { pathsBringLinks, running: running && remaining(running, parts, options) },
    options,
  );
  const links = [...(running?.links ?? []), ...network.links];
  const fields = {
    ...network,
    add: joined(parts, (part) => onLinks(part, part.flows, links)),
    ...joinedEdits(parts, links, options),
  };
  const filled = Object.entries(fields).filter(([, value]) => !Array.isArray(value) || value.length > 0);
  const change = withOptionValues({ version: FORMAT_VERSION, ...Object.fromEntries(filled) }, options);
  if (running && parts.length > 0 && !isOneNativeFile(parts)) {
    (await import("./check.ts")).checkChange(change, running, { parts, options, faults });
  }
  warnOfLongFrames(parts, undefined, options);
  warnOfIdleFields(parts, network.nodes, options);
  return change;
}

/** A node that a change removes and names again is a new one. */
function remaining(
  { nodes, links }: Schedule,
  parts: readonly Part[],
  { alongside }: ReadOptions,
): Pick<Problem, "nodes" | "links"> {
  const gone = new Set([...joined(parts, ({ edits }) => edits?.removeNodes), ...(alongside?.removeNodes ?? [])]);
  return {
    nodes: nodes.filter(({ id }) => !gone.has(id)),
    links: links.filter(({ from, to }) => !gone.has(from) && !gone.has(to)),
  };
}

/** Lists go end to end, in the order of the parts. */
function joinedEdits(parts: readonly Part[], links: readonly ProblemLink[], options: ReadOptions): Edits {
  const { running } = options;
  const edits: Record<string, unknown> = {};
  for (const part of parts) {
    const own = { ...part.edits, update: onLinks(part, part.edits?.update, links) };
    if (part.format === "nodes table") {
      // A change replaces a device whole, but an empty cell leaves a value as it is.
      const devices = new Map(running?.nodes.map(({ id, device }) => [id, device]));
      own.updateNodes = own.updateNodes?.map((node) =>
        node.device ? { ...node, device: { ...devices.get(node.id), ...node.device } } : node,
      );
    }
    for (const [field, value] of Object.entries(stated(own))) {
      const before = edits[field];
      if (Array.isArray(before)) edits[field] = before.concat(value);
      else edits[field] = field === "settings" ? { ...(before as object), ...(value as object) } : before || value;
    }
  }
  const switches = updatedSwitches(parts, running?.nodes ?? []);
  const { updateNodes = [], settings: ofFiles } = edits as Edits;
  const asked = settingsOf(parts, options);
  // A change replaces `defaults` and `deployment` whole, too.
  const merged = layered(running ? networkOf(running) : {}, asked);
  const settings = { ...ofFiles, ...Object.fromEntries(Object.entries(merged).filter(([field]) => field in asked)) };
  return {
    ...edits,
    updateNodes: [...updateNodes, ...switches],
    ...(Object.keys(settings).length > 0 && { settings }),
  };
}

/** Other tools name the link of every hop. Here only parallel links keep their names. */
function onLinks(
  { format }: Part,
  flows: ProblemFlow[] | undefined,
  links: readonly ProblemLink[],
): ProblemFlow[] | undefined {
  if (format !== "TSNBench stream file" && format !== "TAS_Benchmark instance") return flows;
  const named = new Set(links.flatMap(({ id, from, to }) => (id === undefined ? [] : JSON.stringify([from, to]))));
  const plain = (hop: Hop): Hop =>
    named.size > 0 && named.has(JSON.stringify([hop[0], hop[1]])) ? hop : [hop[0], hop[1]];
  return flows?.map((flow) => ({ ...flow, route: flow.route?.map(plain) }));
}

/** The planner resolves it anyway, and a fault can lie in no other file: so the hot path does not resolve twice. */
function isOneNativeFile(parts: readonly Part[]): boolean {
  return parts.length === 1 && (parts[0].format === "problem" || parts[0].format === "change");
}

function joined<T>(parts: readonly Part[], listOf: (part: Part) => T[] | undefined): T[] {
  return ([] as T[]).concat(...parts.map((part) => listOf(part) ?? []));
}

function incomplete(parts: readonly Part[], missing: "flows" | "links"): InputError {
  const { file, format } = parts.find((part) => COMPANIONS.has(part.format)) ?? parts[0];
  const companion = COMPANIONS.get(format) ?? "a links table and a flows table";
  return new InputError({
    file,
    fault: `it is a ${format}, and no file gives the ${missing}`,
    fix: `Name ${companion} as well.`,
  });
}
