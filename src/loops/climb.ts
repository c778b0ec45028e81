// The steps of `IndexAscent`.
import { type Doubles, type f64, type Integers, type i32, lesser, NONE } from "./portable.js";
import type { Rows } from "./rows.js";

/** Up to this index a step never strides, since the plain ascent solves many easy instances outright. */
const PLAIN_STEPS = 2;
const BEYOND_ANY_INDEX = 0x3fffffff;

/** The index of a client that has not been looked at, and of one that can rise no further. */
export const UNCOUNTED = -1;
export const BLOCKED = -2;

/** Places in `Climb.round`: the unblocked clients at its start, their least index, and how many are done and kept. */
export const CLIMBERS = 0;
const LEAST_INDEX = 1;
const DONE = 2;
export const KEPT = 3;

export interface Climb {
  z: Doubles;
  slack: Doubles;
  ceiling: Doubles;
  /** How many facilities each client reaches: those with c_vu ≤ z_v. */
  index: Integers;
  /** The unblocked clients, in the order that breaks ties. */
  unblocked: Integers;
  stride: i32;
  round: Integers;
  /** One number: the cells that may still be read. */
  cellsLeft: Doubles;
}

/**
 * Each round takes one step for every client of the least index. Indices only grow, so that needs no heap.
 * Returns the client whose row proved too short, to go on from; or NONE, when all are blocked or the work is spent.
 */
export function climbRounds(climb: Climb, rows: Rows): i32 {
  const { unblocked, index, round, cellsLeft } = climb;
  while (round[CLIMBERS] > 0 && cellsLeft[0] > 0) {
    const climbers = round[CLIMBERS];
    const leastIndex = round[LEAST_INDEX];
    let kept = round[KEPT];
    for (let done = round[DONE]; done < climbers; done++) {
      const v = unblocked[done];
      if (index[v] === leastIndex && !climbOnce(climb, rows, v)) {
        round[DONE] = done;
        round[KEPT] = kept;
        return v;
      }
      unblocked[kept] = v;
      kept += +(index[v] !== BLOCKED);
    }
    const cellsEach: f64 = 1 + leastIndex;
    cellsLeft[0] -= cellsEach * climbers;
    beginRound(climb, kept);
  }
  return NONE;
}

/** For so many clients at the start of `unblocked`. */
export function beginRound(climb: Climb, climbers: i32): void {
  const { unblocked, index, round } = climb;
  let least = BEYOND_ANY_INDEX;
  for (let i = 0; i < climbers; i++) if (index[unblocked[i]] < least) least = index[unblocked[i]];
  round[CLIMBERS] = climbers;
  round[LEAST_INDEX] = least;
  round[DONE] = 0;
  round[KEPT] = 0;
}

/** Raises client v to its next level, or as far as the slacks allow. Returns 0, with nothing changed, if its row is too short. */
function climbOnce(climb: Climb, rows: Rows, v: i32): i32 {
  const { z, slack, index } = climb;
  const { cost, facility } = rows;
  const from = z[v];
  const ceiling = climb.ceiling[v];
  const start = rows.first[v];
  if (from >= ceiling) return block(climb, v);
  if (rows.limit[v] <= from) return 0;
  if (index[v] === UNCOUNTED) return countReached(climb, rows, v, start);

  const reached = start + index[v];
  let room: f64 = Infinity;
  for (let k = start; k < reached; k++) room = lesser(room, slack[facility[k]]);
  if (room <= 0) return block(climb, v);
  const aim = index[v] > PLAIN_STEPS ? reached + climb.stride * (index[v] - PLAIN_STEPS) : reached;
  const target = lesser(cost[aim < rows.end[v] ? aim : rows.end[v]], ceiling);
  let level = lesser(from + room, target);
  for (let k = reached; cost[k] < level; k++) level = lesser(level, cost[k] + slack[facility[k]]);
  // Most clients are blocked before their target, so a row is sorted further only once its end is reached.
  if (level >= rows.limit[v] && rows.limit[v] < ceiling) return 0;

  const rise = level - from;
  for (let k = start; k < reached; k++) slack[facility[k]] -= rise;
  let next = reached;
  for (; cost[next] < level; next++) slack[facility[next]] -= level - cost[next];
  z[v] = level;
  return level < target || level >= ceiling ? block(climb, v) : countReached(climb, rows, v, next);
}

function block(climb: Climb, v: i32): i32 {
  climb.index[v] = BLOCKED;
  return 1;
}

/** The entries before position `from` are known to be reached. */
function countReached(climb: Climb, rows: Rows, v: i32, from: i32): i32 {
  const level = climb.z[v];
  let k = from;
  while (rows.cost[k] <= level) k++;
  climb.index[v] = k - rows.first[v];
  return 1;
}
