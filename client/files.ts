import { isServiceDocument, readRequest, type ServiceRequest } from "../functions/contract/request.ts";
import { type InputFile, type ReadOptions, readJson, readProblem, readProblemOrChange } from "../shared/io/index.ts";
import { attempt, InputError } from "../shared/model/errors.ts";
import type { Schedule } from "../shared/model/schedule.ts";

/** The request in files of any format that `plan` and `add` read, or in a file written for a plain PUT. */
export async function requestOfFiles(
  files: readonly InputFile[],
  { sync, replace }: Pick<ServiceRequest, "sync" | "replace">,
  options: ReadOptions,
  pullLatest: () => Promise<Schedule | undefined>,
): Promise<ServiceRequest> {
  const json = jsonOf(files);
  if (isServiceDocument(json)) {
    const { body, options: planOptions, flags } = await readRequest(files[0], options.onWarning);
    return { ...planOptions, ...flags, ...body };
  }
  // Tables and path CSV may name nodes and links that only the running network can tell from new ones.
  const running = sync || (json === undefined && !replace) ? await pullLatest() : undefined;
  const readOptions = { running, ...options };
  return sync ? { problem: await readProblem(files, readOptions) } : readProblemOrChange(files, readOptions);
}

/** Undefined unless the files are one JSON document. */
export function jsonOf(files: readonly InputFile[]): unknown {
  const json = files.length === 1 ? attempt(() => readJson(files[0])) : undefined;
  return json instanceof InputError ? undefined : json;
}
