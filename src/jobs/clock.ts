// The time, and driving a computation that pauses without a break.
import type { Steps } from "../model/steps.js";

const TIME_ORIGIN = performance.timeOrigin;

/** Milliseconds on a clock that all threads of the process share. */
export function now(): number {
  return TIME_ORIGIN + performance.now();
}

export function secondsSince(start: number): number {
  return Math.round((now() - start) * 1000) / 1e6;
}

/** Runs to the end, and calls `watch` at every pause. */
export function runSteps<Value>(steps: Steps<Value>, watch?: () => void): Value {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    watch?.();
  }
}
