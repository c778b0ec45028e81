// Driving a computation in slices, which keeps the event loop alive.

import { now } from "../jobs/clock.js";
import type { Steps } from "../model/steps.js";

/** Short, because a thread that has finished its part waits this long for the next. */
const SLICE_MS = 1;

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
    const pause = step.value ?? breathe();
    if (pause !== undefined) await pause;
    watch();
  }
}
