// Fractional plans for the bracket to try.
import { type Bytes, type Doubles, type f64, type i32, lesser } from "./portable.js";

/** A facility is tight if its slack is at most this share of its cost. */
export const TIGHT_SHARE = 1e-9;

/** x, scaled up to open one whole facility, and capped at 1. */
export function scaleTrial(x: Doubles, count: i32, trial: Doubles): void {
  let total: f64 = 0;
  for (let u = 0; u < count; u++) total += x[u];
  const scale: f64 = total > 1e-9 && total < 1 ? 1 / total : 1;
  for (let u = 0; u < count; u++) trial[u] = lesser(1, scale * x[u]);
}

/** x rounded. Returns whether that is near x and differs from `last`, which it then replaces. */
export function roundTrial(x: Doubles, count: i32, last: Bytes, trial: Doubles): i32 {
  let changes = 0;
  let total: f64 = 0;
  let distance: f64 = 0;
  for (let u = 0; u < count; u++) {
    const whole = +(x[u] > 0.5);
    trial[u] = whole;
    total += trial[u];
    distance += Math.abs(trial[u] - lesser(1, x[u]));
    changes += +(whole !== last[u]);
  }
  if (changes === 0 || distance > total) return 0;
  for (let u = 0; u < count; u++) last[u] = +(x[u] > 0.5);
  return 1;
}

export function openTight(load: Doubles, opening: Doubles, count: i32, trial: Doubles): void {
  for (let u = 0; u < count; u++) trial[u] = +(load[u] >= (1 - TIGHT_SHARE) * opening[u]);
}
