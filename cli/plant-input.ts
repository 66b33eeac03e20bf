import type { ConvertOptions } from "../shared/index.ts";
import { formatJson, type InputFile, readJson } from "../shared/io/index.ts";
import { attempt, InputError } from "../shared/model/errors.ts";
import { documentKind } from "../shared/model/parse.ts";
import { verifiedScheduleOf } from "./files.ts";

/** As a problem, a schedule combines with further files and flags like any other input. */
export async function schedulesAsProblems(files: readonly InputFile[], options: ConvertOptions): Promise<InputFile[]> {
  const { toProblem } = await import("../shared/io/plant.ts");
  return files.map((file) => {
    if (!isSchedule(file)) return file;
    const onWarning = (message: string): void => options.onWarning?.(`${file.name}: ${message}`);
    const problem = toProblem(verifiedScheduleOf(file), { placements: options.placements, onWarning });
    return { name: file.name, bytes: Buffer.from(formatJson(problem)) };
  });
}

function isSchedule(file: InputFile): boolean {
  const data = attempt(() => readJson(file));
  return !(data instanceof InputError) && documentKind(data) === "schedule";
}
