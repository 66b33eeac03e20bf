// Conditional formats that change what a cell says. Their conditions are formulas, and are not evaluated.
import { posix } from "node:path";
import type { Parts } from "./unpack.ts";
import { attributeOf, elements, STRIKE, textOf } from "./xml.ts";

export interface Condition {
  /** Of its sheet, in the workbook's order. */
  readonly sheetIndex: number;
  /** Such as `D2:D9`. */
  readonly ranges: readonly string[];
  readonly strikes: boolean;
  /** It has a number format that does more than round. */
  readonly rewords: boolean;
}

export function conditionsOfXlsx(parts: Parts, book: string): Condition[] {
  const partLike = (name: RegExp): string => textOf(Object.entries(parts).find(([path]) => name.test(path))?.[1]);
  const styles =
    elements("dxfs")
      .exec(partLike(/^xl\/styles\d*\.xml$/i))?.[0]
      .match(elements("dxf")) ?? [];
  const relations = partLike(/^xl\/_rels\/workbook\d*\.xml\.rels$/i).match(elements("Relationship")) ?? [];
  return (book.match(elements("sheet")) ?? []).flatMap((sheet, sheetIndex) => {
    const relation = relations.find((each) => attributeOf(each, "Id") === attributeOf(sheet, "id")) ?? "";
    const part = parts[posix.resolve("/xl", attributeOf(relation, "Target") ?? "").slice(1)];
    const groups = part?.includes("conditionalFormatting") && textOf(part).match(elements("conditionalFormatting"));
    return (groups || []).map((group) => {
      // Newer rules hold their style and their range themselves.
      const ranges = attributeOf(group, "sqref") ?? /sqref>([^<]*)/.exec(group)?.[1] ?? "";
      const used = group + [...group.matchAll(/dxfId=["'](\d+)/g)].map(([, id]) => styles[Number(id)]).join("");
      const rewords = [...used.matchAll(/formatCode=(["'])(.*?)\1/g)].some(([, , format]) => !onlyRounds(format));
      return { sheetIndex, ranges: ranges.replaceAll("$", "").split(" "), strikes: STRIKE.test(used), rewords };
    });
  });
}

function onlyRounds(format: string): boolean {
  return /^([0#?.;@()\\ +-]|,[0#?]|_.|General|\[[^$\]]*\])*$/i.test(format);
}

/** Whether a rule of an .ods workbook applies a number format with text in it. */
export function hasConditionalUnit(xml: string): boolean {
  const applied = new Set<string | undefined>(xml.match(/(?<=apply-style-name=")[^"]*/g));
  const formats = new Set(
    (xml.match(elements("style")) ?? [])
      .filter((style) => ["name", "display-name"].some((name) => applied.has(attributeOf(style, name))))
      .map((style) => attributeOf(style, "data-style-name")),
  );
  return (xml.match(elements("(?:number|text|currency|percentage)-style")) ?? []).some(
    (format) =>
      formats.has(attributeOf(format, "name")?.replace(/P\d+$/, "")) &&
      /<number:(text|currency-symbol)[^>]*>[^<]*[^<\s()-]/.test(format),
  );
}
