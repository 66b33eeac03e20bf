import { OBJECTIVES } from "../objectives/index.ts";
import { WAITS_LAST } from "../tuning.ts";
import { type Budget, nowMs } from "./budget.ts";
import { type Incumbent, reportOf, taskOf, withReport } from "./incumbent.ts";
import { openingReport, optimise } from "./optimise.ts";
import type { Round } from "./round.ts";

const ADMISSION = "min-disabled-flows";

/**
 * Admission where waits take scarce entries. It first runs just as it would without waiting queues, and then goes on
 * from that answer with them, so they can only add to it.
 */
export async function admitWaitsLast(round: Round, incumbent: Incumbent, budget: Budget): Promise<Incumbent> {
  if (reportOf(incumbent, ADMISSION)) return optimise(ADMISSION, round, incumbent, budget);
  const beganMs = nowMs();
  const spentSeconds = (): number => Math.round(nowMs() - beganMs) / 1000;
  const until = (share: number): Budget => ({
    ...budget,
    seconds: Math.max(0, share * budget.seconds - spentSeconds()),
    constructSeconds: Math.max(0, (budget.constructSeconds ?? 0) - spentSeconds()),
  });
  const opening = openingReport(OBJECTIVES[ADMISSION], taskOf(round, incumbent, ADMISSION));
  // What was proven without waits does not hold with them.
  const reopened = ({ barsWaits: _barsWaits, ...found }: Incumbent): Incumbent => {
    const report = reportOf(found, ADMISSION) ?? opening;
    const status = report.value === opening.bound ? "optimal" : "time-limit";
    return withReport(found, { ...report, bound: opening.bound, status, seconds: spentSeconds() });
  };
  const goOnFrom = (found: Incumbent): Promise<Incumbent> => optimise(ADMISSION, round, reopened(found), until(1));

  // Where all flows fit at once, no search can do better.
  if (opening.bound === 0) {
    const { seed, signal, seconds } = budget;
    const firstTry = { seed, signal, seconds: 0, constructSeconds: WAITS_LAST.firstTry * seconds };
    const first = await optimise(ADMISSION, round, withReport(incumbent, opening), firstTry);
    if (reportOf(first, ADMISSION)?.value === 0) return goOnFrom(first);
  }
  const { onProgress, onImprovement } = budget;
  const withoutWaits = await optimise(
    ADMISSION,
    round,
    { ...incumbent, barsWaits: true },
    {
      ...until(WAITS_LAST.withoutWaits),
      onProgress: (progress) => onProgress?.({ ...progress, bound: 0, seconds: spentSeconds() }),
      onImprovement: (get) => onImprovement?.(() => reopened(get())),
    },
  );
  return goOnFrom(withoutWaits);
}
