// The vector loops of an ordering search, in AssemblyScript. simd-pass.ts and screen.ts lay out their memory.
// Every `usize` is a byte address, and the slacks stand at 0.

@external("host", "raiseBeyondHead")
declare function raiseBeyondHead(v: i32): f64;

/** A head is a run of blocks: four costs, then the addresses of their slacks. It is padded, and ended, with Infinity. */
const BLOCK_BYTES = 48;
const SLACKS = 32;
/** A client's record: its ceiling, the least cost that its head lacks, and its head's address. */
const RECORD_BYTES = 24;
const LIMIT = 8;
const HEAD = 16;

/** The two slacks whose addresses stand here. */
@inline
function slacksAt(addresses: usize): v128 {
  return v128.load_lane<f64>(load<u32>(addresses, 4), v128.load_zero<f64>(load<u32>(addresses)), 1);
}

/** The least c_vu + slack_u of a block, in both lanes. */
@inline
function leastTerm(block: usize): v128 {
  const pair = f64x2.pmin(
    f64x2.add(v128.load(block), slacksAt(block + SLACKS)),
    f64x2.add(v128.load(block, 16), slacksAt(block + SLACKS + 8)),
  );
  return f64x2.pmin(pair, v128.shuffle<f64>(pair, pair, 1, 0));
}

/** slack_u = max(0, slack_u − max(0, level − c_vu)), for two entries. */
@inline
function chargePair(costs: usize, addresses: usize, levels: v128): void {
  const one = load<u32>(addresses);
  const other = load<u32>(addresses, 4);
  const shares = f64x2.sub(levels, f64x2.pmin(levels, v128.load(costs)));
  const slacks = f64x2.pmax(f64x2.sub(slacksAt(addresses), shares), f64x2.splat(0));
  v128.store_lane<f64>(one, slacks, 0);
  v128.store_lane<f64>(other, slacks, 1);
}

/**
 * Whole blocks are taken without a branch, since an entry beyond the client's level neither lowers the minimum nor is
 * charged. Mispredicted branches are most of what the same walk costs in JavaScript.
 */
@inline
function raise(v: i32, record: usize): f64 {
  const head: usize = load<u32>(record, HEAD);
  let levels = v128.load_splat<f64>(record);
  let end = head;
  do {
    levels = f64x2.pmin(levels, leastTerm(end));
    end += BLOCK_BYTES;
  } while (load<f64>(end) < f64x2.extract_lane(levels, 0));
  const level = f64x2.extract_lane(levels, 0);
  if (level > load<f64>(record, LIMIT)) return raiseBeyondHead(v);
  let block = head;
  do {
    chargePair(block, block + SLACKS, levels);
    chargePair(block + 16, block + SLACKS + 8, levels);
    block += BLOCK_BYTES;
  } while (block < end);
  return level;
}

/** Raises the clients in this order, which any client must follow. Fills z, and returns its sum. */
export function pass(order: usize, clients: i32, records: usize, z: usize): f64 {
  let sum: f64 = 0;
  for (let step = order, end = order + 4 * clients; step < end; step += 4) {
    // Touch the start of the next head, so that it is in the cache by its turn.
    const next = load<u32>(records + RECORD_BYTES * load<i32>(step, 4), HEAD);
    load<u32>(next);
    load<u32>(next, 64);
    load<u32>(next, 128);
    load<u32>(next, 192);
    const v = load<i32>(step);
    const level = raise(v, records + RECORD_BYTES * v);
    store<f64>(z + 8 * v, level);
    sum += level;
  }
  return sum;
}

/** An entry of the screen's list: where the client's costs lie in a tile, its level, and its excess over the usual. */
const RISER_BYTES = 12;
const LEVEL = 4;
const EXCESS = 8;

/**
 * Lists the clients whose level is above their usual one, and returns their count. A level is in units above the client's
 * cheapest cost: z_v rounded up, and one more for rounding. It is listed in both halves of a word.
 */
export function listRisers(z: usize, cheapest: usize, clients: i32, unitsPerCost: f64, usual: usize, list: usize): i32 {
  let count = 0;
  for (let v = 0; v < clients; v++) {
    const units = unitsPerCost * (load<f64>(z + 8 * v) - load<f64>(cheapest + 8 * v));
    // Adding 2⁵² leaves the nearest whole number in the low bits.
    const level = i32(reinterpret<i64>(units + 4503599627370496.0)) + 2;
    const excess = level - load<u16>(usual + 2 * v);
    const entry = list + RISER_BYTES * count;
    store<i32>(entry, 64 * v);
    store<i32>(entry, 0x10001 * level, LEVEL);
    store<i32>(entry, 0x10001 * excess, EXCESS);
    count += i32(excess > 0);
  }
  return count;
}

/** Adds what a client pays to eight facilities, beyond what it does at its usual level. */
@inline
function pay(loads: v128, level: v128, excess: v128, costs: v128): v128 {
  return i16x8.add_sat_u(loads, i16x8.min_u(i16x8.sub_sat_u(level, costs), excess));
}

/**
 * In 16-bit units: sums the loads of a tile of 32 facilities, whose costs lie client after client, from their usual loads
 * and the listed clients. Returns whether all stay below their alarms.
 */
export function sumTile(costs: usize, list: usize, count: i32, usualLoads: usize, loads: usize, alarms: usize): bool {
  let first = v128.load(usualLoads);
  let second = v128.load(usualLoads, 16);
  let third = v128.load(usualLoads, 32);
  let fourth = v128.load(usualLoads, 48);
  for (let entry = list, end = list + RISER_BYTES * count; entry < end; entry += RISER_BYTES) {
    const row = costs + load<u32>(entry);
    const level = v128.load_splat<u32>(entry, LEVEL);
    const excess = v128.load_splat<u32>(entry, EXCESS);
    first = pay(first, level, excess, v128.load(row));
    second = pay(second, level, excess, v128.load(row, 16));
    third = pay(third, level, excess, v128.load(row, 32));
    fourth = pay(fourth, level, excess, v128.load(row, 48));
  }
  v128.store(loads, first);
  v128.store(loads, second, 16);
  v128.store(loads, third, 32);
  v128.store(loads, fourth, 48);
  let areBelow = true;
  for (let at: usize = 0; at < 64; at += 16) {
    areBelow = areBelow && i16x8.all_true(i16x8.lt_u(v128.load(loads + at), v128.load(alarms + at)));
  }
  return areBelow;
}
