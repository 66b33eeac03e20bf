import { statSync } from "node:fs";
import type { Problem } from "../shared/index.ts";
import { InputError } from "../shared/model/errors.ts";
import { counted } from "./terminal.ts";

export type PlantFormat = "json" | "xlsx" | "csv";

/** The format that an output's name suggests, if it does. Tables as CSV are several files, so they take a folder. */
export function formatOfOutput(path: string): PlantFormat | undefined {
  if (/[/\\]$/.test(path) || isFolder(path)) return "csv";
  if (/\.csv$/i.test(path)) {
    const fix = "Name a folder, as in tables/, or a workbook, as in plant.xlsx.";
    throw new InputError({ file: path, fault: "a plant is four tables, which one CSV file cannot hold", fix });
  }
  if (/\.(ods|xls|xlsm)$/i.test(path)) {
    throw new InputError({
      file: path,
      fault: "tsnplan writes no workbook of this kind",
      fix: "Name it as in plant.xlsx.",
    });
  }
  return /\.xlsx$/i.test(path) ? "xlsx" : /\.json$/i.test(path) ? "json" : undefined;
}

/** A path that cannot be looked at fails when it is written. */
function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function sizeOf({ nodes, links, flows }: Problem): string {
  const switches = nodes.filter(({ kind }) => kind === "switch").length;
  return [
    counted(switches, "switch", "switches"),
    counted(nodes.length - switches, "host"),
    counted(links.length, "link"),
    counted(flows.length, "flow"),
  ].join(", ");
}
