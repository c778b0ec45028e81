// From a row of a matrix to a stretch of a sorted row: where to cut it, what lies there, and in which order.
import {
  aboveOrInfinite,
  type Doubles,
  type Facilities,
  type f64,
  greater,
  type Integers,
  type i32,
  lesser,
  listFourBelow,
  nearWhole,
} from "./portable.js";

/** Insertion moves allowed per entry before the costs count as too clustered for buckets. */
const MOVES_PER_ENTRY = 12;

/** The fourth least cost above `floor` among every `stride`-th of the listed facilities. */
export function fourthOfSample(cells: Doubles, row: i32, listed: Integers, count: i32, stride: i32, floor: f64): f64 {
  let first: f64 = Infinity;
  let second: f64 = Infinity;
  let third: f64 = Infinity;
  let fourth: f64 = Infinity;
  for (let i = 0; i < count; i += stride) {
    const cost = aboveOrInfinite(cells[row + listed[i]], floor);
    fourth = lesser(fourth, greater(third, cost));
    third = lesser(third, greater(second, cost));
    second = lesser(second, greater(first, cost));
    first = lesser(first, cost);
  }
  return fourth;
}

/** A quick first look at a whole row. It may list up to three facilities too many. */
export function listBelow(cells: Doubles, row: i32, width: i32, threshold: f64, listed: Integers): i32 {
  let count = 0;
  let u = 0;
  for (; u + 3 < width; u += 4) count = listFourBelow(cells, row, u, threshold, listed, count);
  for (; u < width; u++) listed[count++] = u;
  return count;
}

/** Picks those of the listed facilities whose cost lies in [floor, threshold). `facility` may be the list itself. */
export function pickBetween(
  cells: Doubles,
  row: i32,
  listed: Integers,
  count: i32,
  floor: f64,
  threshold: f64,
  facility: Integers,
  cost: Doubles,
): i32 {
  let picked = 0;
  for (let i = 0; i < count; i++) {
    const u = listed[i];
    const value = cells[row + u];
    facility[picked] = u;
    cost[picked] = value;
    picked += +(value >= floor) & +(value < threshold);
  }
  return picked;
}

/**
 * Writes picked entries in order of cost from position `at`, in linear expected time. Ties keep their order.
 * Gives up, with 0, rather than take quadratic time. `buckets` needs two more places than there are entries.
 */
export function sortPicked(
  values: Doubles,
  owners: Integers,
  count: i32,
  buckets: Integers,
  cost: Doubles,
  facility: Facilities,
  at: i32,
): i32 {
  let least: f64 = Infinity;
  let greatest: f64 = -Infinity;
  for (let i = 0; i < count; i++) {
    least = lesser(least, values[i]);
    greatest = greater(greatest, values[i]);
    buckets[i + 1] = 0;
  }
  // A counting sort into as many equal-width buckets as there are entries leaves them nearly sorted.
  const perUnit = (count - 1) / (greatest - least);
  const scale = perUnit < Infinity ? perUnit : 0;
  buckets[0] = at;
  for (let i = 0; i < count; i++) buckets[nearWhole((values[i] - least) * scale) + 1]++;
  for (let i = 1, sum = at; i < count; i++) {
    sum += buckets[i];
    buckets[i] = sum;
  }
  for (let i = 0; i < count; i++) {
    const bucket = nearWhole((values[i] - least) * scale);
    const place = buckets[bucket];
    buckets[bucket] = place + 1;
    cost[place] = values[i];
    facility[place] = owners[i];
  }
  return finishByInsertion(cost, facility, at, at + count);
}

function finishByInsertion(cost: Doubles, facility: Facilities, from: i32, to: i32): i32 {
  let movesLeft = MOVES_PER_ENTRY * (to - from) + 256;
  for (let next = from + 1; next < to; next++) {
    const value = cost[next];
    if (value >= cost[next - 1]) continue;
    const u = facility[next];
    let place = next;
    for (; place > from && cost[place - 1] > value; place--) {
      cost[place] = cost[place - 1];
      facility[place] = facility[place - 1];
    }
    cost[place] = value;
    facility[place] = u;
    movesLeft -= next - place;
    if (movesLeft < 0) return 0;
  }
  return 1;
}
