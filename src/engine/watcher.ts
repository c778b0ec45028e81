import { relativeGap } from "../bounds/rounding.js";
import { now } from "./clock.js";
import type { Run } from "./jobs/run.js";
import type { ProgressReport, Watching } from "./options.js";

export const PROGRESS_INTERVAL_MS = 100;

/** What to do whenever a run pauses: heed the clock and the signal, and report now and then. */
export function watcherOf(run: Run, { signal, onProgress }: Watching, extraOrderings?: () => number): () => void {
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
