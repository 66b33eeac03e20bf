/** Past these, input is refused at once. */
export const LIMITS = {
  fileBytes: 256 * 2 ** 20,
  nestingDepth: 32,
  flows: 500_000,
  nodes: 50_000,
  links: 100_000,
  idLength: 200,
  /** Also the limit of every single time. It keeps sums over all links exact in a double. */
  hyperperiodNs: 40e9,
  /** Summed over flows: how often each sends in one hyperperiod. */
  framesPerHyperperiod: 20_000_000,
} as const;
