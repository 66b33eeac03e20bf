import { InputError } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import type { Hop } from "../../model/problem.ts";
import type { Column } from "./columns.ts";
import { readListedId, splitList, writeListedId } from "./names.ts";

export function pathColumn(): Column<string[]> {
  const read = (cell: string): string[] => {
    const items = splitList(cell.replace(/^\[([^[\]]*)\]$/, "$1"), /->|[>→,;|\n]/).map(({ item }) => item);
    if (items.length >= 2 && !items.includes("")) return items.map(readListedId);
    throw new InputError({ fault: `${show(cell)} lacks a node`, fix: 'Write it as in "plc > s1 > drive".' });
  };
  return { names: [], read, write: (ids) => ids.map(writeListedId).join(" > ") };
}

/** `|` parts trees, `;` their branches, and `[id]` between two nodes picks one of several links. */
function readTrees(cell: string): Hop[][] {
  const malformed = (): InputError =>
    new InputError({
      fault: `${show(cell)} is no route`,
      fix: 'Write it as in "plc > s1 > [link id] > s2 > drive 1; s2 > drive 2".',
    });
  const trees: Hop[][] = [];
  const items = splitList(cell, /->|[>→;|\n]/);
  const follows = (index: number): boolean => /[>→]/.test(items[index]?.before ?? "");
  let from = "";
  let linkId: string | undefined;
  items.forEach(({ before, item }, index) => {
    const bracketed = /^\[(.+)\]$/.exec(item)?.[1];
    if (item === "" || (!follows(index) && !follows(index + 1))) throw malformed();
    if (bracketed !== undefined) {
      if (linkId !== undefined || !follows(index) || !follows(index + 1)) throw malformed();
      linkId = readListedId(bracketed.trim());
      return;
    }
    const node = readListedId(item);
    if (before === "" || before === "|") trees.push([]);
    if (follows(index)) trees[trees.length - 1].push(linkId === undefined ? [from, node] : [from, node, linkId]);
    [from, linkId] = [node, undefined];
  });
  return trees;
}

/** The hops keep their order, which a flow's waits follow. */
export function writeTree(hops: readonly Hop[]): string {
  const steps = hops.map(([from, to, linkId], hop) => {
    const start = hop > 0 && hops[hop - 1][1] === from ? "" : `${hop > 0 ? "; " : ""}${writeListedId(from)}`;
    return `${start} > ${linkId === undefined ? "" : `[${writeListedId(linkId)}] > `}${writeListedId(to)}`;
  });
  return steps.join("");
}

export function treeColumn(): Column<Hop[]> {
  const read = (cell: string): Hop[] => {
    const [tree, second] = readTrees(cell);
    if (!second) return tree;
    const fix = 'Part branches with ";", and put further routes under "extra routes".';
    throw new InputError({ fault: `${show(cell)} holds several routes`, fix });
  };
  return { names: [], read, write: writeTree };
}

export function treesColumn(): Column<Hop[][]> {
  return { names: [], read: readTrees, write: (trees) => trees.map(writeTree).join(" | ") };
}
