import * as z from "zod/mini";
import { InputError } from "../model/errors.ts";
import { parseWith } from "../model/parse.ts";
import { networkFields, type ProblemFlow, type ProblemLink, type ProblemNode } from "../model/problem.ts";
import type { Part, ReadOptions, Settings } from "./input.ts";

const FLAGS = {
  cycleNs: "--cycle",
  transmissionNs: "--transmission",
  propagationNs: "--propagation",
  processingNs: "--processing",
  rateMbps: "--rate",
} as const;

type Values = { [Name in keyof typeof FLAGS]?: number };

interface Lists {
  readonly add: ProblemFlow[];
  readonly nodes: ProblemNode[];
  readonly links: ProblemLink[];
}

/** The values that the options give, checked like those of a file. */
function valuesOf(options: ReadOptions): Values {
  const given = Object.entries(options).filter(([name, value]) => name in FLAGS && value !== undefined);
  if (given.length === 0) return {};
  const schema = z.extend(networkFields.defaults.def.innerType, { cycleNs: networkFields.cycleNs });
  return parseWith(schema, Object.fromEntries(given));
}

function hasSize(item: Pick<ProblemFlow, "wireBytes" | "payloadBytes" | "transmissionNs">): boolean {
  return (item.wireBytes ?? item.payloadBytes ?? item.transmissionNs) !== undefined;
}

/** A path CSV holds no times, so without a network beside it they all come from the options. */
export function checkPathOptions(parts: readonly Part[], options: ReadOptions): void {
  const hasNodes = parts.some((part) => part.nodes);
  const missing = (["cycleNs", "transmissionNs", "propagationNs", "processingNs"] as const)
    .filter((name) => options[name] === undefined && !(name === "processingNs" && hasNodes))
    .map((name) => FLAGS[name]);
  if (missing.length === 0) return;
  throw new InputError({
    file: parts.find((part) => part.format === "path CSV")?.file,
    fault: "it reads as a path CSV (id,node,node,…), which holds no times",
    fix: `Set ${missing.join(", ")} in ns. If it is meant as a table, give it a header with known column names.`,
  });
}

/** The network's settings, filled up from the options. Neither overrules the other. */
export function settingsWithOptions(network: Part | undefined, options: ReadOptions): Settings {
  const settings = network?.settings ?? {};
  const values = valuesOf(options);
  const own = { ...settings.defaults, cycleNs: settings.cycleNs };
  for (const name of Object.keys(values) as (keyof Values)[]) {
    const isSet = name === "transmissionNs" ? hasSize(own) : own[name] !== undefined;
    if (!isSet || own[name] === values[name]) continue;
    const fault = `${FLAGS[name]} ${values[name]} contradicts the file's own default`;
    throw new InputError({ file: network?.file, fault, fix: "Leave out the flag, or change the file." });
  }
  const { cycleNs, ...defaults } = values;
  return {
    ...settings,
    ...(cycleNs !== undefined && { cycleNs }),
    ...(Object.keys(defaults).length > 0 && { defaults: { ...settings.defaults, ...defaults } }),
  };
}

/** A change has no defaults of its own, so the options' values go into its items. */
export function withOptionValues(lists: Lists, options: ReadOptions): Lists {
  const values = valuesOf(options);
  if (Object.keys(values).length === 0) return lists;
  return {
    add: lists.add.map((flow) => ({
      ...flow,
      periodNs: flow.periodNs ?? values.cycleNs,
      transmissionNs: hasSize(flow) ? flow.transmissionNs : values.transmissionNs,
    })),
    nodes: lists.nodes.map((node) =>
      node.kind === "switch" ? { ...node, processingNs: node.processingNs ?? values.processingNs } : node,
    ),
    links: lists.links.map((link) => ({
      ...link,
      rateMbps: link.rateMbps ?? values.rateMbps,
      propagationNs: link.propagationNs ?? values.propagationNs,
    })),
  };
}
