// The loops of the simplex method. `Simplex` explains their arrays.
import { addScaled, type Bytes, type Doubles, type Facilities, type f64, type Integers, type i32 } from "./portable.js";

/** A smaller entry of a column is taken for rounding. */
const LEAST_PIVOT = 1e-8;

/**
 * Of the clients from `from` to `to` that are not basic, the one that gains most by a unit of movement, or −1 if none
 * gains more than `gain[0]` in size. That receives the gain of a rise, which is negative if the client should fall.
 */
export function bestClient(
  from: i32,
  to: i32,
  isBasic: Bytes,
  z: Doubles,
  ceiling: Doubles,
  x: Doubles,
  gain: Doubles,
  first: Integers,
  cost: Doubles,
  facility: Facilities,
): i32 {
  let best = -1;
  let most = Math.abs(gain[0]);
  for (let v = from; v < to; v++) {
    if (isBasic[v]) continue;
    const level = z[v];
    let height: f64 = 0;
    let k = first[v];
    for (; cost[k] < level; k++) height += x[facility[k]];
    const below = height;
    for (; cost[k] === level; k++) height += x[facility[k]];
    const falls = below - 1 > most;
    if (!falls && (1 - height <= most || level >= ceiling[v])) continue;
    best = v;
    gain[0] = 1 - (falls ? below : height);
    most = Math.abs(gain[0]);
  }
  return best;
}

/** Adds to `column` the inverse's columns for the row entries from `from` to `to`. */
export function addColumns(
  column: Doubles,
  inverse: Doubles,
  size: i32,
  slotOf: Integers,
  facility: Facilities,
  from: i32,
  to: i32,
): void {
  for (let k = from; k < to; k++) {
    const slot = slotOf[facility[k]];
    if (slot >= 0) addScaled(column, 0, inverse, slot * size, size, 1);
  }
}

/**
 * Moves the basic variables by −`sign` · `column` for each unit of a step, as far as their rooms allow and at most by
 * `step[0]`, which receives the step. Returns the position of the one that stopped it, or −1.
 */
export function moveBasics(column: Doubles, size: i32, sign: f64, below: Doubles, above: Doubles, step: Doubles): i32 {
  let stopper = -1;
  let length = step[0];
  for (let i = 0; i < size; i++) {
    const fall = sign * column[i];
    if (!(fall * length >= below[i] || -fall * length >= above[i]) || Math.abs(fall) < LEAST_PIVOT) continue;
    const room = fall > 0 ? below[i] : above[i];
    const allowed = room > 0 ? room / Math.abs(fall) : 0;
    // Among ties, the largest entry spoils the inverse least.
    if (allowed > length || (allowed === length && (stopper < 0 || Math.abs(fall) <= Math.abs(column[stopper]))))
      continue;
    stopper = i;
    length = allowed;
  }
  step[0] = length;
  addScaled(below, 0, column, 0, size, -sign * length);
  addScaled(above, 0, column, 0, size, sign * length);
  return stopper;
}

/** Gives this position of the basis to the variable of that column and gain. Returns how many columns changed. */
export function exchange(
  position: i32,
  column: Doubles,
  gain: f64,
  inverse: Doubles,
  size: i32,
  x: Doubles,
  facilities: Integers,
  count: i32,
): i32 {
  const scale = 1 / column[position];
  let changed = 0;
  for (let slot = 0; slot < count; slot++) {
    const entry = slot * size + position;
    const factor = scale * inverse[entry];
    if (factor === 0) continue;
    addScaled(inverse, slot * size, column, 0, size, -factor);
    inverse[entry] = factor;
    x[facilities[slot]] += gain * factor;
    changed++;
  }
  return changed;
}
