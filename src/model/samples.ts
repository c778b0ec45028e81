// What many samples of one network tell a planner.

import type { Result } from "./result.js";
import type { Served } from "./served.js";

export interface SampleFindings {
  /** The samples that have a plan. */
  planned: number;
  /** The sites that open in any of them, the most often first. */
  sites: { facility: number; name: string; share: number }[];
  /** The best plan for the mean of the samples. */
  mean?: { result: Result; served: Served | undefined };
  regret?: Regret;
  /** Why there is no mean, or no regret. */
  note?: string;
}

/** How much dearer the plan for the mean is in a sample than that sample's own plan. */
export interface Regret {
  meanCost: number;
  mean: number;
  worst: number;
  /** The sample with the worst regret, and the cost of its own plan. */
  worstAt: number;
  worstOwnCost: number;
  /** Samples in which the plan for the mean cannot serve everyone. The figures above leave them out. */
  failures: number;
  /** Whether the samples' own plans are all proved optimal. */
  isExact: boolean;
  /** Whether no plan has a lower mean cost. */
  isBestOnAverage: boolean;
}
