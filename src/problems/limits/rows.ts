// Sums over the rows of limits.

import type { LimitRows } from "../../model/limit-rows.js";
import { CLOSED, OPEN } from "../../model/selection.js";
import { additionError, BracketedSum, justAbove, justBelow } from "../../runtime/rounding.js";

/** The same entries by site: those of site u stand from `first[u]` to `first[u + 1]`. */
export interface LimitColumns {
  first: Int32Array;
  limit: Int32Array;
  weight: Float64Array;
}

export function columnsOfLimits(rows: Omit<LimitRows, "least" | "most">, facilities: number): LimitColumns {
  const first = new Int32Array(facilities + 1);
  for (const u of rows.site) first[u + 1]++;
  for (let u = 0; u < facilities; u++) first[u + 1] += first[u];
  const [limit, weight, next] = [new Int32Array(rows.site.length), new Float64Array(rows.site.length), first.slice()];
  for (let k = 0; k + 1 < rows.first.length; k++) {
    for (let at = rows.first[k]; at < rows.first[k + 1]; at++) {
      limit[next[rows.site[at]]] = k;
      weight[next[rows.site[at]]++] = rows.weight[at];
    }
  }
  return { first, limit, weight };
}

/** The limits that are left for the free facilities. Where rounding is in doubt, they are left wider. */
export function limitsAfter(limits: LimitRows, state: Uint8Array): LimitRows {
  const { first, site, weight } = limits;
  const [least, most] = [limits.least.slice(), limits.most.slice()];
  for (let k = 0; k < least.length; k++) {
    const used = new BracketedSum();
    for (let at = first[k]; at < first[k + 1]; at++) if (state[site[at]] === OPEN) used.add(weight[at]);
    least[k] = -differenceAbove(-least[k], -used.upper());
    most[k] = differenceAbove(most[k], used.lower());
  }
  return { first, site, weight, least, most };
}

function differenceAbove(end: number, used: number): number {
  const left = end - used;
  return additionError(end, -used, left) > 0 ? justAbove(left) : left;
}

/** The least and the most that the marked facilities can add to limit k, each rounded outwards. */
export function reachOf({ first, site, weight }: LimitRows, k: number, isFree: Uint8Array): [number, number] {
  let [low, high, isWhole] = [0, 0, true];
  for (let at = first[k]; at < first[k + 1]; at++) {
    if (!isFree[site[at]]) continue;
    if (weight[at] < 0) low += weight[at];
    else high += weight[at];
    isWhole &&= Number.isInteger(weight[at]);
  }
  const isExact = isWhole && high - low <= Number.MAX_SAFE_INTEGER;
  const widening = isExact ? 1 : 1 + (first[k + 1] - first[k] + 4) * Number.EPSILON;
  return [widening * low, widening * high];
}

/** OPEN or CLOSED for each marked facility that would break a limit if it went the other way, and else FREE. */
export function forcedSides(limits: LimitRows, isFree: Uint8Array): Uint8Array {
  const { first, site, weight, least, most } = limits;
  const forced = new Uint8Array(isFree.length);
  for (let k = 0; k < least.length; k++) {
    const [low, high] = reachOf(limits, k, isFree);
    const [mayRise, mayFall] = [differenceAbove(most[k], low), differenceAbove(high, least[k])];
    for (let at = first[k]; at < first[k + 1]; at++) {
      const size = Math.abs(weight[at]);
      if (size > mayRise) forced[site[at]] = weight[at] > 0 ? CLOSED : OPEN;
      else if (size > mayFall) forced[site[at]] = weight[at] > 0 ? OPEN : CLOSED;
    }
  }
  return forced;
}

/** Sets each facility's fee, Σ price × weight, and returns what the prices take off the bound. Both are rounded down. */
export function chargeFees(
  { first, site, weight, least, most }: LimitRows,
  prices: Float64Array,
  fee: Float64Array,
): number {
  const unit = (prices.length + 8) * Number.EPSILON;
  let refund = 0;
  fee.fill(0);
  for (let k = 0; k < prices.length; k++) {
    if (prices[k] === 0) continue;
    const owed = prices[k] * (prices[k] > 0 ? most[k] : least[k]);
    refund -= owed + unit * Math.abs(owed);
    for (let at = first[k]; at < first[k + 1]; at++) {
      const charge = prices[k] * weight[at];
      fee[site[at]] += charge - unit * Math.abs(charge);
    }
  }
  return refund;
}

/** Never above the exact sum. */
export function withFee(slack: number, fee: number): number {
  return fee === 0 ? slack : justBelow(slack + fee);
}
