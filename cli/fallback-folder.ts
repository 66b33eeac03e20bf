import { join } from "node:path";
import { fileStems } from "../shared/devices/export/node-files.ts";
import type { Contingency, Equipment, Schedule } from "../shared/index.ts";
import { formatJson } from "../shared/io/index.ts";
import { cablesOf, referenceTo } from "../shared/model/cables.ts";
import { checkWritable, removeOutput, writeFileAtomic, writeFolder } from "./files.ts";

const INDEX_FILE = "index.json";

/** A folder of fallback schedules. They can be too many to hold, so each is written as it comes, and the index last. */
export class FallbackFolder {
  private readonly folder: string;
  private readonly names: Map<string, string>;
  private readonly written = new Set<string>();

  /** Throws now if a file cannot be written, or would replace the schedule at `schedulePath`. */
  constructor(folder: string, { nodes, links }: Schedule, schedulePath: string) {
    const keys = [
      ...cablesOf(links).map(([link]) => keyOf({ kind: "link", ...referenceTo(link) })),
      ...nodes.filter(({ kind }) => kind === "switch").map(({ id }) => keyOf({ kind: "switch", id })),
    ];
    const stems = fileStems(keys);
    this.folder = folder;
    this.names = new Map(keys.map((key, index) => [key, `${stems[index]}.json`]));
    writeFolder(folder, []);
    checkWritable(join(folder, INDEX_FILE), [schedulePath], "JSON file");
    for (const name of this.names.values()) checkWritable(join(folder, name), [schedulePath]);
  }

  write(equipment: Equipment, fallback: Schedule): void {
    if (this.written.size === 0) this.clear();
    const name = this.nameOf(equipment);
    writeFileAtomic(join(this.folder, name), formatJson(fallback));
    this.written.add(name);
  }

  /** Writes the index, which is the result with the files' names, and returns it. */
  finish(result: Contingency): Contingency {
    if (this.written.size === 0) this.clear();
    const failures = result.failures.map((failure) => {
      const file = this.nameOf(failure.equipment);
      return this.written.has(file) ? { ...failure, file } : failure;
    });
    writeFileAtomic(join(this.folder, INDEX_FILE), formatJson({ ...result, failures }));
    return { ...result, failures };
  }

  /** A fallback for an earlier schedule must not pass for one of this. */
  private clear(): void {
    removeOutput(join(this.folder, INDEX_FILE), "JSON file");
    for (const name of this.names.values()) removeOutput(join(this.folder, name), "schedule");
  }

  private nameOf(equipment: Equipment): string {
    return this.names.get(keyOf(equipment)) ?? "";
  }
}

/** Underscores part the ids, so those within an id are spelt otherwise. */
function keyOf(equipment: Equipment): string {
  const ids = equipment.kind === "link" ? [equipment.from, equipment.to, equipment.id ?? []].flat() : [equipment.id];
  return [equipment.kind, ...ids.map((id) => id.replace(/[._]/g, (sign) => (sign === "." ? ".." : ".-")))].join("_");
}
