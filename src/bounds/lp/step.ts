// The inner loop of the soft ascent.
import type { Rows } from "../../costs/sorted-rows.js";

/** A client that stays on a cost level, with H this far from 1 on both sides of it, rests for so many sweeps. */
const FIRM_MARGIN = 0.02;
const RESTING_SWEEPS = 3;

/** See `SoftAscent`. A step changes the client's z and reach, and the pressures of the facilities below its top. */
export interface SweepState {
  z: Float64Array;
  reach: Int32Array;
  rest: Uint8Array;
  pressure: Float64Array;
  penalty: Float64Array;
  rho: number;
  tops: Float64Array;
  rows: Rows;
}

/**
 * One damped step towards H = 1 for each client from list position `from` to `to`. Returns the position of the first
 * client whose row proved too short, with that client untouched, or else `to`.
 */
export function stepClients(state: SweepState, clients: Int32Array, from: number, to: number): number {
  const { z, reach, rest, pressure, penalty, rho, tops } = state;
  const { first, limit, cost, facility } = state.rows;

  for (let i = from; i < to; i++) {
    const v = clients[i];
    if (rest[v] > 0) {
      rest[v]--;
      continue;
    }
    const start = first[v];
    const oldEnd = start + reach[v];
    const oldLevel = z[v];

    // H, and its slope in z_v.
    let height = 0;
    let slope = 0;
    let k = start;
    for (; k + 1 < oldEnd; k += 2) {
      const one = facility[k];
      const other = facility[k + 1];
      const oneSlope = penalty[one] * +(pressure[one] > 0);
      const otherSlope = penalty[other] * +(pressure[other] > 0);
      height += oneSlope * pressure[one] + otherSlope * pressure[other];
      slope += oneSlope + otherSlope;
    }
    if (k < oldEnd) {
      const lastSlope = penalty[facility[k]] * +(pressure[facility[k]] > 0);
      height += lastSlope * pressure[facility[k]];
      slope += lastSlope;
    }

    // Walk along the row until H crosses 1, either between two cost levels or by the jump at one.
    const oldHeight = height;
    let level = oldLevel;
    let end = oldEnd;
    if (height < 1) {
      const top = tops[v];
      for (slope += rho; ; end++) {
        const next = cost[end] < top ? cost[end] : top;
        const heightAtNext = height + slope * (next - level);
        if (heightAtNext >= 1) {
          level = Math.min(next, level + (1 - height) / slope);
          break;
        }
        level = next;
        if (next === top) break;
        const added = penalty[facility[end]] * +(pressure[facility[end]] > 0);
        height = heightAtNext + added * pressure[facility[end]];
        slope += added;
        if (height >= 1) break;
      }
      if (level > limit[v]) return i;
      for (k = oldEnd; k < end; k++) pressure[facility[k]] += level - cost[k];
    } else {
      for (; end > start; end--) {
        const next = cost[end - 1];
        const damped = slope > rho * 1e-9 ? slope : rho;
        const heightAtNext = height - damped * (level - next);
        if (heightAtNext <= 1) {
          level = Math.max(next, level - (height - 1) / damped);
          break;
        }
        level = next;
        const removed = penalty[facility[end - 1]] * +(pressure[facility[end - 1]] > 0);
        height = heightAtNext - removed * pressure[facility[end - 1]];
        slope -= removed;
        if (height <= 1) break;
      }
      for (k = end; k < oldEnd; k++) pressure[facility[k]] -= oldLevel - cost[k];
    }

    // The facilities reached both before and after take the whole step.
    reach[v] = end - start;
    if (level === oldLevel) {
      rest[v] = RESTING_SWEEPS * +(Math.abs(oldHeight - 1) > FIRM_MARGIN && Math.abs(height - 1) > FIRM_MARGIN);
      continue;
    }
    z[v] = level;
    const step = level - oldLevel;
    const kept = end < oldEnd ? end : oldEnd;
    for (k = start; k + 3 < kept; k += 4) {
      pressure[facility[k]] += step;
      pressure[facility[k + 1]] += step;
      pressure[facility[k + 2]] += step;
      pressure[facility[k + 3]] += step;
    }
    for (; k < kept; k++) pressure[facility[k]] += step;
  }
  return to;
}
