// L(z) at a node of a proof, in floating point, less more than all that rounding can have added.

import type { InstanceData } from "../model/instance.js";
import { type Fixed, ruleLeft, takeSlacks } from "./count.js";
import type { Fees } from "./fees.js";

export const UNFIXED = 0;
export const FIXED_OPEN = 1;
export const FIXED_CLOSED = 2;

export class Estimate {
  /** Never above L(z). */
  readonly value: number;
  /** L(z) is less than this above it. */
  readonly doubt: number;
  /** Each slack, or a little less. */
  private readonly low: Float64Array;
  /** What gives way to one more facility that is forced in, and what stands in for one that is forced out. */
  private readonly leaving: number;
  private readonly entering: number;

  /** Overwrites the loads. */
  constructor(instance: InstanceData, z: Float64Array, state: Uint8Array, load: Float64Array, fees: Fees) {
    const { unservedCosts, rule } = instance;
    const openingCosts = fees.low;
    const refund = rule?.limits ? fees.owed.times(-1).roundedDown() : 0;
    // A sum of k terms errs by less than k·ε/2 of their size, and none here has more than clients + facilities.
    const unit = (z.length + state.length + 8) * Number.EPSILON;
    let [sum, size, open, free] = [refund, Math.abs(refund), 0, 0];
    for (let v = 0; v < z.length; v++) {
      const price = unservedCosts ? Math.min(z[v], unservedCosts[v]) : z[v];
      sum += price;
      size += Math.abs(price);
    }
    const low = load;
    const choices = new Float64Array(rule ? state.length : 0);
    let scale = 0;
    for (let u = 0; u < state.length; u++) {
      if (state[u] === FIXED_CLOSED) continue;
      const magnitude = Math.abs(openingCosts[u]) + load[u];
      low[u] = magnitude < Infinity ? openingCosts[u] - load[u] - unit * magnitude : -Infinity;
      const isTaken = state[u] === FIXED_OPEN || (!rule && low[u] < 0);
      if (isTaken) sum += low[u];
      if (isTaken) size += Math.abs(low[u]);
      if (isTaken || rule) scale += magnitude;
      if (state[u] === FIXED_OPEN) open++;
      else if (rule) choices[free++] = low[u];
    }
    const { taken, leaving, entering } = takeSlacks(choices.subarray(0, free), ruleLeft(instance, open));
    for (const slack of taken ?? []) {
      sum += slack;
      size += Math.abs(slack);
    }
    const value = sum - unit * size;
    this.value = taken === undefined ? Infinity : Number.isFinite(value) ? value : -Infinity;
    this.doubt = 4 * unit * (size + scale);
    this.low = low;
    this.leaving = leaving;
    this.entering = rule ? entering : 0;
  }

  /** Never above L(z) with this free facility fixed too. */
  withFixed(u: number, side: number): number {
    const rise = side === FIXED_OPEN ? this.low[u] - this.leaving : this.entering - this.low[u];
    if (!(rise > 0) || !Number.isFinite(this.value)) return this.value;
    // Nothing can give way, or nothing can stand in: the count cannot be met.
    if (side === FIXED_OPEN ? this.leaving === -Infinity : this.entering === Infinity) return Infinity;
    return rise < Infinity ? this.value + rise - 4 * Number.EPSILON * (Math.abs(this.value) + rise) : this.value;
  }
}

/** That a client is served by a facility alone (FIXED_OPEN), or not by it (FIXED_CLOSED). */
export type FixedPair = readonly [client: number, facility: number, side: number];

export function stateOf({ facilities }: InstanceData, fixed: Fixed): Uint8Array {
  const state = new Uint8Array(facilities);
  for (const u of fixed.open) state[u] = FIXED_OPEN;
  for (const u of fixed.closed) state[u] = FIXED_CLOSED;
  return state;
}
