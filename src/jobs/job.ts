import type { Findings } from "../model/findings.js";
import type { WarmStart } from "../model/option-types.js";
import type { OptionKey, Settings } from "../model/options.js";
import { isQuestion } from "../model/settings.js";
import type { CenterState } from "../problems/covering/radius.js";
import type { SearchState } from "../problems/uncapacitated/dualoc/search.js";
import type { ProblemContext } from "../problems/uncapacitated/nodes/tree-problem.js";
import type { Parts } from "../runtime/scheduler.js";
import type { Steps } from "../runtime/steps.js";
import type { TreeState } from "../tree/state.js";

/** What to compute for each instance. */
export interface Request {
  settings: Settings;
  start?: WarmStart;
  /** The options that the call gave, and a warning for each that has no effect. */
  given?: OptionKey[];
  warnings?: string[];
  /** Leave the long lists out of the result. */
  summaryOnly?: boolean;
  /** The small way has been tried, and has given up. */
  skipsSmallWay?: boolean;
  /** Run only the chains first, first + stride and so on, and end with a checkpoint in place of a result. */
  share?: { first: number; stride: number };
  /** Search a tree only this long, and end with a checkpoint and perhaps the lines of a proof. */
  slice?: { seconds: number; withProof: boolean };
}

/** A job between its parts, as plain data. */
export interface SavedJob {
  search?: SearchState;
  tree?: TreeState;
  center?: CenterState;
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

/** Whether a job of these settings can have more than one part. */
export function isDivisible({ method, search }: Settings): boolean {
  return isQuestion(method) || search !== undefined;
}

export type JobContext = Request & ProblemContext & { startPlan?: number[] };
