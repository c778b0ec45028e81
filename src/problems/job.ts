// The work on one instance, as the scheduler sees it.

import type { Findings } from "../model/findings.js";
import type { Parts } from "../runtime/scheduler.js";
import type { Steps } from "../runtime/steps.js";
import type { TreeState } from "../tree/state.js";
import type { ProblemContext } from "./context.js";
import type { SearchState } from "./uncapacitated/dualoc/search.js";

/** A job between its parts, as plain data. */
export interface SavedJob {
  search?: SearchState;
  tree?: TreeState;
  /** Only its own job looks into it. */
  center?: object;
}

/** The work on one instance: a beginning, any number of parts, and an end. */
export interface Job extends Parts {
  /** `saved` is what `save` returned for the same instance and settings, perhaps on another thread. */
  begin(saved?: SavedJob): Steps<void>;
  /** The state between parts, while none is running. */
  save(): SavedJob;
  finish(): Steps<Findings>;
  /** The share of the time limit that the parts may use. */
  readonly partsShare: number;
}

export interface JobContext extends ProblemContext {
  startPlan?: number[];
  /** Leave the long lists out of the result. */
  summaryOnly?: boolean;
  /** Run only the chains first, first + stride and so on, and end with a checkpoint in place of a result. */
  chains?: { first: number; stride: number };
}
