// portable.ts for AssemblyScript. An array is the address of its first element, and no index is checked.

const NONE = -1;

@unmanaged
class Doubles {
  @inline @operator("[]")
  get(i: i32): f64 {
    return load<f64>(changetype<usize>(this) + (i << 3));
  }
  @inline @operator("[]=")
  set(i: i32, value: f64): void {
    store<f64>(changetype<usize>(this) + (i << 3), value);
  }
}

@unmanaged
class Integers {
  @inline @operator("[]")
  get(i: i32): i32 {
    return load<i32>(changetype<usize>(this) + (i << 2));
  }
  @inline @operator("[]=")
  set(i: i32, value: i32): void {
    store<i32>(changetype<usize>(this) + (i << 2), value);
  }
}

@unmanaged
class Facilities {
  @inline @operator("[]")
  get(i: i32): i32 {
    return load<u16>(changetype<usize>(this) + (i << 1));
  }
  @inline @operator("[]=")
  set(i: i32, value: i32): void {
    store<u16>(changetype<usize>(this) + (i << 1), value);
  }
}

@unmanaged
class Bytes {
  @inline @operator("[]")
  get(i: i32): i32 {
    return load<u8>(changetype<usize>(this) + (i << 0));
  }
  @inline @operator("[]=")
  set(i: i32, value: i32): void {
    store<u8>(changetype<usize>(this) + (i << 0), value);
  }
}

@inline
function maskBelow(one: f64, other: f64): i32 {
  return -i32(one < other);
}

// Only vector instructions make these choices without a branch.
@inline
function wherePositive(test: f64, value: f64): f64 {
  return f64x2.extract_lane(v128.and(f64x2.splat(value), f64x2.gt(f64x2.splat(test), f64x2.splat(0))), 0);
}

@inline
function aboveOrInfinite(value: f64, floor: f64): f64 {
  const values = f64x2.splat(value);
  return f64x2.extract_lane(v128.bitselect(values, f64x2.splat(Infinity), f64x2.gt(values, f64x2.splat(floor))), 0);
}

@inline
function lesser(one: f64, other: f64): f64 {
  return f64x2.extract_lane(f64x2.pmin(f64x2.splat(one), f64x2.splat(other)), 0);
}

@inline
function greater(one: f64, other: f64): f64 {
  return f64x2.extract_lane(f64x2.pmax(f64x2.splat(one), f64x2.splat(other)), 0);
}

@inline
function addScaled(target: Doubles, to: i32, source: Doubles, from: i32, count: i32, factor: f64): void {
  const factors = f64x2.splat(factor);
  let read = changetype<usize>(source) + (from << 3);
  let written = changetype<usize>(target) + (to << 3);
  for (const end = written + (count << 3); written < end; written += 32, read += 32) {
    v128.store(written, f64x2.add(v128.load(written), f64x2.mul(factors, v128.load(read))));
    v128.store(written, f64x2.add(v128.load(written, 16), f64x2.mul(factors, v128.load(read, 16))), 16);
  }
}

// Adding 2⁵² leaves the rounded value in the low bits, without the range checks of a conversion.
@inline
function nearWhole(value: f64): i32 {
  return i32(reinterpret<i64>(value + 4503599627370496.0));
}

// Memory begins with a table: for each set of four lanes, their numbers one after another.
for (let lanes = 0; lanes < 16; lanes++) {
  for (let lane = 0, place = 0; lane < 4; lane++) if ((lanes >> lane) & 1) store<i32>(16 * lanes + 4 * place++, lane);
}

@inline
function pairAt(values: Doubles, i: i32): v128 {
  return v128.load(changetype<usize>(values) + (i << 3));
}

@inline
function listFourBelow(cells: Doubles, row: i32, u: i32, threshold: f64, listed: Integers, count: i32): i32 {
  const one = f64x2.lt(pairAt(cells, row + u), f64x2.splat(threshold));
  const other = f64x2.lt(pairAt(cells, row + u + 2), f64x2.splat(threshold));
  const lanes = i32x4.bitmask(v128.shuffle<i32>(one, other, 0, 2, 4, 6));
  v128.store(changetype<usize>(listed) + (count << 2), i32x4.add(v128.load(16 * lanes), i32x4.splat(u)));
  return count + popcnt(lanes);
}

@inline
function sumsAt(cells: Doubles, row: i32, added: Doubles, u: i32): v128 {
  return f64x2.add(pairAt(cells, row + u), pairAt(added, u));
}

function leastSum(cells: Doubles, row: i32, added: Doubles, width: i32): f64 {
  let pair = f64x2.splat(Infinity);
  let u = 0;
  for (; u + 3 < width; u += 4) {
    pair = f64x2.pmin(pair, f64x2.pmin(sumsAt(cells, row, added, u), sumsAt(cells, row, added, u + 2)));
  }
  let least = lesser(f64x2.extract_lane(pair, 0), f64x2.extract_lane(pair, 1));
  for (; u < width; u++) least = lesser(least, cells[row + u] + added[u]);
  return least;
}

function findSum(cells: Doubles, row: i32, added: Doubles, from: i32, width: i32, sum: f64): i32 {
  const sums = f64x2.splat(sum);
  let u = from;
  for (; u + 3 < width; u += 4) {
    const one = f64x2.eq(sumsAt(cells, row, added, u), sums);
    const other = f64x2.eq(sumsAt(cells, row, added, u + 2), sums);
    const lanes = i32x4.bitmask(v128.shuffle<i32>(one, other, 0, 2, 4, 6));
    if (lanes) return u + ctz(lanes);
  }
  while (u < width && cells[row + u] + added[u] !== sum) u++;
  return u;
}

const MOST_RANKED = 112;

// Sixteen keys at a time. A comparison gives −1 where it holds.
function rankKeys(keys: Integers, count: i32, to: i32): void {
  const start = changetype<usize>(keys);
  const end = start + (count << 2);
  for (let block = start; block < end; block += 64) {
    const a = v128.load(block), b = v128.load(block, 16), c = v128.load(block, 32), d = v128.load(block, 48);
    let rankA = i32x4.splat(0), rankB = rankA, rankC = rankA, rankD = rankA;
    for (let other = start; other < end; other += 4) {
      const key = v128.load32_splat(other);
      rankA = i32x4.sub(rankA, i32x4.gt_s(a, key));
      rankB = i32x4.sub(rankB, i32x4.gt_s(b, key));
      rankC = i32x4.sub(rankC, i32x4.gt_s(c, key));
      rankD = i32x4.sub(rankD, i32x4.gt_s(d, key));
    }
    const ranks = block + (to << 2);
    v128.store(ranks, rankA);
    v128.store(ranks, rankB, 16);
    v128.store(ranks, rankC, 32);
    v128.store(ranks, rankD, 48);
  }
}

// The steps below take two cells at a time. An odd last one is taken twice, and stored once.
@inline
function lastAt(values: Doubles, i: i32): v128 {
  return v128.load64_splat(changetype<usize>(values) + (i << 3));
}

@inline
function setPair(values: Doubles, i: i32, pair: v128): void {
  v128.store(changetype<usize>(values) + (i << 3), pair);
}

@inline
function paidAt(levels: v128, costs: v128): v128 {
  return f64x2.sub(levels, f64x2.pmin(levels, costs));
}

@inline
function chargeRow(cells: Doubles, row: i32, width: i32, level: f64, slack: Doubles): void {
  const levels = f64x2.splat(level);
  let u = 0;
  for (; u + 1 < width; u += 2)
    setPair(slack, u, f64x2.pmax(f64x2.sub(pairAt(slack, u), paidAt(levels, pairAt(cells, row + u))), f64x2.splat(0)));
  if (u < width) slack[u] = greater(slack[u] - (level - lesser(level, cells[row + u])), 0);
}

@inline
function payRow(cells: Doubles, row: i32, width: i32, level: f64, load: Doubles): void {
  const levels = f64x2.splat(level);
  let u = 0;
  for (; u + 1 < width; u += 2) setPair(load, u, f64x2.add(pairAt(load, u), paidAt(levels, pairAt(cells, row + u))));
  if (u < width) load[u] += level - lesser(level, cells[row + u]);
}

@inline
function lostInSum(a: v128, b: v128, sum: v128): v128 {
  const fromB = f64x2.sub(sum, a);
  return f64x2.abs(f64x2.add(f64x2.sub(a, f64x2.sub(sum, fromB)), f64x2.sub(b, fromB)));
}

@inline
function lostInPaying(levels: v128, costs: v128, loads: v128): v128 {
  const shares = paidAt(levels, costs);
  const inShare = lostInSum(levels, f64x2.neg(f64x2.pmin(levels, costs)), shares);
  return f64x2.add(inShare, lostInSum(loads, shares, f64x2.add(loads, shares)));
}

@inline
function payRowWatching(cells: Doubles, row: i32, width: i32, level: f64, load: Doubles, error: Doubles): void {
  const levels = f64x2.splat(level);
  let u = 0;
  for (; u + 1 < width; u += 2)
    setPair(error, u, f64x2.add(pairAt(error, u), lostInPaying(levels, pairAt(cells, row + u), pairAt(load, u))));
  if (u < width) error[u] += f64x2.extract_lane(lostInPaying(levels, lastAt(cells, row + u), lastAt(load, u)), 0);
  payRow(cells, row, width, level, load);
}

@inline
function weighed(distances: v128, demand: f64, rate: f64): v128 {
  const costs = f64x2.mul(f64x2.mul(distances, f64x2.splat(demand)), f64x2.splat(rate));
  return v128.bitselect(distances, f64x2.sub(costs, f64x2.sub(costs, costs)), f64x2.eq(distances, f64x2.splat(Infinity)));
}

@inline
function weighRow(cells: Doubles, row: i32, width: i32, demand: f64, rate: f64): void {
  let k = row;
  for (; k + 1 < row + width; k += 2) setPair(cells, k, weighed(pairAt(cells, k), demand, rate));
  if (k < row + width) cells[k] = f64x2.extract_lane(weighed(lastAt(cells, k), demand, rate), 0);
}

const ALL_WHOLE = 0;
const SOME_FRACTION = 1;
const SOME_FAULT = 2;

function scanValues(values: Doubles, count: i32, most: f64): i32 {
  const limits = f64x2.splat(most);
  let within = i64x2.splat(-1);
  let whole = within;
  let i = 0;
  for (; i + 3 < count; i += 4) {
    const one = pairAt(values, i), other = pairAt(values, i + 2);
    within = v128.and(within, v128.and(f64x2.le(f64x2.abs(one), limits), f64x2.le(f64x2.abs(other), limits)));
    whole = v128.and(whole, v128.and(f64x2.eq(f64x2.floor(one), one), f64x2.eq(f64x2.floor(other), other)));
  }
  let kind = i64x2.all_true(whole) ? ALL_WHOLE : SOME_FRACTION;
  // Only a second look tells a forbidden pair from a fault.
  for (i = i64x2.all_true(within) ? i : 0; i < count; i++) {
    if (!(abs(values[i]) <= most) && values[i] != Infinity) return SOME_FAULT;
    if (floor(values[i]) != values[i]) kind = SOME_FRACTION;
  }
  return kind;
}
