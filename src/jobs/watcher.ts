import { now } from "../runtime/clock.js";
import type { Progress } from "../runtime/progress.js";
import { relativeGap } from "../runtime/rounding.js";
import type { Run } from "./run.js";

/** What `onProgress` is told of a running call. Its bound is a running figure, and only a result's bound is proved. */
export interface ProgressReport extends Progress {
  /** The time since the call began. */
  seconds: number;
  /** The gap between `bound` and `upperBound`. */
  gap?: number;
  /** In a batch or a stack, the instances found so far. */
  found?: number;
}

/** The options with which a caller follows a long call, or ends it. */
export interface Watching {
  /** Aborting ends the work early, with the best result so far. */
  signal?: AbortSignal;
  /** Called about ten times a second. */
  onProgress?: (progress: ProgressReport) => void;
}

export const PROGRESS_INTERVAL_MS = 100;

/** What to do whenever a run pauses: heed the clock and the signal, and report now and then. */
export function watcherOf(
  run: Pick<Run, "control" | "watchClock">,
  { signal, onProgress }: Watching,
  extraOrderings?: () => number,
): () => void {
  const started = onProgress === undefined ? 0 : now();
  let nextReport = started + PROGRESS_INTERVAL_MS;
  return (): void => {
    if (signal?.aborted) run.control.stop = "interrupt";
    run.watchClock();
    if (onProgress === undefined || now() < nextReport) return;
    nextReport = now() + PROGRESS_INTERVAL_MS;
    const report: ProgressReport = { ...run.control.progress, seconds: (now() - started) / 1000 };
    if (report.orderings !== undefined) report.orderings += extraOrderings?.() ?? 0;
    if (report.bound !== undefined && report.upperBound !== undefined)
      report.gap = relativeGap(report.bound, report.upperBound);
    onProgress(report);
  };
}
