import { isDeepStrictEqual } from "node:util";
import { hasSameDeployment } from "../../model/compare/devices.ts";
import { compareEquipment } from "../../model/compare/equipment.ts";
import { type Settings, settingsFields } from "../../model/problem.ts";
import type { Schedule } from "../../model/schedule.ts";
import { linkName } from "../../support/text.ts";
import type { Renamed } from "../switch-over/renames.ts";

/** What happened to one node or link, or to the network's settings. */
export interface EquipmentChange {
  /** What it is. */
  kind: "node" | "link" | "settings";
  /** A node's id, or a link's ends and id. */
  name: string;
  /** What happened to it. One that goes down or up can have changed too. */
  change: "added" | "removed" | "down" | "up" | "changed" | "renamed";
  /** The fields that changed, other than `down`. */
  fields: string[];
  /** The id that one that is `renamed` had. */
  formerId?: string;
}

interface Item {
  readonly id?: string | null | undefined;
  readonly from?: string | undefined;
  readonly to?: string | undefined;
  readonly down?: boolean | null | undefined;
}

export function diffEquipment({ schedule: before, nodes, cables }: Renamed, after: Schedule): EquipmentChange[] {
  const stated = <T extends Item>(items: readonly T[]): T[] =>
    items.map((item) => ({ ...item, down: item.down ?? false }));
  const wanted = { nodes: stated(after.nodes), links: stated(after.links) };
  const { lists } = compareEquipment(before, wanted, after);
  const nameOf = ({ id, from, to }: Item): string =>
    from !== undefined && to !== undefined ? linkName(from, to, id ?? undefined) : (id ?? "");
  const whole = (kind: "node" | "link", change: "added" | "removed", items: readonly Item[]): EquipmentChange[] =>
    items.map((item) => ({ kind, name: nameOf(item), change, fields: [] }));
  const updates = (kind: "node" | "link", items: readonly Item[]): EquipmentChange[] =>
    items.flatMap((item): EquipmentChange | [] => {
      const fields = Object.keys(item).filter((field) => !["id", "from", "to", "down"].includes(field));
      if (item.down !== undefined) return { kind, name: nameOf(item), change: item.down ? "down" : "up", fields };
      return fields.length > 0 ? { kind, name: nameOf(item), change: "changed", fields } : [];
    });
  const fields = (Object.keys(settingsFields) as (keyof Settings)[]).filter((field) =>
    field === "deployment"
      ? !hasSameDeployment(before, after)
      : !isDeepStrictEqual(before[field] || undefined, after[field] || undefined),
  );
  const renamed = (kind: "node" | "link", item: Item, formerId = ""): EquipmentChange => ({
    kind,
    name: nameOf(item),
    change: "renamed",
    fields: [],
    formerId,
  });
  return [
    ...[...nodes].map(([old, id]) => renamed("node", { id }, old)),
    ...[...cables].map(([old, id]) => renamed("link", { ...old, id }, old.id)),
    ...whole("node", "added", lists.nodes),
    ...whole(
      "node",
      "removed",
      lists.removeNodes.map((id) => ({ id })),
    ),
    ...updates("node", lists.updateNodes),
    ...whole("link", "added", lists.links),
    ...whole("link", "removed", lists.removeLinks),
    ...updates("link", lists.updateLinks),
    ...(fields.length > 0 ? [{ kind: "settings" as const, name: "", change: "changed" as const, fields }] : []),
  ];
}
