import { Buffer, isUtf8 } from "node:buffer";
import { isFromNewerRelease } from "../../model/parse.ts";
import type { Schedule } from "../../model/schedule.ts";
import { formatJson } from "./write.ts";

const FLOWS_OPEN = '\n  "flows": [\n';
const FLOWS_CLOSE = "}\n  ]";

/** A schedule, and the file that it was read from. */
export interface StoredSchedule {
  readonly schedule: Schedule;
  readonly bytes: Uint8Array;
}

/**
 * `formatJson` for a schedule that may only add flows to a stored one. The old flows' lines are then copied, which is
 * many times quicker than to write them anew, and the result comes in pieces.
 */
export function formatAfter(stored: StoredSchedule, next: Schedule): string | Uint8Array[] {
  const { flows } = stored.schedule;
  const lines =
    next.flows.length > flows.length && flows.every((flow, at) => flow === next.flows[at]) && flowLinesOf(stored);
  if (!lines || isFromNewerRelease(stored.schedule)) return formatJson(next);
  const text = formatJson({ ...next, flows: next.flows.slice(flows.length) });
  const at = text.indexOf(FLOWS_OPEN) + FLOWS_OPEN.length;
  return [Buffer.from(text.slice(0, at)), lines, Buffer.from(`,\n${text.slice(at)}`)];
}

/** No id holds a raw line break, so the opening is the list's own. The close is if the last flow stands before it. */
function flowLinesOf({ schedule, bytes }: StoredSchedule): Uint8Array | undefined {
  const buffer = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
  const opening = buffer.indexOf(FLOWS_OPEN);
  const close = buffer.indexOf(FLOWS_CLOSE, opening);
  if (opening < 0 || close < 0 || !isUtf8(buffer)) return undefined;
  const lastLine = buffer.toString("utf8", buffer.lastIndexOf("\n", close), close + 1);
  const isLastFlow = lastLine === `\n    ${JSON.stringify(schedule.flows.at(-1))}`;
  return isLastFlow ? buffer.subarray(opening + FLOWS_OPEN.length, close + 1) : undefined;
}
