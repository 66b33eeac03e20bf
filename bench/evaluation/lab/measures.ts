import type { Schedule } from "../../../shared/model/schedule.ts";

/** One figure of a schedule. */
export interface Measure {
  readonly label: string;
  readonly of: (schedule: Schedule) => number;
}

export const ADMITTED: Measure = {
  label: "New flows admitted (%)",
  of: ({ added = [], rejected }) => (100 * added.length) / (added.length + rejected.length),
};

export const ADMISSION_SECONDS: Measure = { label: "Admission time (s)", of: ({ stages }) => stages[0].seconds };

export const MOVED: Measure = { label: "Running flows moved", of: ({ moved }) => moved.length };

export const TOTAL_SHIFT: Measure = {
  label: "Sum of shifts (µs)",
  of: ({ moved }) => moved.reduce((sum, { fromNs, toNs }) => sum + Math.abs(toNs - fromNs), 0) / 1000,
};
