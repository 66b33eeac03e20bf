import type { TsnplanClient } from "../../client/client.ts";
import { isServiceDocument, readRequest, type ServiceRequest } from "../../functions/contract/request.ts";
import {
  type InputFile,
  type ReadOptions,
  readChange,
  readJson,
  readProblemOrChange,
} from "../../shared/formats/index.ts";
import { InputError } from "../../shared/model/errors.ts";

/** The request in files of any format that `plan` and `add` read, or in a file written for a plain PUT. */
export async function requestOfFiles(
  files: readonly InputFile[],
  readOptions: ReadOptions,
  client: TsnplanClient,
  { replace, asChange }: { replace?: boolean; asChange?: boolean },
): Promise<ServiceRequest> {
  const json = files.length === 1 ? jsonOf(files[0]) : undefined;
  if (isServiceDocument(json)) {
    const { body, options, flags } = await readRequest(files[0]);
    return { ...options, ...flags, ...body };
  }
  if (asChange) {
    return { change: await readChange(files, { ...readOptions, running: (await client.pull()).schedule }) };
  }
  // Tables and path CSV may name nodes and links that only the running network can tell from new ones.
  const mayBeChange = json === undefined && !replace && (await client.history({ limit: 1 })).length > 0;
  const running = mayBeChange ? (await client.pull()).schedule : undefined;
  return readProblemOrChange(files, { ...readOptions, running });
}

function jsonOf(file: InputFile): unknown {
  try {
    return readJson(file);
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
