import type { Settings } from "../functions/contract/settings.ts";

const DEFAULTS: Settings = {
  maxWorkers: 8,
  maxTotalSeconds: 4 * 3600,
  maxRequestBytes: 64 * 2 ** 20,
  maxReplans: 100,
  memoryMb: 3008,
  invocationSeconds: 900,
  graceSeconds: 60,
  checkpointSeconds: 5,
};

const RANGES: Record<keyof Settings, readonly [least: number, most: number]> = {
  // An inline Map state runs no more than 40 iterations at once.
  maxWorkers: [1, 40],
  maxTotalSeconds: [1, 48 * 3600],
  maxRequestBytes: [1, 256 * 2 ** 20],
  maxReplans: [0, 100],
  memoryMb: [512, 10_240],
  invocationSeconds: [2, 900],
  graceSeconds: [1, 600],
  checkpointSeconds: [1, 900],
};

/** With the limit on replans, this keeps an execution under Step Functions' 25,000 history events. */
const MAX_INVOCATIONS_PER_STAGE = 400;

export const SETTING_NAMES = Object.keys(DEFAULTS) as (keyof Settings)[];

export function resolveSettings(given: Partial<Settings>): Settings {
  const settings = { ...DEFAULTS };
  for (const name of SETTING_NAMES) {
    const value = given[name] ?? DEFAULTS[name];
    const [least, most] = RANGES[name];
    if (!Number.isInteger(value) || value < least || value > most) {
      throw new Error(`${name} is ${value}. Give a whole number from ${least} to ${most}.`);
    }
    settings[name] = value;
  }
  const searchSeconds = settings.invocationSeconds - settings.graceSeconds;
  if (searchSeconds < 1) throw new Error("graceSeconds leaves no time to search. Keep it below invocationSeconds.");
  if (settings.maxTotalSeconds > searchSeconds * MAX_INVOCATIONS_PER_STAGE) {
    throw new Error(
      `maxTotalSeconds would take over ${MAX_INVOCATIONS_PER_STAGE} invocations. Lower it, or raise invocationSeconds.`,
    );
  }
  return settings;
}
