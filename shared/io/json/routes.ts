import { isRecord } from "../../model/first-issue.ts";
import { parseJson } from "./read.ts";

const ROUTE_KEY = '"route":';
const ROUTE_START = `${ROUTE_KEY}[["`;
/** Below this, a file is read in less time than this code takes to warm up. */
const LEAST_CHARACTERS = 500_000;
/** A busy switch has many ways on, and looking a hop up is then quicker than guessing it. */
const MOST_GUESSES = 8;
const [COMMA, CLOSE_LIST] = [",", "]"].map((character) => character.charCodeAt(0));

interface KnownHop {
  /** Of its text. */
  readonly codes: readonly number[];
  readonly hop: unknown;
  /** Hops that came after it in some route. */
  readonly followers: KnownHop[];
}

/**
 * `parseJson` for a schedule. Most of a large one is the same few hops over and over, so routes that are written
 * without spaces are read apart and share their hops. Whatever is unusual goes the ordinary way, and gets its errors.
 */
export function parseJsonWithRoutes(text: string): unknown {
  if (text.length < LEAST_CHARACTERS) return parseJson(text);
  try {
    const { rest, routes } = takeRoutesOut(text);
    const data = parseJson(rest);
    if (putRoutesBack(data, routes)) return data;
  } catch {
    // The ordinary way says what is wrong, and where.
  }
  return parseJson(text);
}

/** Leaves its number in each route's place. The space keeps whatever follows from becoming part of the number. */
function takeRoutesOut(text: string): { rest: string; routes: unknown[][] } {
  const known = new Map<string, KnownHop>();
  const routes: unknown[][] = [];
  const pieces: string[] = [];
  const hops: unknown[] = [];
  let end = 0;
  for (let start = text.indexOf(ROUTE_START); start >= 0; start = text.indexOf(ROUTE_START, end)) {
    pieces.push(text.slice(end, start), `${ROUTE_KEY}${routes.length} `);
    let count = 0;
    end = start + ROUTE_KEY.length;
    let last: KnownHop | undefined;
    do {
      last = hopAt(text, end + 1, known, last);
      hops[count++] = last.hop;
      end += 1 + last.codes.length;
    } while (text.charCodeAt(end) === COMMA);
    if (text.charCodeAt(end++) !== CLOSE_LIST) throw new Error("The route is written otherwise");
    routes.push(hops.slice(0, count));
  }
  pieces.push(text.slice(end));
  return { rest: pieces.join(""), routes };
}

/** Throws if an id holds a bracket, since the text up to it is then no JSON. */
function hopAt(text: string, at: number, known: Map<string, KnownHop>, last: KnownHop | undefined): KnownHop {
  if (last) for (const guess of last.followers) if (isAt(text, at, guess.codes)) return guess;
  const hopText = text.slice(at, text.indexOf("]", at) + 1);
  let found = known.get(hopText);
  if (!found) {
    const codes = hopText.split("").map((character) => character.charCodeAt(0));
    known.set(hopText, (found = { codes, hop: parseJson(hopText), followers: [] }));
  }
  if (last && last.followers.length < MOST_GUESSES) last.followers.push(found);
  return found;
}

/** From the end, where the hops out of one node differ. */
function isAt(text: string, at: number, codes: readonly number[]): boolean {
  for (let k = codes.length - 1; k >= 0; k--) if (text.charCodeAt(at + k) !== codes[k]) return false;
  return true;
}

/** False unless the numbers come in their order, and all of them: then none of them was the file's own. */
function putRoutesBack(data: unknown, routes: readonly unknown[][]): boolean {
  let next = 0;
  const putBack = (flow: unknown): boolean => {
    if (!isRecord(flow) || typeof flow.route !== "number") return true;
    if (flow.route !== next) return false;
    flow.route = routes[next++];
    return true;
  };
  const lists = isRecord(data) ? Object.values(data).filter(Array.isArray) : [];
  return lists.every((list) => list.every((item) => putBack(item?.flow ?? item))) && next === routes.length;
}
