import * as z from "zod/mini";
import type { Change } from "../model/change.ts";
import { InputError } from "../model/errors.ts";
import { hasSize } from "../model/flow.ts";
import { parseWith } from "../model/parse.ts";
import { networkFields, type ProblemFlow, type Settings } from "../model/problem.ts";
import { stated } from "../support/stated.ts";
import { optionName, type Part, type ReadOptions, warnerFor } from "./input.ts";

/** Values for items that give none. */
const VALUE_OPTIONS = ["cycleNs", "transmissionNs", "propagationNs", "processingNs", "rateMbps"] as const;
const SETTING_OPTIONS = ["marginNs", "gridNs", "wrap", "waitQueues"] as const;

type Values = { [Name in (typeof VALUE_OPTIONS)[number]]?: number };

/** Some of the options, checked like the values of a file. */
function checked<Name extends keyof ReadOptions>(options: ReadOptions, names: readonly Name[]): object {
  const values = stated(Object.fromEntries(names.map((name) => [name, options[name]])));
  if (Object.keys(values).length === 0) return {};
  return parseWith(z.partial(z.extend(networkFields.defaults.def.innerType, networkFields)), values);
}

export function hasSettingOptions(options: ReadOptions): boolean {
  return SETTING_OPTIONS.some((name) => options[name] !== undefined);
}

/** A path CSV holds no times, so without a network beside it they come from the options or a settings table. */
export function checkPathOptions(
  parts: readonly Part[],
  { cycleNs, defaults = {} }: Settings,
  options: ReadOptions,
): void {
  const isGiven = {
    cycleNs: cycleNs !== undefined,
    transmissionNs: hasSize(defaults),
    propagationNs: defaults.propagationNs !== undefined,
    processingNs: defaults.processingNs !== undefined || parts.some((part) => part.nodes),
  };
  const missing = VALUE_OPTIONS.filter((name) => name !== "rateMbps" && !isGiven[name]);
  if (missing.length === 0) return;
  const names = missing.map((name) => optionName(name, options)).join(", ");
  throw new InputError({
    file: parts.find((part) => part.format === "path CSV")?.file,
    fault: "it reads as a path CSV (id,node,node,…), which holds no times",
    fix: `Set ${names} in ns. If it is meant as a table, give it a header with known column names, or map its own with ${optionName("columns", options)}.`,
  });
}

/** `over` wins field by field, within `defaults` and `deployment` too. */
export function layered(base: Settings, over: Settings): Settings {
  const sizes = hasSize(over.defaults ?? {}) && {
    wireBytes: undefined,
    payloadBytes: undefined,
    transmissionNs: undefined,
  };
  return {
    ...base,
    ...over,
    ...(over.defaults && { defaults: stated({ ...base.defaults, ...sizes, ...over.defaults }) }),
    ...(over.deployment && { deployment: { ...base.deployment, ...over.deployment } }),
  };
}

/** The network file's settings, then those of settings tables, then the options'. A later one replaces an earlier. */
export function settingsOf(parts: readonly Part[], options: ReadOptions): Settings {
  const isTable = ({ format }: Part): number => Number(format === "settings table");
  const sources = parts.filter((part) => part.settings).sort((a, b) => isTable(a) - isTable(b));
  const flat = ({ defaults, deployment, ...rest }: Settings = {}): Map<string, string> =>
    new Map(
      Object.entries(stated({ ...defaults, ...deployment, ...rest })).map(([key, value]) => [
        key,
        JSON.stringify(value),
      ]),
    );
  const own: Settings = checked(options, SETTING_OPTIONS);
  const layers = [...sources, { file: undefined, settings: own }];
  layers.forEach(({ file, settings }, index) => {
    for (const [name, value] of flat(settings)) {
      const earlier = sources.slice(0, index).findLast((source) => flat(source.settings).has(name));
      const old = flat(earlier?.settings).get(name);
      if (!earlier || old === value) continue;
      const by = file ?? optionName(name as keyof ReadOptions, options);
      warnerFor(earlier.file, options)(`${by} replaces its ${name} of ${old} with ${value}.`);
    }
  });
  return layers.reduce((all: Settings, { settings = {} }) => layered(all, settings), {});
}

/** The settings, filled up with the options' values. Neither overrules the other. */
export function withOptionDefaults(settings: Settings, file: string | undefined, options: ReadOptions): Settings {
  const values: Values = checked(options, VALUE_OPTIONS);
  const own = { ...settings.defaults, cycleNs: settings.cycleNs };
  for (const name of Object.keys(values) as (keyof Values)[]) {
    const isSet = name === "transmissionNs" ? hasSize(own) : own[name] !== undefined;
    if (!isSet || own[name] === values[name]) continue;
    const fault = `${optionName(name, options)} ${values[name]} contradicts the file's own default`;
    throw new InputError({ file, fault, fix: "Leave it out, or change the file." });
  }
  const { cycleNs, ...defaults } = values;
  return layered(settings, stated({ cycleNs, defaults: Object.keys(defaults).length > 0 ? defaults : undefined }));
}

/** A change has no defaults of its own, so the options' values go into its items. */
export function withOptionValues(change: Change, options: ReadOptions): Change {
  const values: Values = checked(options, VALUE_OPTIONS);
  if (Object.keys(values).length === 0) return change;
  const filled = (flow: ProblemFlow): ProblemFlow => ({
    ...flow,
    periodNs: flow.periodNs ?? values.cycleNs,
    transmissionNs: hasSize(flow) ? flow.transmissionNs : values.transmissionNs,
  });
  return stated({
    ...change,
    add: change.add?.map(filled),
    update: change.update?.map(filled),
    nodes: change.nodes?.map((node) =>
      node.kind === "switch" ? { ...node, processingNs: node.processingNs ?? values.processingNs } : node,
    ),
    links: change.links?.map((link) => ({
      ...link,
      rateMbps: link.rateMbps ?? values.rateMbps,
      propagationNs: link.propagationNs ?? values.propagationNs,
    })),
  });
}
