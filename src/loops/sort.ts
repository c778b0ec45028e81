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
  MOST_RANKED,
  nearWhole,
  rankKeys,
} from "./portable.js";
import type { Rows } from "./rows.js";

/** Insertion moves allowed per entry before the costs count as too clustered for a rough sort. */
const MOVES_PER_ENTRY = 12;
/** A key has the cost in 22 bits, and below them the entry's place, which breaks ties. */
const KEY_STEPS = 4_000_000;
const PLACE_BITS = 7;
/** Sorting needs so many places in `buckets`, beyond two for each entry. */
export const SPARE_BUCKETS = 16;
/** A threshold is the fourth least of a sample, which misses the wanted count by about half. */
const SAMPLE_RANK = 4;
/** A first look at such a row would save nothing. */
const SHORT_ROW = 32;

/** A matrix, the facilities that count, and room for what is picked from one row. */
export interface Picking {
  cells: Doubles;
  width: i32;
  members: Integers;
  memberCount: i32;
  facility: Integers;
  cost: Doubles;
  buckets: Integers;
}

/** See `Finder.estimate`. */
export function estimateInRow(picking: Picking, v: i32, floor: f64, wanted: i32, ceiling: f64): f64 {
  const { cells, width, members, memberCount } = picking;
  if (2 * wanted >= memberCount) return ceiling;
  const stride = ((wanted + SAMPLE_RANK - 1) / SAMPLE_RANK) | 0;
  return lesser(ceiling, fourthOfSample(cells, v * width, members, memberCount, stride, floor));
}

/** Picks the facilities whose cost lies in [floor, threshold), and returns their count. */
export function selectInRow(picking: Picking, v: i32, floor: f64, threshold: f64): i32 {
  const { cells, width, members, memberCount, facility, cost } = picking;
  const row = v * width;
  const looksFirst = memberCount === width && width > SHORT_ROW;
  const count = looksFirst ? listBelow(cells, row, width, threshold, facility) : memberCount;
  const listed = looksFirst ? facility : members;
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
 * Gives each empty row about `wanted` entries, one row after another from position `at`.
 * Returns the first client for which there was no room, or whose costs are too clustered, or else `to`.
 */
export function beginRows(
  picking: Picking,
  rows: Rows,
  from: i32,
  to: i32,
  wanted: i32,
  ceiling: Doubles,
  at: i32,
  capacity: i32,
): i32 {
  const { cost, facility } = rows;
  let place = at;
  for (let v = from; v < to; v++) {
    const limit = estimateInRow(picking, v, -Infinity, wanted, ceiling[v]);
    const count = selectInRow(picking, v, -Infinity, limit);
    if (place + count >= capacity) return v;
    if (!sortPicked(picking.cost, picking.facility, count, picking.buckets, cost, facility, place)) return v;
    rows.first[v] = place;
    place += count;
    rows.end[v] = place;
    rows.limit[v] = limit;
    cost[place++] = Infinity;
  }
  return to;
}

/** Fills every row as far as its limit, from a known `order`: each client's facilities, the cheapest first. */
export function rowsInOrder(cells: Doubles, width: i32, count: i32, order: Integers, limits: Doubles, rows: Rows): i32 {
  const { cost, facility } = rows;
  let place = 1;
  for (let v = 0; v < count; v++) {
    const row = v * width;
    const limit = limits[v];
    rows.first[v] = place;
    for (let i = row; i < row + width && cells[row + order[i]] < limit; i++, place++) {
      cost[place] = cells[row + order[i]];
      facility[place] = order[i];
    }
    rows.end[v] = place;
    rows.limit[v] = limit;
    cost[place++] = Infinity;
  }
  return place;
}

/** The fourth least cost above `floor` among every `stride`-th of the listed facilities. */
function fourthOfSample(cells: Doubles, row: i32, listed: Integers, count: i32, stride: i32, floor: f64): f64 {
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

/**
 * Writes picked entries in order of cost from position `at`, in linear expected time. Ties keep their order.
 * Gives up, with 0, rather than take quadratic time.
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
  }
  const perUnit = (count <= MOST_RANKED ? KEY_STEPS : count - 1) / (greatest - least);
  const scale = perUnit < Infinity ? perUnit : 0;
  if (count <= MOST_RANKED) {
    for (let i = 0; i < count; i++) buckets[i] = (nearWhole((values[i] - least) * scale) << PLACE_BITS) | i;
    rankKeys(buckets, count, count);
  } else {
    rankByBuckets(values, count, least, scale, buckets);
  }
  for (let i = 0; i < count; i++) {
    const place = at + buckets[count + i];
    cost[place] = values[i];
    facility[place] = owners[i];
  }
  return finishByInsertion(cost, facility, at, at + count);
}

/** Like `rankKeys`, but only roughly: a counting sort into as many equal-width buckets as there are entries. */
function rankByBuckets(values: Doubles, count: i32, least: f64, scale: f64, buckets: Integers): void {
  for (let i = 0; i < count; i++) buckets[i] = 0;
  for (let i = 0; i < count; i++) {
    const bucket = nearWhole((values[i] - least) * scale);
    buckets[count + i] = bucket;
    buckets[bucket]++;
  }
  for (let i = 0, sum = 0; i < count; i++) {
    const size = buckets[i];
    buckets[i] = sum;
    sum += size;
  }
  for (let i = count; i < 2 * count; i++) {
    const bucket = buckets[i];
    buckets[i] = buckets[bucket];
    buckets[bucket]++;
  }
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
