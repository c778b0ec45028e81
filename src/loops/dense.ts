// Whole passes over the rows of a matrix, `width` cells to a row. None of them needs a sorted row.

import {
  ALL_WHOLE,
  chargeRow,
  type Doubles,
  type f64,
  type Integers,
  type i32,
  leastSum,
  lesser,
  maskBelow,
  payRow,
  payRowWatching,
  scanValues,
  weighRow,
} from "./portable.js";

/**
 * The single pass of DUALOC: each client in turn rises to min_u (c_vu + slack_u), and is charged to the slacks.
 * Returns Σ z_v, which is Infinity if some client has no facility.
 */
export function passInOrder(
  cells: Doubles,
  width: i32,
  order: Integers,
  count: i32,
  opening: Doubles,
  slack: Doubles,
  z: Doubles,
): f64 {
  for (let u = 0; u < width; u++) slack[u] = opening[u];
  let sum: f64 = 0;
  for (let step = 0; step < count; step++) {
    const v = order[step];
    // Adding 0 turns −0 into 0, of which the builds may have picked either.
    const level = leastSum(cells, v * width, slack, width) + 0;
    if (level === Infinity) return level;
    chargeRow(cells, v * width, width, level, slack);
    z[v] = level;
    sum += level;
  }
  return sum;
}

/** Whole numbers add up exactly below 2⁵³. This leaves room for the sums of a small instance. */
const EXACT_BELOW: f64 = 4294967296;
const EPSILON: f64 = 2.220446049250313e-16;

/** Sums the loads of z afresh, with their errors. Where the costs `areWhole`, and all else is whole and small, there are none. */
export function sumDenseLoads(
  cells: Doubles,
  width: i32,
  count: i32,
  z: Doubles,
  load: Doubles,
  error: Doubles,
  areWhole: i32,
): void {
  for (let u = 0; u < width; u++) {
    load[u] = 0;
    error[u] = 0;
  }
  if (areWhole && scanValues(z, count, EXACT_BELOW) === ALL_WHOLE) {
    for (let v = 0; v < count; v++) payRow(cells, v * width, width, z[v], load);
    // A load only grows, so one that ends small has been small, and exact, all along.
    if (scanValues(load, width, EXACT_BELOW) === ALL_WHOLE) return;
    for (let u = 0; u < width; u++) load[u] = 0;
  }
  for (let v = 0; v < count; v++) payRowWatching(cells, v * width, width, z[v], load, error);
}

/** The same in a third of the time, with the greatest errors that sums of `count` shares can have. */
export function sumDenseLoadsRoughly(
  cells: Doubles,
  width: i32,
  count: i32,
  z: Doubles,
  load: Doubles,
  error: Doubles,
): void {
  for (let u = 0; u < width; u++) load[u] = 0;
  for (let v = 0; v < count; v++) payRow(cells, v * width, width, z[v], load);
  for (let u = 0; u < width; u++) error[u] = load[u] * (count + 2) * EPSILON;
}

/** least[v] ← min_u (c_vu + added_u). Returns the sum of those. */
export function sumRowMinima(cells: Doubles, width: i32, count: i32, added: Doubles, least: Doubles): f64 {
  let sum: f64 = 0;
  for (let v = 0; v < count; v++) {
    least[v] = leastSum(cells, v * width, added, width) + 0;
    sum += least[v];
  }
  return sum;
}

/** Each client's cheapest of the listed facilities, the first of equals, and its cost there. Returns the sum of those. */
export function serveFromListed(
  cells: Doubles,
  width: i32,
  count: i32,
  listed: Integers,
  length: i32,
  least: Doubles,
  best: Integers,
): f64 {
  let sum: f64 = 0;
  for (let v = 0; v < count; v++) {
    let cost: f64 = Infinity;
    let chosen = 0;
    for (let i = 0; i < length; i++) {
      const other = cells[v * width + listed[i]];
      chosen += (listed[i] - chosen) & maskBelow(other, cost);
      cost = lesser(cost, other);
    }
    least[v] = cost;
    best[v] = chosen;
    sum += cost;
  }
  return sum;
}

/** Each row times its demand, and then times the rate. A forbidden pair stays so, and an overflow becomes NaN. */
export function weighRows(cells: Doubles, width: i32, count: i32, demands: Doubles, rate: f64): void {
  for (let v = 0; v < count; v++) weighRow(cells, v * width, width, demands[v], rate);
}

/** What the values are: ALL_WHOLE, SOME_FRACTION or SOME_FAULT. A fault is neither within ±`most` nor Infinity. */
export function kindOfValues(values: Doubles, count: i32, most: f64): i32 {
  return scanValues(values, count, most);
}
