import type { WarmStart } from "../model/option-types.js";
import type { OptionKey, Settings } from "../model/options.js";
import { isQuestion } from "../model/questions.js";
import type { JobContext } from "../problems/job.js";

/** What to compute for each instance. */
export interface Request extends Pick<JobContext, "summaryOnly" | "chains"> {
  settings: Settings;
  start?: WarmStart;
  /** The options that the call gave, and a warning for each that has no effect. */
  given?: OptionKey[];
  warnings?: string[];

  /** The small way has been tried, and has given up. */
  skipsSmallWay?: boolean;

  /** Search a tree only this long, and end with a checkpoint and perhaps the lines of a proof. */
  slice?: { seconds: number; withProof: boolean };
}

/** Whether a job of these settings can have more than one part. */
export function isDivisible({ method, search }: Settings): boolean {
  return isQuestion(method) || search !== undefined;
}
