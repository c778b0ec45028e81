/**
 * A computation that pauses often. Whoever drives it owns the clock, and may set `Control.stop` at a pause;
 * the computation then hurries to return the best that it has. It yields a promise only while it waits for helpers.
 */
export type Steps<Value> = Generator<Promise<void> | undefined, Value, void>;

/** Runs to the end, and calls `watch` at every pause. */
export function runSteps<Value>(steps: Steps<Value>, watch?: () => void): Value {
  for (;;) {
    const step = steps.next();
    if (step.done) return step.value;
    watch?.();
  }
}

/** Waits for a promise, as a computation that only an asynchronous driver can run. */
export function* awaited<Value>(promise: Promise<Value>): Steps<Value> {
  const values: Value[] = [];
  yield promise.then((value) => void values.push(value));
  return values[0];
}

/** Matrix cells to visit between pauses: enough to hide the cost of pausing. */
export const CELLS_PER_STEP = 100_000;

/** How many items of `cells` cells each to take between pauses. */
export function itemsPerStep(cells: number): number {
  return Math.ceil(CELLS_PER_STEP / cells);
}
