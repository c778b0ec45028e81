// Driving a computation that pauses: on this thread without a break, or in slices that keep the event loop alive.
import type { Steps } from "../model/steps.js";

/** Short, because a thread that has finished its part waits this long for the next. */
const SLICE_MS = 1;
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

let sliceEnd = 0;

/** A promise to await if this thread has computed for a whole slice, so that signals and messages get through. */
export function breathe(): Promise<void> | undefined {
  if (now() < sliceEnd) return undefined;
  return new Promise((resolve) =>
    setImmediate(() => {
      sliceEnd = now() + SLICE_MS;
      resolve();
    }),
  );
}

export async function runStepsInSlices<Value>(steps: Steps<Value>, watch: () => void): Promise<Value> {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    const pause = breathe();
    if (pause !== undefined) await pause;
    watch();
  }
}
