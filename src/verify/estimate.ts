// L(z) at a node of a proof, in floating point, less more than all that rounding can have added.

import type { InstanceData } from "../model/instance.js";
import { ANY_COUNT } from "./slacks.js";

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
  constructor(instance: InstanceData, z: Float64Array, state: Uint8Array, load: Float64Array) {
    const { openingCosts, unservedCosts, count = ANY_COUNT } = instance;
    // A sum of k terms errs by less than k·ε/2 of their size, and none here has more than clients + facilities.
    const unit = (z.length + state.length + 8) * Number.EPSILON;
    let [sum, size, open, free] = [0, 0, 0, 0];
    for (let v = 0; v < z.length; v++) {
      const price = unservedCosts ? Math.min(z[v], unservedCosts[v]) : z[v];
      sum += price;
      size += Math.abs(price);
    }
    const low = load;
    const choices = new Float64Array(count === ANY_COUNT ? 0 : state.length);
    let scale = 0;
    for (let u = 0; u < state.length; u++) {
      if (state[u] === FIXED_CLOSED) continue;
      const magnitude = Math.abs(openingCosts[u]) + load[u];
      low[u] = magnitude < Infinity ? openingCosts[u] - load[u] - unit * magnitude : -Infinity;
      const isTaken = state[u] === FIXED_OPEN || (count === ANY_COUNT && low[u] < 0);
      if (isTaken) sum += low[u];
      if (isTaken) size += Math.abs(low[u]);
      if (isTaken || count !== ANY_COUNT) scale += magnitude;
      if (state[u] === FIXED_OPEN) open++;
      else if (count !== ANY_COUNT) choices[free++] = low[u];
    }
    const [least, most] = [count.least - open, count.most - open];
    const sorted = choices.subarray(0, free).sort();
    let taken = 0;
    for (; taken < free && taken < most && (taken < least || sorted[taken] < 0); taken++) {
      sum += sorted[taken];
      size += Math.abs(sorted[taken]);
    }
    const value = sum - unit * size;
    this.value = most < 0 || free < least ? Infinity : Number.isFinite(value) ? value : -Infinity;
    this.doubt = 4 * unit * (size + scale);
    this.low = low;
    this.leaving = Math.max(taken < most ? 0 : -Infinity, sorted[taken - 1] ?? -Infinity);
    this.entering = Math.min(taken > least || count === ANY_COUNT ? 0 : Infinity, sorted[taken] ?? Infinity);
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
