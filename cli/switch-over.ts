// The steps of a switch-over in words, as `diff` and `deploy` print them.
import type { PortName, SwitchOver } from "../shared/index.ts";
import { formatNs } from "../shared/support/text.ts";

/** The lines that depend on who loads the devices. */
interface Loading {
  readonly when: string;
  readonly load: string;
  /** For the further stages. */
  readonly later: readonly string[];
}

export function stepLines(switchOver: SwitchOver, { when, load, later }: Loading): string[] {
  const { stopFirst, drainNs, restart, shift, skip, startLater, startAfterNs } = switchOver;
  const { pauseBestEffort, dropsBestEffort, makeBeforeBreak } = switchOver;
  const named = (ports: readonly PortName[]): string[] => ports.map(({ node, port }) => `${node} ${port}`);
  const step = (items: readonly string[], text: (list: string) => string): string[] =>
    items.length > 0 ? [text(items.join(", "))] : [];
  const skipped = skip.map(
    ({ id, beforeNs, afterNs }) => `${id} (from -${formatNs(beforeNs)} to ${formatNs(afterNs)})`,
  );
  const steps = [
    ...step(stopFirst, (list) => `Stop ${list}, and wait ${formatNs(drainNs)}.`),
    ...step(
      named(pauseBestEffort),
      (list) => `Pause best-effort traffic on ${list} until all is done, or it can delay a frame.`,
    ),
    ...step(
      named(dropsBestEffort),
      (list) =>
        `The scripts drop best-effort traffic on ${list} for about a cycle. If an earlier release loaded the running ` +
        "lists, pause that traffic until all is done, or it can delay a frame.",
    ),
    ...step(named(restart), (list) => `Delete the running list of ${list}.`),
    load,
    ...step(shift, (list) => `At the switch-over, give ${list} the new times.`),
    ...step(skipped, (list) => `Send nothing in periods that start this near to it: ${list}.`),
    ...step(startLater, (list) => `From ${formatNs(startAfterNs)} after it, start ${list}.`),
    ...later,
  ];
  const { flows = [], interrupted = [] } = makeBeforeBreak ?? {};
  return [
    ...step(flows, (list) => `These change their routes or listeners without a stop: ${list}.`),
    ...interrupted.map(({ id, listeners }) => `  ${id} misses ${listeners.join(", ")} until its new route is loaded.`),
    when,
    ...steps.map((text, index) => `  ${index + 1}. ${text}`),
  ];
}
