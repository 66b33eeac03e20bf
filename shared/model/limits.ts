import { InputError, type InputFault } from "./errors.ts";

/** Past these, input is refused at once. */
export const LIMITS = {
  fileBytes: 256 * 2 ** 20,
  nestingDepth: 32,
  /** In one file: the values of a JSON document, or the cells of a table. */
  values: 40_000_000,
  flows: 500_000,
  nodes: 50_000,
  links: 100_000,
  idLength: 200,
  /** Eight traffic classes, less one for frames that never wait and one for best effort. */
  waitQueues: 6,
  redundancy: 8,
  importance: 1e9,
  /** Of every single time. It keeps sums over all links exact in a double. */
  timeNs: 40e9,
  hyperperiodNs: 40e9,
  /** Summed over flows: how often each sends in one hyperperiod. */
  framesPerHyperperiod: 20_000_000,
} as const;

export function pastLimit(what: string, limit: number): InputFault {
  return {
    code: "past-limit",
    fault: `there are more ${what} than the limit of ${limit.toLocaleString("en-US")}`,
    fix: "Plan independent parts of the network separately.",
  };
}

/** Call it with a file's size before reading the file. */
export function checkFileSize(bytes: number, file?: string): void {
  if (bytes <= LIMITS.fileBytes) return;
  throw new InputError({
    code: "past-limit",
    file,
    fault: `it is larger than the limit of ${LIMITS.fileBytes / 2 ** 20} MiB`,
    fix: "Check that it is the right file, or plan independent parts of the network separately.",
  });
}
