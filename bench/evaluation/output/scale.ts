export interface Scale {
  readonly ticks: readonly number[];
  /** Where a value lies, from 0 at the first tick to 1 at the last. */
  readonly share: (value: number) => number;
}

const MOST_INTERVALS = 6;

/** Round ticks that span `values`. */
export function linearScale(values: readonly number[]): Scale {
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const roughStep = (most - least || Math.abs(most) || MOST_INTERVALS) / MOST_INTERVALS;
  const power = 10 ** Math.floor(Math.log10(roughStep));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= roughStep) ?? 10);
  const first = Math.floor(least / step);
  const intervals = Math.max(1, Math.ceil(most / step) - first);
  return {
    ticks: Array.from({ length: intervals + 1 }, (_, at) => (first + at) * step),
    share: (value) => (value / step - first) / intervals,
  };
}

/** Powers of ten that span the positive `values`. Zero lies on the lowest. */
export function logarithmicScale(values: readonly number[]): Scale {
  const powers = values.filter((value) => value > 0).map(Math.log10);
  const first = Math.floor(Math.min(...powers));
  const intervals = Math.max(1, Math.ceil(Math.max(...powers)) - first);
  return {
    ticks: Array.from({ length: intervals + 1 }, (_, at) => 10 ** (first + at)),
    share: (value) => Math.max(0, (Math.log10(value) - first) / intervals),
  };
}
