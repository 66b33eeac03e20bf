export const EXIT_CODES = {
  success: 0,
  /** Anything else, a schedule that fails verification included. */
  failure: 1,
  /** Bad input or usage. Nothing is written. */
  badInput: 2,
  /** A valid schedule was written, and it leaves flows out. */
  rejections: 3,
} as const;
