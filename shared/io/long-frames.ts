import { hasSize, OVERHEAD_BYTES, REDUNDANCY_TAG_BYTES } from "../model/flow.ts";
import type { Problem, ProblemFlow } from "../model/problem.ts";
import { listIds } from "../support/text.ts";
import { type Part, type ReadOptions, warnerFor } from "./input.ts";

const USUAL_PAYLOAD_BYTES = 1500;

/** A size past the usual MTU is mostly a whole message, which the talker will split. */
export function warnOfLongFrames(parts: readonly Part[], defaults: Problem["defaults"], options: ReadOptions): void {
  const payloadOf = (flow: ProblemFlow): number => {
    const { payloadBytes, wireBytes = 0 } = hasSize(flow) ? flow : (defaults ?? {});
    const tagBytes = (flow.redundancy ?? 1) > 1 ? REDUNDANCY_TAG_BYTES : 0;
    return payloadBytes ?? wireBytes - tagBytes - OVERHEAD_BYTES;
  };
  for (const { file, flows = [], edits } of parts) {
    const long = flows.concat(edits?.update ?? []).filter((flow) => payloadOf(flow) > USUAL_PAYLOAD_BYTES);
    if (long.length === 0) continue;
    const frames = Math.ceil(payloadOf(long[0]) / USUAL_PAYLOAD_BYTES) * (long[0].frames ?? 1);
    warnerFor(
      file,
      options,
    )(
      `the frames of ${listIds(long.map(({ id }) => id))} are above the usual MTU of ${USUAL_PAYLOAD_BYTES} bytes. ` +
        `Unless every device takes such jumbo frames, give the size of one frame, and their number as "frames": ` +
        `${frames} of ${USUAL_PAYLOAD_BYTES} bytes${long.length > 1 ? " for the first" : ""}.`,
    );
  }
}
