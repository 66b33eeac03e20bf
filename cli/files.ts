import {
  closeSync,
  constants,
  copyFileSync,
  existsSync,
  fchmodSync,
  fstatSync,
  fsyncSync,
  mkdirSync,
  openSync,
  readFileSync,
  readSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, extname, join } from "node:path";
import type { Schedule } from "../shared/index.ts";
import { type InputFile, readSchedule } from "../shared/io/index.ts";
import type { StoredSchedule } from "../shared/io/json/append.ts";
import { InputError } from "../shared/model/errors.ts";
import { checkFileSize } from "../shared/model/limits.ts";
import { quote, withoutPassword } from "../shared/support/text.ts";
import { auditOwn } from "../shared/verify/verified.ts";
import { type FileKind, kindOf, type OldFile, oldFileAt, remember } from "./own-files.ts";
import { printWarning } from "./terminal.ts";

/** Whole, or in pieces. */
type Content = string | Uint8Array | Uint8Array[];
/** The files that a command reads and must not replace. A flag that is not set is `undefined`. */
type Inputs = readonly (string | undefined)[];

/** File system errors that a user mends by giving another path. Any other, such as a full disk, is a failure. */
const PATH_FAULTS = new Map([
  ["ENOENT", "no such file or folder"],
  ["ENOTDIR", "a part of the path is no folder"],
  ["EEXIST", "a file is in the way"],
  ["EISDIR", "it is a folder"],
  ["EACCES", "permission is denied"],
  ["EPERM", "permission is denied"],
  ["EROFS", "the file system is read-only"],
  ["ENAMETOOLONG", "the name is too long"],
  ["ELOOP", "symbolic links form a loop"],
]);

function withPath<T>(file: string, verb: "read" | "written", action: () => T): T {
  try {
    return action();
  } catch (error) {
    const cause = PATH_FAULTS.get((error as NodeJS.ErrnoException).code ?? "");
    if (!cause) throw error;
    const reading = cause === PATH_FAULTS.get("EISDIR") ? "Name its files, as in tables/*.csv." : "Check the path.";
    const fix = verb === "read" ? reading : "Name a place in a folder that exists and that you may write to.";
    throw new InputError({
      code: "file-access",
      file: withoutPassword(file),
      fault: `cannot be ${verb}: ${cause}`,
      fix,
    });
  }
}

export function readInputFiles(paths: readonly string[]): InputFile[] {
  return paths.map((name) => ({ name, bytes: withPath(name, "read", () => readBounded(name)) }));
}

function readBounded(file: string): Uint8Array {
  const descriptor = openSync(file, "r");
  try {
    const stats = fstatSync(descriptor);
    checkFileSize(stats.size, file);
    if (stats.isFile()) return readFileSync(descriptor);
    // A pipe has no size until it ends.
    const buffer = Buffer.allocUnsafe(2 ** 16);
    const chunks: Buffer[] = [];
    for (let bytes = 0, count = 1; count > 0; checkFileSize((bytes += count), file)) {
      count = readSync(descriptor, buffer);
      chunks.push(Buffer.from(buffer.subarray(0, count)));
    }
    return Buffer.concat(chunks);
  } finally {
    closeSync(descriptor);
  }
}

/** Reads a schedule, and throws a `VerificationError` unless it passes the verifier. */
export async function readVerifiedSchedule(path: string): Promise<Schedule> {
  return readStoredSchedule(path).schedule;
}

export function readStoredSchedule(path: string): StoredSchedule {
  const [file] = readInputFiles([path]);
  return { schedule: verifiedScheduleOf(file), bytes: file.bytes };
}

export function verifiedScheduleOf(file: InputFile): Schedule {
  const schedule = readSchedule(file, { onWarning: printWarning });
  auditOwn(schedule, file.name);
  return schedule;
}

/** Also through links and other spellings. An output that cannot be looked at fails when it is written. */
export function isSameFile(path: string, otherPath: string): boolean {
  try {
    const [one, other] = [path, otherPath].map((file) => statSync(file, { bigint: true }));
    return one.dev === other.dev && one.ino === other.ino;
  } catch {
    return false;
  }
}

/** A pipe or a terminal may well be both. */
function checkSpares(output: string, inputs: Inputs): void {
  const input = inputs.find((path) => path !== undefined && isSameFile(path, output));
  if (input === undefined || !statSync(input).isFile()) return;
  throw new InputError({
    code: "would-overwrite",
    file: output,
    fault: "the output would replace an input",
    fix: "Give it another name.",
  });
}

/** Throws now what `writeFileAtomic` would throw after the work is done, or if `path` is one of the `inputs`. */
export function checkWritable(path: string, inputs: Inputs = [], kind: FileKind = "schedule"): void {
  checkSpares(path, inputs);
  withPath(path, "written", () => {
    const target = targetOf(path);
    if (target === undefined) return;
    replacedBy(kind, target, path);
    rmSync(stage(target, Buffer.alloc(0)));
  });
}

/** Takes away an output of an earlier run. */
export function removeOutput(path: string, kind: FileKind): void {
  const old = replacedBy(kind, path);
  if (old && !old.isOwn) keepCopy(path, kind);
  rmSync(path, { force: true });
}

/** What an output of this kind would replace, if anything. A file of another kind is named by mistake, unless it is a mere output. */
function replacedBy(kind: FileKind, path: string, name = path): OldFile | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats?.isFile() || stats.size === 0) return undefined;
  const old = stats.size < 2 ** 31 ? oldFileAt(path, stats) : undefined;
  const found = old?.kind ?? "very large file";
  if (found === kind || (old?.isOwn && found !== "schedule" && found !== "workbook")) return old;
  const fault = `it is a ${found}, which a ${kind} would replace`;
  throw new InputError({
    code: "would-overwrite",
    file: name,
    fault,
    fix: "Name another output, or move the file away.",
  });
}

/** Under a name that no loop over `*.xml` or `*.csv` takes up. A workbook needs its extension to be opened. */
function keepCopy(path: string, kind: FileKind): void {
  const extension = kind === "workbook" ? extname(path) : "";
  const nameOf = (count: number): string => `${path.slice(0, path.length - extension.length)}.${count}.bak${extension}`;
  let count = 1;
  while (existsSync(nameOf(count))) count++;
  copyFileSync(path, nameOf(count), constants.COPYFILE_EXCL);
  printWarning(`${basename(path)} may hold work of yours, so the old file is kept as ${nameOf(count)}.`);
}

function bufferOf(content: Content): Buffer {
  return typeof content === "string" ? Buffer.from(content) : Buffer.concat([content].flat());
}

/** Replaces a file in one step: a reader, or a crash, finds the old content or the new and never a part. */
export function writeFileAtomic(path: string, content: Content): void {
  withPath(path, "written", () => {
    const target = targetOf(path);
    if (target === undefined) writeFileSync(path, bufferOf(content));
    else replaceAll([{ path: target, content }]);
  });
}

/** Creates the folder if need be. No file in it is replaced before all are written in full. */
export function writeFolder(
  folder: string,
  files: readonly { name: string; content: Content }[],
  inputs: Inputs = [],
): void {
  const stray = files.find(({ name }) => /^\.{0,2}$|[/\\\0]/.test(name));
  if (stray) throw new Error(`${quote(stray.name)} is no plain file name`);
  const targets = files.map(({ name, content }) => ({ path: join(folder, name), content }));
  for (const { path } of targets) checkSpares(path, inputs);
  withPath(folder, "written", () => mkdirSync(folder, { recursive: true }));
  for (const { path } of targets) withPath(path, "written", () => targetOf(path));
  withPath(folder, "written", () => replaceAll(targets));
}

/** The regular file that a path leads to. Undefined for a device or a pipe, which must not be replaced. */
function targetOf(path: string): string | undefined {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (stats?.isDirectory() || /(^|[/\\])$/.test(path)) {
    throw new InputError({
      code: "file-access",
      file: path,
      fault: "the output names a folder, not a file",
      fix: "Give a file name.",
    });
  }
  if (!stats) return path;
  return stats.isFile() ? realpathSync(path) : undefined;
}

/** Every output file is written here, so that none takes a user's work with it. */
function replaceAll(files: readonly { path: string; content: Content }[]): void {
  const staged: { path: string; draft: string; bytes: Buffer; kind: FileKind; needsCopy: boolean }[] = [];
  try {
    for (const { path, content } of files) {
      const bytes = bufferOf(content);
      const kind = kindOf(bytes);
      const old = replacedBy(kind, path);
      const needsCopy = old !== undefined && !old.bytes.equals(bytes) && !old.isOwn;
      staged.push({ path, draft: stage(path, bytes), bytes, kind, needsCopy });
    }
    for (const { path, kind, needsCopy } of staged) if (needsCopy) keepCopy(path, kind);
    for (const { path, draft } of staged) renameSync(draft, path);
  } catch (error) {
    for (const { draft } of staged) rmSync(draft, { force: true });
    throw error;
  }
  for (const { path, bytes, kind } of staged) if (kind !== "schedule") remember(path, bytes);
}

/** Writes the content to a new file beside the target, with the target's permissions, and returns its path. */
function stage(target: string, bytes: Buffer): string {
  const unique = Math.random().toString(36).slice(2);
  const path = join(dirname(target), `.${basename(target).slice(0, 40)}.${unique}.tmp`);
  const mode = statSync(target, { throwIfNoEntry: false })?.mode;
  const descriptor = openSync(path, "wx");
  try {
    if (mode !== undefined) fchmodSync(descriptor, mode);
    writeFileSync(descriptor, bytes);
    if (bytes.length > 0) fsyncSync(descriptor);
  } catch (error) {
    rmSync(path, { force: true });
    throw error;
  } finally {
    closeSync(descriptor);
  }
  return path;
}
