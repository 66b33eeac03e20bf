import { InputError } from "../../model/errors.ts";
import { ShapeError } from "../../model/issues.ts";
import { positionOf, throwJsonFault } from "./locate.ts";
import { countKeys, scanJson } from "./scan.ts";

/** JSON.parse within the limits, without duplicate keys, and with errors that name line and column. */
export function parseJson(text: string): unknown {
  const keys = scanJson(text);
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    throwJsonFault(text);
  }
  return countKeys(data) === keys ? data : throwJsonFault(text);
}

/** Adds line and column to a complaint about a field of `text`. Any other error comes back as it is. */
export function withPosition(error: unknown, text: string): unknown {
  if (!(error instanceof ShapeError) || error.path.length === 0) return error;
  const place = [positionOf(text, error.path), error.place].filter(Boolean).join(": ");
  return new InputError({ place, fault: error.fault, fix: error.fix });
}
