import { countEntries } from "./entries.ts";
import { alignedForms, bestEffortNs, type Gap, worthOf } from "./gaps.ts";
import type { Cycle } from "./port.ts";

/** One port's gaps, in order of time, of which its list keeps some. */
export interface PortGaps {
  readonly gaps: readonly Gap[];
  readonly cycle: Cycle;
}

/** The entries of the shortest list that still leaves best-effort time, if the port has any. */
export function fewestEntries({ gaps, cycle }: PortGaps): number {
  if (gaps.length === 0) return countEntries([], cycle);
  const last = gaps[gaps.length - 1];
  const choices = [rank(gaps)[0], gaps[0], last, ...alignedForms(last, cycle)];
  return Math.min(...choices.map((gap) => countEntries([gap], cycle)));
}

/** The gaps with the most best-effort time that `maxEntries`, at least `fewestEntries`, can hold. */
export function keepGaps({ gaps, cycle }: PortGaps, maxEntries: number): readonly Gap[] {
  if (gaps.length === 0 || maxEntries === Infinity) return gaps;
  if (gaps.length < maxEntries && countEntries(gaps, cycle) <= maxEntries) return gaps;
  const ranked = rank(gaps).slice(0, maxEntries);
  const fill = (fixed: Gap[], whole?: Gap): Gap[] => {
    const rest = ranked.filter((gap) => gap !== whole);
    const choice = (count: number): Gap[] => [...fixed, ...rest.slice(0, count)];
    const fits = (count: number): boolean => countEntries(choice(count), cycle) <= maxEntries;
    return fits(0) ? choice(largestThat(fits, rest.length)) : [];
  };
  // A gap that changes gates at the cycle's end takes one entry less, so it may beat a longer one.
  const [first, last] = [gaps[0], gaps[gaps.length - 1]];
  const choices = [
    ...[ranked[0], first, last].map((gap) => fill([gap], gap)),
    ...alignedForms(last, cycle).map((form) => fill([form], last)),
  ];
  return choices.reduce((best, choice) => (worthOf(choice, cycle) > worthOf(best, cycle) ? choice : best));
}

/**
 * Shares a table of `totalEntries`, at least the sum of `fewestEntries`, among a node's ports.
 * Each port keeps a gap; the other entries go to the gaps that are the largest share of their cycle.
 */
export function shareEntries(ports: readonly PortGaps[], totalEntries: number): number[] {
  const ranks = ports.map(({ gaps }) => rank(gaps).slice(0, totalEntries));
  const fewest = ports.map(fewestEntries);
  const wishes = ranks
    .flatMap((ranked, port) => ranked.map((gap) => ({ port, share: worthOf([gap], ports[port].cycle) })))
    .sort((a, b) => b.share - a.share);
  const sharesFor = (granted: number): number[] => {
    const counts = ports.map(() => 0);
    for (const { port } of wishes.slice(0, granted)) counts[port]++;
    return ports.map(({ cycle }, port) => {
      const wanted = counts[port] > 0 ? countEntries(ranks[port].slice(0, counts[port]), cycle) : 0;
      return Math.min(cycle.maxEntries, Math.max(fewest[port], wanted));
    });
  };
  const spare = (shares: number[]): number => shares.reduce((left, share) => left - share, totalEntries);
  const shares = sharesFor(largestThat((granted) => spare(sharesFor(granted)) >= 0, wishes.length));
  ports.forEach((port, index) => {
    const most = Math.min(port.cycle.maxEntries, shares[index] + spare(shares));
    shares[index] = countEntries(keepGaps(port, most), port.cycle);
  });
  return shares;
}

function rank(gaps: readonly Gap[]): Gap[] {
  return gaps.toSorted((a, b) => bestEffortNs(b) - bestEffortNs(a));
}

/** The largest count in `[0, most]` that fits. 0 does, and so does every count below one that does. */
function largestThat(fits: (count: number) => boolean, most: number): number {
  let least = 0;
  while (least < most) {
    const middle = Math.ceil((least + most) / 2);
    if (fits(middle)) least = middle;
    else most = middle - 1;
  }
  return least;
}
