import { countEntries } from "./entries.ts";
import { alignedForms, bestEffortNs, type Cycle, type Gap } from "./gaps.ts";

/** One port's gaps, in order of time, of which its list keeps some. */
export interface PortGaps {
  readonly gaps: readonly Gap[];
  readonly cycle: Cycle;
}

/** The entries of the shortest list that still leaves best-effort time, if the port has any. */
export function fewestEntries(port: PortGaps): number {
  const { required, ranked } = rank(port.gaps);
  if (ranked.length === 0 || totalBestEffortNs(required) > 0) return countEntries(required, port.cycle);
  const last = port.gaps[port.gaps.length - 1];
  const choices = [ranked[0], port.gaps[0], last, ...alignedForms(last, port.cycle)].filter((gap) => !gap.holdsBurst);
  return Math.min(...choices.map((gap) => countEntries([...required, gap], port.cycle)));
}

/** The gaps with the most best-effort time that `maxEntries`, at least `fewestEntries`, can hold. */
export function keepGaps({ gaps, cycle }: PortGaps, maxEntries: number): readonly Gap[] {
  if (maxEntries === Infinity || countEntries(gaps, cycle) <= maxEntries) return gaps;
  const { required, ranked } = rank(gaps);
  const fill = (fixed: Gap[], rest: Gap[]): Gap[] => {
    const choice = (count: number): Gap[] => [...fixed, ...rest.slice(0, count)];
    const fits = (count: number): boolean => countEntries(choice(count), cycle) <= maxEntries;
    return fits(0) ? choice(largestThat(fits, Math.min(rest.length, maxEntries))) : required;
  };
  // A gap that changes gates at the cycle's end takes one entry less, so it may beat a longer one.
  const [first, last] = [gaps[0], gaps[gaps.length - 1]];
  const fillAround = (form: Gap, whole: Gap): Gap[] =>
    fill(
      [...required, form],
      ranked.filter((gap) => gap !== whole),
    );
  const choices = [
    fill(required, ranked),
    ...[first, last].filter((gap) => !gap.holdsBurst).map((gap) => fillAround(gap, gap)),
    ...alignedForms(last, cycle).map((form) => fillAround(form, last)),
  ];
  return choices.reduce((best, choice) => (totalBestEffortNs(choice) > totalBestEffortNs(best) ? choice : best));
}

/**
 * Shares a table of `totalEntries`, at least the sum of `fewestEntries`, among a node's ports.
 * Each port keeps a gap; the other entries go to the gaps that are the largest share of their cycle.
 */
export function shareEntries(ports: readonly PortGaps[], totalEntries: number): number[] {
  const ranks = ports.map(({ gaps }) => rank(gaps));
  const fewest = ports.map(fewestEntries);
  const wishes = ranks
    .flatMap(({ ranked }, port) =>
      ranked.map((gap) => ({ port, share: bestEffortNs(gap) / ports[port].cycle.cycleNs })),
    )
    .sort((a, b) => b.share - a.share);
  const sharesFor = (granted: number): number[] => {
    const counts = ports.map(() => 0);
    for (const { port } of wishes.slice(0, granted)) counts[port]++;
    return ports.map(({ cycle }, port) => {
      const wanted = countEntries([...ranks[port].required, ...ranks[port].ranked.slice(0, counts[port])], cycle);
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

function rank(gaps: readonly Gap[]): { required: Gap[]; ranked: Gap[] } {
  return {
    required: gaps.filter((gap) => gap.holdsBurst),
    ranked: gaps.filter((gap) => !gap.holdsBurst).sort((a, b) => bestEffortNs(b) - bestEffortNs(a)),
  };
}

function totalBestEffortNs(gaps: readonly Gap[]): number {
  return gaps.reduce((sum, gap) => sum + bestEffortNs(gap), 0);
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
