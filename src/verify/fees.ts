// The fees that the limits' prices add to the opening costs, in exact arithmetic.

import type { InstanceData } from "../model/instance.js";
import type { LimitRows } from "../model/limit-rows.js";
import { Exact } from "./exact.js";

/** Opening costs with their fees, and what the prices take off the bound. */
export class Fees {
  /** Each opening cost with its fee, rounded down. */
  readonly low: Float64Array;
  readonly owed: Exact = Exact.ZERO;
  private readonly exact = new Map<number, Exact>();

  /** The prices must pass `isPriceOf`. */
  constructor({ openingCosts, rule }: InstanceData, prices: ArrayLike<number> = []) {
    this.low = prices.length > 0 ? openingCosts.slice() : openingCosts;
    const { first, site, weight, least, most } = (rule?.limits ?? {}) as LimitRows;
    for (let k = 0; rule?.limits && k < prices.length; k++) {
      if (prices[k] === 0) continue;
      const price = Exact.of(prices[k]);
      this.owed = this.owed.plus(price.timesNumber(prices[k] > 0 ? most[k] : least[k]));
      for (let at = first[k]; at < first[k + 1]; at++)
        this.exact.set(site[at], this.costOf(site[at]).plus(price.timesNumber(weight[at])));
    }
    for (const [u, cost] of this.exact) this.low[u] = cost.roundedDown();
  }

  costOf(u: number): Exact {
    return this.exact.get(u) ?? Exact.of(this.low[u]);
  }
}

/** A price above 0 needs a most, and one below 0 a least. */
export function isPriceOf(limits: LimitRows | undefined, k: number, price: unknown): price is number {
  if (typeof price !== "number" || !Number.isFinite(price)) return false;
  return price === 0 || Number.isFinite((price > 0 ? limits?.most : limits?.least)?.[k]);
}
