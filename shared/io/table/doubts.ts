// Unknown columns that may change when or where a frame goes. They are neither passed over nor guessed at.
import type { Advice } from "../../model/errors.ts";
import { show } from "../../model/issues.ts";
import { quote } from "../../support/text.ts";
import type { ReadOptions } from "../input.ts";
import { type Columns, plainName } from "./columns.ts";
import { spellingAdvice } from "./headings.ts";
import { canMap, mappingOf } from "./mapping.ts";
import { FLOW_COLUMNS, LINK_COLUMNS, NODE_COLUMNS } from "./plant-columns.ts";

interface Doubt {
  /** Tried on the heading without case, spaces and punctuation. */
  readonly heading?: RegExp;
  /** One cell at least is like this. Default: it is a number. */
  readonly cell?: RegExp;
  /** Columns that leave this one nothing to add, in the rows that they fill. */
  readonly unless?: readonly string[];
  readonly fault: string;
  /** What it may mean, the likeliest first. */
  readonly names: readonly string[];
  /** Its values are in other terms than those of the column. */
  readonly needsConversion?: boolean;
  readonly hint?: string;
}

const SIZES = ["payloadBytes", "wireBytes", "transmissionNs"];
const NOT_OFF = /^(?!(0|no|false|none)$)/i;
const A_NUMBER = /^[<≤~ ]*[+-]?\.?\d/;
const MARGIN = 'A device\'s own error belongs in the setting "margin".';

const UNIT: Doubt = {
  heading: /(unit|einheit)(s|en)?$|^uom$/,
  cell: /^([nuµμm]?s(ec)?|(nano|micro|milli)?seconds?|k?hz|bits?|[ck]?m|ft|[kmg](bit|b)(\/s|ps)?)$/i,
  fault: "may give the unit of another column",
  names: [],
  hint: 'Put units in the cells or in the headings, as in "period (ms)".',
};

const FLOW_DOUBTS: readonly Doubt[] = [
  {
    heading: /size|length|bytes|octets|gr(ö|oe)(ß|ss)e|l(ä|ae)nge|nutz(last|daten)/,
    unless: SIZES,
    fault: "does not say which bytes it counts",
    names: ["payload", "wire bytes"],
    hint: "Wire bytes run from preamble through inter-frame gap.",
  },
  {
    heading:
      /offset|versatz|^(tx|sende?|cycle)?phase|(earliest|latest)(?!rev|ver|change|edit|update)|frühest|spätest|^(tx|sende?|transmit|launch|start)(time|zeit)|timeslot/,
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
  {
    heading: /laten[cz]|deadline|delay|e2e|^frist|verzöger|laufzeit|reaktionszeit/,
    cell: /./,
    fault: "may be a limit",
    names: ["max latency", "deadline"],
  },
  {
    heading: /redundan|frer|replica|seamless/,
    cell: NOT_OFF,
    unless: ["redundancy"],
    fault: "may ask for several routes",
    names: ["redundancy"],
    hint: "It takes their number.",
  },
  {
    heading:
      /burst|repetition|(frame|packet)s(?!ize)|(frame|packet)(count|num)|^(count|qty|quantity|anzahl|menge)$|telegramme|pakete|(telegramm|paket|frame)anzahl/,
    unless: ["frames"],
    fault: "may count frames",
    names: ["frames"],
  },
  {
    heading: /frequen|hz$|rate$|sendclock|reduction|untersetzung/,
    unless: ["periodNs"],
    fault: "may give the period",
    names: ["period"],
    needsConversion: true,
    hint: "It takes a time.",
  },
  {
    heading: /period|cycle|zykl|interval|^rpi|(?<!kon)takt|^updatetime|aktualisierungszeit/,
    unless: ["periodNs"],
    fault: "may give the period",
    names: ["period"],
    hint: "It takes a time.",
  },
  {
    heading: /bandwidth|bandbreite|(bit|data|daten)rate/,
    unless: SIZES,
    fault: "may give the load",
    names: [],
    hint: "Give a period and a payload.",
  },
  {
    heading: /^via|route|path|pfad|^weg$/,
    cell: /./,
    unless: ["path", "route"],
    fault: "may give a route",
    names: ["path"],
  },
  {
    heading: /trafficclass|verkehrsklasse|^prio|^tc$/,
    unless: ["priority"],
    fault: "may choose a queue",
    names: ["priority", "importance"],
  },
  {
    heading:
      /^(listener|destination|dest|dst|receiver|target|empfänger|ziel)\d+$|^(2nd|second|additional|extra|further|other|weitere)(listener|destination|receiver|empfänger|ziel)/,
    cell: /./,
    fault: "may name further listeners",
    names: [],
    hint: 'List them all in "destinations", with ; between them.',
  },
  UNIT,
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
  { heading: /delay|laten[cz]|verzöger|laufzeit/, fault: "may be a delay", names: ["propagation", "processing"] },
  {
    heading: /speed|rate|bandwidth|capacity|geschwindigkeit|bandbreite/,
    unless: ["rateMbps"],
    fault: "may be the rate",
    names: ["rate"],
  },
  {
    heading: /length|distance|l(ä|ae)nge|entfernung/,
    unless: ["lengthM", "propagationNs"],
    fault: "may be the length",
    names: ["length"],
  },
  {
    heading: /duplex|direct/,
    cell: /hal[fb]|simplex|uni|one.?way/i,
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
  UNIT,
];

const NODE_DOUBTS: readonly Doubt[] = [
  {
    heading: /delay|laten[cz]|processing|residence|verzöger|laufzeit|verarbeitung|verweil/,
    fault: "may be a delay",
    names: ["processing", "max processing"],
  },
  CLOCK,
  UNIT,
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
  /** Whether the row of the cell with this index fills a known column. */
  readonly isBeside: (key: string, cell: number) => boolean;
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
  const doubt = doubts && doubtAmong(doubts, column);
  if (!doubt) return undefined;
  const { fault, names, hint, unless = [], needsConversion } = doubt;
  const choices = names.map(quote).join(" or ");
  const naming =
    names.length > 0 &&
    (needsConversion || unless.some((key) => taken.has(key)) || !canMap(heading, names[0], columns)
      ? `Fill in a column ${choices} in each row where this one has a value.`
      : `Name it ${choices}, as with ${flag(names[0])}.`);
  const fix = [naming, hint, skip].filter(Boolean).join(" ");
  return { code: "unknown-field", fault: `the column ${show(heading)} ${fault}`, fix };
}

function doubtAmong(doubts: readonly Doubt[], { name, cells, isBeside }: Stranger): Doubt | undefined {
  const plain = plainName(name);
  if (cells.length === 0 || /measured|gemessen|observed|actual/.test(plain)) return undefined;
  const fitting = doubts.filter(
    ({ heading, cell = A_NUMBER }) => heading?.test(plain) && cells.some((text) => cell.test(text)),
  );
  const standsAlone = ({ cell = A_NUMBER, unless = [] }: Doubt): boolean =>
    cells.some((text, at) => cell.test(text) && !unless.some((key) => isBeside(key, at)));
  if (fitting.length > 0) return fitting.find(standsAlone);
  const hasTimeUnit =
    /[\s_([][nuµμm]s\b|[a-z][NUM]s$/.test(name) || cells.some((cell) => /^[\d.,]+ ?[nuµμm]s$/.test(cell));
  return hasTimeUnit && cells.some((cell) => !/^0+( ?\p{L}+)?$/u.test(cell)) ? TIMES : undefined;
}
