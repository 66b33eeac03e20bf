import { ADDRESS_FORM } from "../../model/address.ts";
import { LIMITS } from "../../model/limits.ts";
import type { ProblemFlow, ProblemLink, ProblemNode } from "../../model/problem.ts";
import { stated } from "../../support/stated.ts";
import type { Content, Edits } from "../input.ts";
import { idsOfLabels } from "./cable-names.ts";
import { plainName } from "./columns.ts";
import { DEVICE_COLUMNS, FLOW_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./plant-columns.ts";
import { isQccHeader, readQccRows } from "./qcc.ts";
import { placeOf, type Row } from "./rows.ts";
import { addFault, checkRowCount, hasValues, headingsOf, readRows, type Table } from "./table.ts";

/** Signals in copper and in glass both take about this long. */
const NS_PER_METRE = 5;

type Action = "add" | "update" | "remove" | "retry";

/** A table's items by what the column `action` does with them. */
class Sorter<Item> {
  readonly rowOf = new Map<unknown, Row>();
  private readonly items: Record<Action, Item[]> = { add: [], update: [], remove: [], retry: [] };
  private readonly usual: Action;

  constructor({ reading }: Table) {
    this.usual = reading.isUpdate ? "update" : "add";
  }

  isNew(action: Action | undefined): boolean {
    return (action ?? this.usual) === "add";
  }

  put(item: Item, row: Row, action: Action | undefined): void {
    this.items[action ?? this.usual].push(item);
    this.rowOf.set(item, row);
  }

  get added(): Item[] {
    return this.items.add;
  }

  /** What stands in a change for each item with this action, if there is any. */
  edits<Edit>(action: Action, editOf: (item: Item) => Edit): Edit[] | undefined {
    const edits = this.items[action].map((item) => {
      const edit = editOf(item);
      this.rowOf.set(edit, this.rowOf.get(item) as Row);
      return edit;
    });
    return edits.length > 0 ? edits : undefined;
  }
}

/** Whether some rows may be about what exists, and so need fewer columns. */
function isEditing({ header, reading }: Table): boolean {
  return reading.isUpdate || header.cells.some((heading) => plainName(heading) === "action");
}

/** Many plants have a column "address" of their own, with IP addresses or places. Its cells may hold a password. */
function withoutOwnAddresses(table: Table): Table {
  const { heading, index = -1 } = headingsOf(table, NODE_COLUMNS).get("address") ?? {};
  const isOwn = ({ cells }: Row): boolean => Boolean(cells[index]) && !/^(netconf|ssh):\/\//i.test(cells[index]);
  const own = table.rows.filter(isOwn);
  if (own.length === 0) return table;
  const place = `${placeOf(own[0], index, heading)}${own.length > 1 ? ` and ${own.length - 1} more` : ""}`;
  table.reading.warn(`${place}: passed over, since it is no address for deploy or discover. ${ADDRESS_FORM}`);
  return { ...table, rows: table.rows.map((row) => (isOwn(row) ? { ...row, cells: row.cells.with(index, "") } : row)) };
}

export function readNodesTable(table: Table): Content {
  checkRowCount(table.rows, LIMITS.nodes);
  const { rowOf, isWhole } = readRows(
    withoutOwnAddresses(table),
    NODE_COLUMNS,
    ["id"],
    isEditing(table) ? [] : ["kind"],
  );
  const sorter = new Sorter<Partial<ProblemNode> & { id: string }>(table);
  if (!isWhole) table.reading.faults.loseNetwork();
  for (const [{ action, ...values }, row] of rowOf) {
    const fields = (ofDevice: boolean): object =>
      Object.fromEntries(Object.entries(values).filter(([key]) => key in DEVICE_COLUMNS === ofDevice));
    const device = fields(true);
    const node = { id: values.id, ...fields(false), ...(Object.keys(device).length > 0 && { device }) };
    if (!sorter.isNew(action) || hasValues(table, row, node, NODE_COLUMNS, ["kind"])) sorter.put(node, row, action);
    else table.reading.faults.loseNetwork();
  }
  const edits: Edits = {
    updateNodes: sorter.edits("update", (node) => node),
    removeNodes: sorter.edits("remove", ({ id }) => id),
  };
  return {
    format: "nodes table",
    nodes: sorter.added as ProblemNode[],
    edits: stated(edits),
    rowOf: sorter.rowOf,
    headings: headingsOf(table, NODE_COLUMNS),
  };
}

export function readLinksTable(table: Table): Content {
  checkRowCount(table.rows, LIMITS.links);
  const { rowOf, isWhole } = readRows(table, LINK_COLUMNS, [], isEditing(table) ? [] : ["from", "to"]);
  const sorter = new Sorter<Partial<ProblemLink>>(table);
  const processingNsOf = new Map<ProblemLink, number>();
  const idByLabel = idsOfLabels(table, rowOf);
  if (!isWhole) table.reading.faults.loseNetwork();
  for (const [{ action, label, lengthM, processingNs, ...fields }, row] of rowOf) {
    const link = stated({
      ...fields,
      id: fields.id ?? idByLabel.get(label),
      propagationNs: fields.propagationNs ?? (lengthM === undefined ? undefined : Math.round(lengthM * NS_PER_METRE)),
    });
    const isNamed = !sorter.isNew(action) && link.id !== undefined && link.from === undefined && link.to === undefined;
    if (!isNamed && !hasValues(table, row, link, LINK_COLUMNS, ["from", "to"])) {
      table.reading.faults.loseNetwork();
      continue;
    }
    sorter.put(link, row, action);
    if (processingNs !== undefined) processingNsOf.set(link as ProblemLink, processingNs);
    if (processingNs !== undefined && isNamed) {
      addFault(table, row, { fault: "it gives a processing time and no nodes", fix: 'Fill in "from" and "to".' });
    }
  }
  const edits: Edits = {
    updateLinks: sorter.edits("update", (link) => link),
    removeLinks: sorter.edits("remove", ({ id, from, to }) => stated({ id, from, to })),
  };
  const links = sorter.added as ProblemLink[];
  return {
    format: "links table",
    links,
    edits: stated(edits),
    rowOf: sorter.rowOf,
    processingNsOf,
    headings: headingsOf(table, LINK_COLUMNS),
  };
}

export function readFlowsTable(table: Table): Content {
  checkRowCount(table.rows, LIMITS.flows);
  const sorter = new Sorter<ProblemFlow>(table);
  const rowOf = isQccHeader(table.header) ? readQccRows(table) : readRows(table, FLOW_COLUMNS, ["id"]).rowOf;
  for (const [{ action, ...flow }, row] of rowOf) sorter.put(flow, row, action);
  // Without a column that was misspelt, every flow would lack something.
  if (table.reading.faults.hasRow(table.header)) table.reading.faults.loseNetwork();
  const edits: Edits = {
    update: sorter.edits("update", (flow) => flow),
    remove: sorter.edits("remove", ({ id }) => id),
    retry: sorter.edits("retry", ({ id }) => id),
  };
  return {
    format: "flows table",
    flows: sorter.added,
    edits: stated(edits),
    rowOf: sorter.rowOf,
    headings: headingsOf(table, FLOW_COLUMNS),
  };
}
