import { InputError, inFile, refusalIn } from "../model/errors.ts";
import type { Row } from "./table/rows.ts";

const MOST_SHOWN = 20;
const MOST_SHOWN_ALIKE = 3;
/** Reading on would only take time. */
const MOST_COUNTED = 1000;

/** Several faults of the input. `file`, `place`, `fault` and `fix` are the first one's; `message` has a line for each. */
export class InputErrorList extends InputError {
  /** The faults in the order of the input, at most 20. */
  readonly errors: readonly InputError[];

  constructor(errors: readonly InputError[], rest?: string) {
    super(errors[0]);
    this.errors = errors;
    this.message = [...errors.map(({ message }) => message), ...(rest ? [rest] : [])].join("\n");
  }
}

/** Ends the reading. It is no `InputError`, so that it passes the readers' own handlers. */
class StopReading extends Error {}

/** Gathers the faults of one reading, so that the user can mend them all at once. */
export class Faults {
  private readonly shown: { error: InputError; row: Row | undefined }[] = [];
  private readonly countByKind = new Map<string, number>();
  private readonly rows = new Set<Row>();
  private count = 0;
  private isCutShort = false;
  private hasLostNetwork = false;

  /** Runs `read`, and throws all that it found wrong as one `InputError`. */
  static async around<T>(read: (faults: Faults) => Promise<T>): Promise<T> {
    const faults = new Faults();
    try {
      const result = await read(faults);
      if (faults.count === 0) return result;
    } catch (error) {
      if (error instanceof InputError) faults.record(error);
      else if (!(error instanceof StopReading)) throw error;
    }
    throw faults.asError();
  }

  /** Of faults of one `kind`, only the first few are shown. */
  add(error: InputError, row?: Row, kind?: string): void {
    this.record(error, row, kind);
    if (this.count >= MOST_COUNTED || this.shown.length > MOST_SHOWN) this.giveUp();
  }

  /** Notes the refusal of a whole file or table, which then gives nothing. Any other error is thrown on. */
  lose(error: unknown, file: string): [] {
    this.add(inFile(refusalIn(error), file) as InputError);
    this.loseNetwork();
    return [];
  }

  /** Ends the reading with the faults so far, though there may be more. */
  giveUp(): never {
    this.isCutShort = true;
    throw new StopReading();
  }

  hasRow(row: Row | undefined): boolean {
    return row !== undefined && this.rows.has(row);
  }

  /** A part of the network could not be read, so any check against it would only find consequences. */
  loseNetwork(): void {
    this.hasLostNetwork = true;
  }

  stopIfNetworkIsLost(): void {
    if (this.hasLostNetwork) throw new StopReading();
  }

  private record(error: InputError, row?: Row, kind = `${error.fault} ${error.fix}`): void {
    const key = `${error.file} ${kind}`;
    const alike = (this.countByKind.get(key) ?? 0) + 1;
    this.countByKind.set(key, alike);
    this.count++;
    if (row) this.rows.add(row);
    if (alike <= MOST_SHOWN_ALIKE) this.shown.push({ error, row });
  }

  private asError(): InputError {
    const sheets = this.shown.map(({ error, row }) => `${error.file} ${row?.sheet}`);
    const errors = this.shown
      .map(({ error, row }, index) => ({ error, sheet: sheets.indexOf(sheets[index]), line: row?.line ?? 0 }))
      .sort((a, b) => a.sheet - b.sheet || a.line - b.line)
      .slice(0, MOST_SHOWN)
      .map(({ error }) => error);
    if (this.count === 1) return errors[0];
    const rest = this.count - errors.length;
    if (this.isCutShort) return new InputErrorList(errors, "There may be more faults. Mend these, and try again.");
    return new InputErrorList(errors, rest > 0 ? `And ${rest} more like these.` : undefined);
  }
}
