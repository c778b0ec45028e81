// The nearest x that keeps to the opening rule. Each x_u is ρ_u × (pressure_u − its fee), kept within [0, 1], and the fees
// come from one price for the count and one for each limit. These are set in turn, each so that its own sum holds.

import type { OpeningRule } from "../../../model/count.js";
import type { LimitRows } from "../../../model/limit-rows.js";

/** Finding a price ends after so many steps, or this close. Stopping sooner leaves x too far from the count to be a plan. */
const MOST_STEPS = 100;
const CLOSE_ENOUGH = 1e-14;
/** A pass in which no sum misses its range by more than this share of its terms has found the prices. */
const SETTLED = 1e-12;

/** A weighted sum over some facilities. Without weights, each counts 1. */
interface Sum {
  sites: Int32Array;
  weights?: Float64Array;
}

export class RuleProjection {
  /** The count's price, the limits' prices, and what the latter charge each facility. */
  value = 0;
  readonly limitPrices: Float64Array;
  readonly fee: Float64Array;
  private readonly sums: Required<Sum>[] = [];
  /** Of the last `sumAt`: how fast it falls with the price, and the size of its terms. */
  private slope = 0;
  private size = 0;
  /** The greatest share by which a sum missed its range in this pass. */
  private miss = 0;

  /** A facility that takes no part must have a pressure far below 0. */
  constructor(
    limits: LimitRows | undefined,
    protected readonly pressure: Float64Array,
    protected readonly penalty: Float64Array,
  ) {
    this.limitPrices = new Float64Array(limits?.least.length ?? 0);
    this.fee = new Float64Array(limits ? pressure.length : 0);
    for (let k = 0; limits && k < this.limitPrices.length; k++) {
      const [from, to] = [limits.first[k], limits.first[k + 1]];
      this.sums.push({ sites: limits.site.subarray(from, to), weights: limits.weight.subarray(from, to) });
    }
  }

  /** What all the prices together add to a facility's opening cost. */
  feeOf(u: number): number {
    return this.fee.length > 0 ? this.value + this.fee[u] : this.value;
  }

  /** Goes on from the last prices, for at most so many passes. Returns whether they have settled. */
  project(facilities: Int32Array, { least, most, limits }: OpeningRule, passes: number): boolean {
    const { pressure, limitPrices, sums, fee } = this;
    const count = { sites: facilities };
    if (limits === undefined) {
      this.value = this.find(count, least, most, this.value, 0);
      return true;
    }
    this.miss = Infinity;
    this.charge(facilities, -1);
    for (let left = passes; left > 0 && this.miss > SETTLED; left--) {
      this.miss = 0;
      for (let k = 0; k < sums.length; k++) {
        const { sites, weights } = sums[k];
        const price = this.find(sums[k], limits.least[k], limits.most[k], limitPrices[k], limitPrices[k]);
        for (let i = 0; i < sites.length && price !== limitPrices[k]; i++) {
          fee[sites[i]] += (price - limitPrices[k]) * weights[i];
          pressure[sites[i]] -= (price - limitPrices[k]) * weights[i];
        }
        limitPrices[k] = price;
      }
      if (least === 0 && most >= facilities.length && this.value === 0) continue;
      const price = this.find(count, least, most, this.value, this.value);
      for (let i = 0; i < facilities.length; i++) pressure[facilities[i]] -= price - this.value;
      this.value = price;
    }
    this.charge(facilities, 1);
    return this.miss <= SETTLED;
  }

  private charge(facilities: Int32Array, sign: number): void {
    for (let i = 0; i < facilities.length; i++) this.pressure[facilities[i]] += sign * this.feeOf(facilities[i]);
  }

  /** The sum if its price were so much higher than the pressures have it. */
  private sumAt({ sites, weights }: Sum, rise: number): number {
    const { pressure, penalty } = this;
    let total = 0;
    let slope = 0;
    let size = 0;
    for (let i = 0; i < sites.length; i++) {
      const u = sites[i];
      const weight = weights ? weights[i] : 1;
      const share = penalty[u] * (pressure[u] - rise * weight);
      if (share <= 0) continue;
      const term = share < 1 ? weight * share : weight;
      total += term;
      size += Math.abs(term);
      if (share < 1) slope += penalty[u] * weight * weight;
    }
    this.slope = slope;
    this.size = size;
    return total;
  }

  /** The price beyond which the sum changes no more, on the side of this sign. */
  private farthest({ sites, weights }: Sum, sign: number, charged: number): number {
    const { pressure, penalty } = this;
    let far = 0;
    for (let i = 0; i < sites.length; i++) {
      const u = sites[i];
      const weight = weights ? weights[i] : 1;
      if (pressure[u] < NO_PRESSURE / 2) continue;
      far = Math.max(far, sign * (charged + (sign * weight > 0 ? pressure[u] : pressure[u] - 1 / penalty[u]) / weight));
    }
    return sign * far;
  }

  /**
   * 0 if that keeps the sum in its range, or else the price that meets the end passed: Newton's steps within a bracket.
   * The pressures have the price `charged` taken off already.
   */
  private find(sum: Sum, least: number, most: number, last: number, charged: number): number {
    const unpriced = this.sumAt(sum, -charged);
    if (unpriced >= least && unpriced <= most) {
      if (last !== 0) this.miss = Infinity;
      return 0;
    }
    const wanted = unpriced > most ? most : least;
    const far = this.farthest(sum, unpriced > most ? 1 : -1, charged);
    let [low, high] = [Math.min(0, far), Math.max(0, far)];
    let price = Math.min(high, Math.max(low, last));
    for (let step = 0; step < MOST_STEPS; step++) {
      const excess = this.sumAt(sum, price - charged) - wanted;
      const size = sum.weights ? Math.max(this.size, Math.abs(wanted)) : wanted;
      if (Math.abs(excess) <= CLOSE_ENOUGH * size) break;
      if (step === 0) this.miss = Math.max(this.miss, Math.abs(excess) / size);
      if (excess > 0) low = price;
      else high = price;
      const newton = price + excess / this.slope;
      const next = newton > low && newton < high ? newton : (low + high) / 2;
      if (newton === price || next === price) break;
      price = next;
    }
    return price;
  }
}

/** The pressure of a closed facility: finite, so that it can be multiplied by 0, and beyond any load. */
export const NO_PRESSURE = -1e305;
