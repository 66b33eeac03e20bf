import type { ProblemFlow, ProblemNode } from "../model/problem.ts";
import { listIds, quote } from "../support/text.ts";
import { type Part, type ReadOptions, warnerFor } from "./input.ts";
import { wordsOf } from "./table/words.ts";

const HOST_DELAY =
  "Times count from the wire at the talker to the wire at the listener, so take a host's own delay off its flows'";

/** Warns of values that change nothing where they stand. Other tools' formats have many, which their writers do not choose. */
export function warnOfIdleFields(parts: readonly Part[], nodes: readonly ProblemNode[], options: ReadOptions): void {
  const hosts = new Set(
    [...(options.running?.nodes ?? []), ...nodes].flatMap(({ id, kind }) => (kind === "host" ? id : [])),
  );
  for (const part of parts) {
    const { format, flows = [], edits, headings } = part;
    const isTable = format.endsWith(" table");
    if (!isTable && format !== "problem" && format !== "change") continue;
    const named = (field: string): string => quote(isTable ? (headings?.get(field)?.heading ?? wordsOf(field)) : field);
    const warn = <Item>(
      items: readonly Item[],
      nameOf: (item: Item) => string,
      fields: readonly (keyof Item & string)[],
      where: string,
      fix: string,
    ): void => {
      const idle = items.filter((item) => fields.some((field) => isSet(item[field])));
      if (idle.length === 0) return;
      const names = fields.filter((field) => idle.some((item) => isSet(item[field]))).map(named);
      const subject = `${names.join(" and ")} ${names.length > 1 ? "have" : "has"} no effect on ${where}`;
      warnerFor(part.file, options)(`${subject}: ${listIds(idle.map(nameOf))}. ${fix}`);
    };
    const idOf = ({ id }: { id: string }): string => id;
    const ownHosts = [...(part.nodes ?? []), ...(edits?.updateNodes ?? [])].filter(({ id, kind }) =>
      kind ? kind === "host" : hosts.has(id),
    );
    warn(
      ownHosts,
      idOf,
      ["processingNs", "maxProcessingNs"],
      "a host",
      `${HOST_DELAY} ${named("maxLatencyNs")}, and give the earliest that it can send as their ${named("releaseNs")}.`,
    );
    warn(ownHosts, idOf, ["cutThroughBytes"], "a host", "Only a switch forwards.");
    const fresh: ProblemFlow[] = flows.concat(edits?.update ?? []).filter(({ startNs }) => startNs === undefined);
    warn(
      fresh,
      idOf,
      ["queue", "waitsNs"],
      "a flow that is not running",
      `The planner chooses waits, if the setting ${named("waitQueues")} allows them. To choose a class, give ${named("priority")}.`,
    );
    warn(fresh, idOf, ["latencyNs"], "a plan", `A limit is ${named("maxLatencyNs")}.`);
  }
}

/** A zero has no effect anywhere. */
function isSet(value: unknown): boolean {
  return Array.isArray(value) ? value.some(Boolean) : Boolean(value);
}
