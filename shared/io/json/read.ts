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
  if (!(error instanceof ShapeError)) return error;
  const path = error.code === "missing-value" ? error.path.slice(0, -1) : error.path;
  if (path.length === 0) return error;
  return error.with({ place: [positionOf(text, path), error.place].filter(Boolean).join(": ") });
}
