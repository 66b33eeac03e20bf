import { digestOf } from "../../engine/contingency/digest.ts";
import type { Contingency, Equipment, Failure } from "../../engine/contingency/result.ts";
import { InputError } from "../../model/errors.ts";
import { findLink, type Link, type Network } from "../../model/network.ts";
import type { ResolvedSchedule } from "../../model/resolve.ts";
import type { Schedule } from "../../model/schedule.ts";
import { linkName, quote } from "../../support/text.ts";
import type { Place, ReportFailure, Risk } from "../data.ts";

function misfit(what: string): InputError {
  return new InputError({
    fault: `the contingency analysis is of another schedule: this one ${what}`,
    fix: "Run the analysis again, on this schedule.",
  });
}

export function collectFailures(
  { failures, scheduleDigest }: Contingency,
  schedule: Schedule,
  { network, flows }: ResolvedSchedule,
): ReportFailure[] {
  if (scheduleDigest !== undefined && scheduleDigest !== digestOf(schedule))
    throw misfit("has other flows, starts or equipment");
  const byId = new Map(flows.map((flow) => [flow.id, flow]));
  return failures.map((failure) => {
    const { equipment, broken, surviving, repair } = failure;
    const place = placeOf(equipment, network);
    // All that can be checked of an analysis without a digest.
    const ends = equipment.kind === "link" ? [equipment.from, equipment.to] : [equipment.id];
    const isThere = ({ from, to }: Link): boolean => ends.every((id) => id === from.id || id === to.id);
    const stranger = [...broken, ...surviving].find((id) => !byId.get(id)?.givenTrees.flat().some(isThere));
    if (stranger !== undefined) throw misfit(`has no flow ${quote(stranger)} at ${ends.map(quote).join("–")}`);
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
    throw misfit(`has no switch ${quote(equipment.id)}`);
  }
  const { from, to, id } = equipment;
  const link = findLink(network, [from, to, id]);
  if (link) return { kind: "link", index: link.index };
  throw misfit(`has no link ${linkName(quote(from), quote(to), id && quote(id))}`);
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
