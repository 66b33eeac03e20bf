import { InputError } from "../../model/errors.ts";
import type { Path } from "../../model/first-issue.ts";
import { quote, withoutPassword } from "../../support/text.ts";
import { loadJsonc } from "../libraries.ts";

const SYNTAX_FAULTS = new Map<string, [fault: string, fix: string]>([
  ["InvalidSymbol", ["this is not JSON", 'Put text in straight double quotes ("), and write numbers without units.']],
  ["InvalidNumberFormat", ["this number is malformed", "Write it as in 1500 or 2.5."]],
  ["UnexpectedEndOfNumber", ["this number is incomplete", "Write it as in 1500 or 2.5."]],
  ["PropertyNameExpected", ["a field name is missing", "Remove the comma before it, or add a name in double quotes."]],
  ["ValueExpected", ["a value is missing", "Remove the comma before it, or add the value."]],
  ["ColonExpected", ["a colon is missing", "Put one after the field name. Decimals take a point, not a comma."]],
  ["CommaExpected", ["a comma is missing", "Put one between items. Numbers take no spaces or leading zeros."]],
  ["CloseBraceExpected", ["a } is missing", "Close the object."]],
  ["CloseBracketExpected", ["a ] is missing", "Close the list."]],
  ["EndOfFileExpected", ["text follows the end of the document", "Keep one JSON object per file."]],
  ["InvalidCommentToken", ["JSON has no comments", "Remove the comment."]],
  ["UnexpectedEndOfString", ["a closing quote is missing", "Close the text on the line where it starts."]],
  ["InvalidCharacter", ["text holds a control character", "Remove it, or escape it as in \\t."]],
]);

/** The parser asks for a comma where a bracket of the other kind comes too early. */
const UNCLOSED = new Map([
  ["}", "CloseBracketExpected"],
  ["]", "CloseBraceExpected"],
]);

function position(line: number, column: number): string {
  return `line ${line + 1}, column ${column + 1}`;
}

/** Throws the first syntax error or duplicate key of a text that has one. */
export function throwJsonFault(text: string): never {
  const { visit, printParseErrorCode } = loadJsonc();
  const openObjects: Map<string, number>[] = [];
  visit(
    text,
    {
      onObjectBegin: () => void openObjects.push(new Map()),
      onObjectEnd: () => void openObjects.pop(),
      onObjectProperty(key, _offset, _length, line, column) {
        const lineByKey = openObjects[openObjects.length - 1];
        const firstLine = lineByKey.get(key);
        lineByKey.set(key, line);
        if (firstLine === undefined) return;
        const fault = `duplicate key ${quote(key)}, first given on line ${firstLine + 1}`;
        throw new InputError({
          code: "bad-syntax",
          place: position(line, column),
          fault,
          fix: "Remove or rename one of the two.",
        });
      },
      onError(code, offset, length, line, column) {
        const place = position(line, column);
        const reported = printParseErrorCode(code);
        const name = (reported === "CommaExpected" && UNCLOSED.get(text[offset])) || reported;
        const isAtEnd = offset + length >= text.trimEnd().length && !/[}\]]/.test(text.slice(offset));
        if (isAtEnd && name !== "EndOfFileExpected") {
          const fix = "Check that the file was saved or copied whole, and that its brackets close.";
          throw new InputError({ code: "bad-syntax", place, fault: "the JSON ends too early", fix });
        }
        const [fault, fix] = SYNTAX_FAULTS.get(name) ?? ["text holds a bad escape", "Write a backslash as \\\\."];
        const found = quote(withoutPassword(text.slice(offset, offset + Math.min(length, 1000))).slice(0, 30));
        throw new InputError({ code: "bad-syntax", place, fault: `${fault}, at ${found}`, fix });
      },
    },
    { disallowComments: true },
  );
  throw new InputError({ code: "bad-syntax", fault: "it is not valid JSON", fix: "Check it with a JSON validator." });
}

/** Where the value at `path` starts, or the nearest value around it if it is missing. */
export function positionOf(text: string, path: Path): string | undefined {
  let found: string | undefined;
  const onValue = (_offset: number, _length: number, line: number, column: number, pathHere: () => Path): void => {
    const here = pathHere();
    if (here.length > 0 && here.every((step, depth) => step === path[depth])) found = position(line, column);
  };
  loadJsonc().visit(text, {
    onObjectBegin: onValue,
    onArrayBegin: onValue,
    onLiteralValue: (_value, ...where) => onValue(...where),
  });
  return found;
}
