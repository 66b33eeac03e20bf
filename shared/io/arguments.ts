import { wrongArgument } from "../model/arguments.ts";
import { InputError } from "../model/errors.ts";
import { isRecord } from "../model/first-issue.ts";
import { show } from "../model/issues.ts";
import { parseChange } from "../model/parse.ts";
import type { InputFile, ReadOptions } from "./input.ts";

export function checkFile(file: InputFile, place: string): void {
  const fix = "Give { name, bytes }, as in { name: path, bytes: await readFile(path) }.";
  if (!isRecord(file))
    throw new InputError({ code: "bad-argument", place, fault: `expected a file, found ${show(file)}`, fix });
  if (typeof file.name !== "string")
    throw new InputError({ code: "bad-argument", place, fault: "the file has no name", fix });
  if (!ArrayBuffer.isView(file.bytes))
    throw new InputError({ code: "bad-argument", place, fault: "its bytes are no Uint8Array", fix });
}

function checkFiles(files: readonly InputFile[], place: string): void {
  if (!Array.isArray(files)) throw wrongArgument(place, files, "a list of files");
  for (const [index, file] of files.entries()) checkFile(file, `${place}[${index}]`);
}

/** The numbers among the options are checked where they are used, by the schemas of their fields. */
export function checkReadArguments(files: readonly InputFile[], options: ReadOptions): void {
  checkFiles(files, "files");
  if (!isRecord(options as unknown)) throw wrongArgument("options", options, "an object");
  if (options.startConfig !== undefined) checkFile(options.startConfig, "startConfig");
  if (options.updates !== undefined) checkFiles(options.updates, "updates");
  const expect = (name: keyof ReadOptions, expected: string, isRight: (value: unknown) => boolean): void => {
    if (options[name] !== undefined && !isRight(options[name])) throw wrongArgument(name, options[name], expected);
  };
  expect("encoding", "text", (value) => typeof value === "string");
  if (options.alongside !== undefined) parseChange(options.alongside);
  expect("onWarning", "a function", (value) => typeof value === "function");
  expect("onNote", "a function", (value) => typeof value === "function");
  expect(
    "columns",
    "a list of texts",
    (value) => Array.isArray(value) && value.every((text) => typeof text === "string"),
  );
  expect("optionNames", "an object", isRecord);
  // Parsing a whole schedule would cost more than reading a small change.
  const isList = (value: unknown): boolean => Array.isArray(value) && value.every(isRecord);
  expect(
    "running",
    "a schedule",
    (value) => isRecord(value) && [value.nodes, value.links, value.flows, value.rejected].every(isList),
  );
}
