import { comparePolicies, comparisonSettings, OFFENSIVE, type Policy } from "./lab/comparison.ts";
import type { Lab } from "./lab/lab.ts";
import type { Findings } from "./output/chart.ts";

const POLICIES: Policy[] = [
  { name: "static", options: OFFENSIVE },
  { name: "critical links", options: (scenario) => ({ ...OFFENSIVE(scenario), select: "critical-links" }) },
];

export async function selection(lab: Lab): Promise<Findings> {
  return {
    title: "Static against critical-link selection",
    settings: [
      "Thesis section 5.2.10, figure 5.15. Static selection lets every running flow move; critical-link selection has its default parameters.",
      ...comparisonSettings(lab),
    ],
    figures: await comparePolicies(lab, "selection", POLICIES),
  };
}
