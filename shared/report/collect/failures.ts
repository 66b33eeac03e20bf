import type { Contingency, Equipment, Failure } from "../../engine/contingency/result.ts";
import { InputError } from "../../model/errors.ts";
import { findLink, type Network } from "../../model/network.ts";
import type { ResolvedSchedule } from "../../model/resolve.ts";
import { linkName, quote } from "../../support/text.ts";
import type { Place, ReportFailure, Risk } from "../data.ts";

function misfit(what: string): InputError {
  return new InputError({
    fault: `the contingency analysis is of another schedule: this one has no ${what}`,
    fix: "Run the analysis again, on this schedule.",
  });
}

export function collectFailures({ failures }: Contingency, { network, flows }: ResolvedSchedule): ReportFailure[] {
  const ids = new Set(flows.map(({ id }) => id));
  return failures.map((failure) => {
    const { equipment, broken, surviving, repair } = failure;
    const stranger = [...broken, ...surviving].find((id) => !ids.has(id));
    if (stranger !== undefined) throw misfit(`running flow ${quote(stranger)}`);
    const place = placeOf(equipment, network);
    return {
      place,
      risk: riskOf(failure, place, network),
      broken: broken.length,
      surviving: surviving.length,
      repair: repair && {
        restored: repair.restored.length,
        moved: repair.moved,
        importanceLost: repair.importanceLost,
        losses: [
          ...repair.lost.map(({ id, required }) => (required ? `${id} (required)` : id)),
          ...repair.lostListeners.map(({ id, listeners }) => `${id} (only to ${listeners.join(", ")})`),
        ],
      },
    };
  });
}

function placeOf(equipment: Equipment, network: Network): Place {
  if (equipment.kind === "switch") {
    const node = network.nodeById.get(equipment.id);
    if (node) return { kind: "node", index: node.index };
    throw misfit(`switch ${quote(equipment.id)}`);
  }
  const { from, to, id } = equipment;
  const link = findLink(network, [from, to, id]);
  if (link) return { kind: "link", index: link.index };
  throw misfit(`link ${linkName(quote(from), quote(to), id && quote(id))}`);
}

function riskOf({ broken, singlePointOfFailure, repair }: Failure, place: Place, { links }: Network): Risk {
  if (singlePointOfFailure) {
    // That a host with one cable depends on it is no news, and would drown the rest.
    const ends = place.kind === "link" ? [links[place.index].from, links[place.index].to] : [];
    return ends.some(({ isSwitch, ports }) => !isSwitch && ports.length <= 1) ? "own-cable" : "single-point";
  }
  if (broken.length === 0) return "harmless";
  if (!repair) return "untried";
  return repair.lost.length + repair.lostListeners.length > 0 ? "loss" : "repaired";
}
