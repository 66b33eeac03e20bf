// Unknown columns that may change when or where a frame goes. They are neither passed over nor guessed at.
import { show } from "../../model/issues.ts";
import { quote } from "../../support/text.ts";
import type { ReadOptions } from "../input.ts";
import { type Columns, plainName } from "./columns.ts";
import { type Advice, spellingAdvice } from "./headings.ts";
import { mappingOf } from "./mapping.ts";
import { FLOW_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./plant-columns.ts";

interface Doubt {
  /** Tried on the heading without case, spaces and punctuation. */
  readonly heading?: RegExp;
  /** One cell at least is like this. Default: it is a number. */
  readonly cell?: RegExp;
  /** Columns that leave this one nothing to add. */
  readonly unless?: readonly string[];
  readonly fault: string;
  /** What it may mean, the likeliest first. */
  readonly names: readonly string[];
  readonly hint?: string;
}

const SIZES = ["payloadBytes", "wireBytes", "transmissionNs"];
const NOT_OFF = /^(?!(0|no|false|none)$)/i;
const A_NUMBER = /^[<≤~ ]*[+-]?\.?\d/;
const MARGIN = 'A device\'s own error belongs in the setting "margin".';

const FLOW_DOUBTS: readonly Doubt[] = [
  {
    heading: /size|length|bytes|octets/,
    unless: SIZES,
    fault: "does not say which bytes it counts",
    names: ["payload", "wire bytes"],
    hint: "Wire bytes run from preamble through inter-frame gap.",
  },
  {
    heading: /offset|phase|earliest|latest/,
    fault: "may be an earliest start or a running flow's start",
    names: ["release", "latest start", "start"],
  },
  {
    heading: /jitter/,
    cell: NOT_OFF,
    fault: "may be a limit or the talker's own jitter",
    names: [],
    hint: `All frames of a flow are planned to take the same time. ${MARGIN}`,
  },
  { heading: /laten[cz]|deadline|delay|e2e/, cell: /./, fault: "may be a limit", names: ["max latency", "deadline"] },
  {
    heading: /redundan|frer|replica|seamless/,
    cell: NOT_OFF,
    unless: ["redundancy"],
    fault: "may ask for several routes",
    names: ["redundancy"],
    hint: "It takes their number.",
  },
  {
    heading: /burst|repetition|(frame|packet)s(?!ize)|(frame|packet)(count|num)/,
    unless: ["frames"],
    fault: "may count frames",
    names: ["frames"],
  },
  {
    heading: /period|cycle|zykl|interval|frequen|hz$|rate$|^rpi/,
    unless: ["periodNs"],
    fault: "may give the period",
    names: ["period"],
    hint: "It takes a time.",
  },
  {
    heading: /bandwidth|(bit|data)rate/,
    unless: SIZES,
    fault: "may give the load",
    names: [],
    hint: "Give a period and a payload.",
  },
  { heading: /^via|route|path/, cell: /./, unless: ["path", "route"], fault: "may give a route", names: ["path"] },
  {
    heading: /trafficclass|^prio|^tc$/,
    unless: ["priority"],
    fault: "may choose a queue",
    names: ["priority", "importance"],
  },
  {
    heading: /preempt|transmissionselection|idleslope/,
    cell: NOT_OFF,
    fault: "may ask for another shaper",
    names: [],
    hint: "Every flow is planned as time-aware.",
  },
  {
    heading: /type|class|shaper|kind/,
    cell: /^(ATS|AVB|CBS|RC|BE|best.?effort|credit.?based|strict.?priority)\b/i,
    fault: "may ask for another shaper",
    names: [],
    hint: "Every flow is planned as time-aware.",
  },
];

const CLOCK: Doubt = {
  heading: /jitter|drift|precision/,
  cell: NOT_OFF,
  fault: "may give a clock's error",
  names: [],
  hint: MARGIN,
};

const LINK_DOUBTS: readonly Doubt[] = [
  { heading: /delay|laten[cz]/, fault: "may be a delay", names: ["propagation", "processing"] },
  { heading: /speed|rate|bandwidth|capacity/, unless: ["rateMbps"], fault: "may be the rate", names: ["rate"] },
  {
    heading: /length|distance|länge/,
    unless: ["lengthM", "propagationNs"],
    fault: "may be the length",
    names: ["length"],
  },
  {
    heading: /duplex|direct/,
    cell: /half|simplex|uni|one.?way/i,
    fault: "may limit a cable",
    names: [],
    hint: 'Each is full duplex, or "one way".',
  },
  {
    heading: /tick|granularity/,
    fault: "may be a device's tick",
    names: [],
    hint: 'Give that as "tick" in the nodes table.',
  },
  CLOCK,
];

const NODE_DOUBTS: readonly Doubt[] = [
  { heading: /delay|laten[cz]|processing|residence/, fault: "may be a delay", names: ["processing", "max processing"] },
  CLOCK,
];

const TIMES: Doubt = {
  fault: "holds times",
  names: [],
  hint: "If it is one of the documented columns, give it that name.",
};
const DOUBTS = new Map<unknown, readonly Doubt[]>([
  [FLOW_COLUMNS.id, FLOW_DOUBTS],
  [LINK_COLUMNS.id, LINK_DOUBTS],
  [NODE_COLUMNS.id, NODE_DOUBTS],
]);

/** A column that is not known. `name` is what its `heading` is mapped to, or else the same. */
interface Stranger {
  readonly heading: string;
  readonly name: string;
  readonly cells: readonly string[];
}

/** Why a column that is not known cannot be passed over, if there is a reason. */
export function doubtAbout(
  column: Stranger,
  columns: Columns,
  taken: ReadonlySet<string>,
  options: ReadOptions,
): Advice | undefined {
  const { heading, name } = column;
  const doubts = DOUBTS.get(columns.id);
  const flag = (meaning: string): string => mappingOf(heading, meaning, options);
  const skip = `To skip it, put # before its name${doubts ? `, or give ${flag("ignore")}` : ""}.`;
  const spelling = spellingAdvice(name, columns, taken);
  if (spelling) {
    const fix = `${spelling.advice}${doubts && spelling.name ? ` Rename it, or give ${flag(spelling.name)}.` : ""} ${skip}`;
    return { code: "unknown-field", fault: `unknown column ${show(heading)}`, fix };
  }
  const doubt = doubts && doubtAmong(doubts, column, taken);
  if (!doubt) return undefined;
  const { fault, names, hint } = doubt;
  const naming = names.length > 0 && `Name it ${names.map(quote).join(" or ")}, as with ${flag(names[0])}.`;
  const fix = [naming, hint, skip].filter(Boolean).join(" ");
  return { code: "unknown-field", fault: `the column ${show(heading)} ${fault}`, fix };
}

function doubtAmong(
  doubts: readonly Doubt[],
  { name, cells }: Stranger,
  taken: ReadonlySet<string>,
): Doubt | undefined {
  const plain = plainName(name);
  if (cells.length === 0 || /measured|observed|actual/.test(plain)) return undefined;
  const fitting = doubts.filter(
    ({ heading, cell = A_NUMBER }) => heading?.test(plain) && cells.some((text) => cell.test(text)),
  );
  if (fitting.length > 0) return fitting.find(({ unless = [] }) => !unless.some((key) => taken.has(key)));
  const hasTimeUnit =
    /[\s_([][nuµμm]s\b|[a-z][NUM]s$/.test(name) || cells.some((cell) => /^[\d.,]+ ?[nuµμm]s$/.test(cell));
  return hasTimeUnit && cells.some((cell) => !/^0+( ?\p{L}+)?$/u.test(cell)) ? TIMES : undefined;
}
