import { inFile } from "../model/errors.ts";
import { isRecord } from "../model/first-issue.ts";
import { documentKind, parseChange, parseProblem } from "../model/parse.ts";
import { decode } from "./decode.ts";
import { type Content, type InputFile, type Part, type ReadOptions, warnerFor } from "./input.ts";
import { parseJson, withPosition } from "./json/read.ts";

export type Wanted = "problem" | "change" | "either";

/** Reads one file in whichever format its content shows. */
export async function readPart(file: InputFile, wanted: Wanted, options: ReadOptions): Promise<Part> {
  try {
    const text = decode(file, options);
    const content = looksLikeJson(text)
      ? await readJsonContent(text, wanted)
      : (await import("./table/recognise.ts")).readTableContent(text, warnerFor(file.name, options));
    return { ...content, file: file.name };
  } catch (error) {
    throw inFile(error, file.name);
  }
}

/** A table's title may start with a bracket too, as in `[Line 3]`, and JSON may have stray text above it. */
function looksLikeJson(text: string): boolean {
  const top = text.trimStart().slice(0, 2000);
  return /^(\{(?![\w -]+\})|\[\s*[[\]{"])/.test(top) || /^\{\s*"[^"\n]*"\s*:/m.test(top);
}

async function readJsonContent(text: string, wanted: Wanted): Promise<Content> {
  const data = parseJson(text);
  try {
    if (isRecord(data)) {
      if (Array.isArray(data["links/ports"])) return (await import("./tas-benchmark.ts")).readTasBenchmark(data);
      if (isTsnbenchStreams(data)) return (await import("./tsnbench.ts")).readTsnbenchStreams(data);
      if (isTsnbenchTopology(data)) return (await import("./tsnbench.ts")).readTsnbenchTopology(data);
    }
    return readNative(data, wanted);
  } catch (error) {
    throw withPosition(error, text);
  }
}

function isTsnbenchStreams(data: Record<string, unknown>): boolean {
  return Object.values(data).some((value) => isRecord(value) && ("cycle_time_ns" in value || "sources" in value));
}

function isTsnbenchTopology(data: Record<string, unknown>): boolean {
  const firstNode: unknown = Array.isArray(data.nodes) ? data.nodes[0] : undefined;
  return !("version" in data) && ("directed" in data || (isRecord(firstNode) && "is_switch" in firstNode));
}

function readNative(data: unknown, wanted: Wanted): Content {
  if (wanted === "change" || (wanted === "either" && documentKind(data) === "change")) {
    const { add, remove, nodes, links } = parseChange(data);
    return { format: "change", flows: add, remove, nodes, links };
  }
  const { version: _version, nodes, links, flows, ...settings } = parseProblem(data);
  return { format: "problem", settings, nodes, links, flows };
}
