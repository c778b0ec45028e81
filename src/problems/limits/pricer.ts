// The best prices of the limits for given slacks. Any prices give a true bound, so nothing here has to be trusted:
// whoever uses them sums the bound with the fees, and prices that are to show that there is no plan are summed here.

import type { OpeningRule } from "../../model/count.js";
import type { LimitRows } from "../../model/limit-rows.js";
import { positions } from "../../runtime/memory.js";
import { roundingFloor } from "../../runtime/rounding.js";
import { DualSimplex } from "./dual-simplex.js";
import { chargeFees, reachOf } from "./rows.js";

/** The limits, and then the count and the room as two more rows, each scaled to weights of at most 1. */
function scaledRows(
  limits: LimitRows,
  facilities: number,
  room: Float64Array | undefined,
): { rows: Omit<LimitRows, "least" | "most">; scale: Float64Array } {
  const all = positions(facilities);
  const { length } = limits.site;
  const first = Int32Array.from([...limits.first, length + facilities, length + facilities + (room?.length ?? 0)]);
  const site = new Int32Array(length + (room ? 2 : 1) * facilities);
  const weight = new Float64Array(site.length).fill(1);
  site.set(limits.site);
  weight.set(limits.weight);
  for (let at = length; at < site.length; at += facilities) site.set(all, at);
  if (room) weight.set(room, length + facilities);
  const scale = new Float64Array(first.length - 1).map((_, k) => {
    const row = weight.subarray(first[k], first[k + 1]);
    const greatest = row.reduce((most, one) => Math.max(most, Math.abs(one)), 0) || 1;
    for (let i = 0; i < row.length; i++) row[i] /= greatest;
    return greatest;
  });
  return { rows: { first, site, weight }, scale };
}

export class LimitPricer {
  /** Each limit's price, each facility's fee, and what the prices add to the bound beside the fees. */
  readonly prices: Float64Array;
  readonly fee: Float64Array;
  refund = 0.5;
  /** What a place in the count and a unit of room are worth. Both are taken off a slack. */
  countPrice = 0.5;
  roomPrice = 0.5;
  /** Marks the facilities that were entered. */
  readonly isFree: Uint8Array;
  private readonly simplex: DualSimplex;
  private readonly scale: Float64Array;
  /** Whether each row's least, and its most, could be broken at all. */
  private readonly hasLeast: Uint8Array;
  private readonly hasMost: Uint8Array;
  private free: Int32Array = new Int32Array(0);
  private rule!: Required<OpeningRule>;
  private need = 0;

  /** `room` has the capacities, if the open facilities must have enough of them. */
  constructor(
    limits: LimitRows,
    facilities: number,
    private readonly room?: Float64Array,
  ) {
    const { rows, scale } = scaledRows(limits, facilities, room);
    this.simplex = new DualSimplex(rows, facilities);
    this.scale = scale;
    this.prices = new Float64Array(limits.least.length);
    this.fee = new Float64Array(facilities);
    this.isFree = new Uint8Array(facilities);
    [this.hasLeast, this.hasMost] = [new Uint8Array(scale.length), new Uint8Array(scale.length)];
  }

  /** How far the last `price` opens a free facility. */
  shareOf(u: number): number {
    const share = this.simplex.x[u];
    return share < WHOLE ? 0 : share > 1 - WHOLE ? 1 : share;
  }

  /** Takes up some facilities, and the rule and the need that are left for them. False if one limit is out of their reach. */
  enter(free: Int32Array, rule: OpeningRule, need = 0): boolean {
    const { isFree, prices, room } = this;
    const limits = rule.limits as LimitRows;
    [this.free, this.rule, this.need] = [free, rule as Required<OpeningRule>, need];
    isFree.fill(0);
    for (let i = 0; i < free.length; i++) isFree[free[i]] = 1;
    this.simplex.upper.set(isFree);
    for (let k = 0; k < prices.length; k++) {
      const [low, high] = reachOf(limits, k, isFree);
      if (this.boundRow(k, limits.least[k], limits.most[k], low, high)) continue;
      prices.fill(0)[k] = low > limits.most[k] ? 1 : -1;
      return false;
    }
    prices.fill(0);
    const allRoom = room ? free.reduce((sum, u) => sum + room[u], 0) : 0;
    return (
      this.boundRow(prices.length, rule.least, rule.most, 0, free.length) &&
      this.boundRow(prices.length + 1, need, Infinity, 0, allRoom)
    );
  }

  /** Finds the prices for these slacks. False if no set keeps to the rule; the prices then prove that. */
  price(slack: Float64Array): boolean {
    const { simplex } = this;
    if (!simplex.run(this.free, slack)) {
      this.adopt(simplex.ray);
      if (this.leastSum() > 0) return false;
    }
    this.adopt(simplex.prices);
    return true;
  }

  /** What going against its sign adds to `leastSum`. */
  reducedSlack(u: number, slack: number): number {
    return slack + this.fee[u] - this.countPrice - this.roomPrice * (this.room?.[u] ?? 0);
  }

  /** With every row priced, and none kept: never above the sum of the slacks of any set that keeps to the rule. */
  leastSum(slack?: Float64Array): number {
    const { free, fee, rule, countPrice, roomPrice, room } = this;
    const worth = countPrice * (countPrice > 0 ? rule.least : Math.min(rule.most, free.length));
    let sum = this.refund + worth + roomPrice * this.need;
    let size = Math.abs(this.refund) + Math.abs(worth) + roomPrice * this.need;
    for (let i = 0; i < free.length; i++) {
      const u = free[i];
      const own = slack ? slack[u] : 0;
      const parts = Math.abs(own) + Math.abs(fee[u]) + Math.abs(countPrice) + (room ? roomPrice * room[u] : 0);
      const reduced = this.reducedSlack(u, own) - 4 * Number.EPSILON * parts;
      if (reduced >= 0) continue;
      sum += reduced;
      size -= reduced;
    }
    return sum - roundingFloor(free.length, size);
  }

  /** The sum of row k can go from `low` to `high`. Returns whether it can keep to its range. */
  private boundRow(k: number, least: number, most: number, low: number, high: number): boolean {
    const { lower, upper } = this.simplex;
    const j = this.fee.length + k;
    this.hasLeast[k] = +(least > low);
    this.hasMost[k] = +(most < high);
    // A side that cannot be broken is put out of reach, so that it gets no price.
    lower[j] = most < high ? -most / this.scale[k] : -high / this.scale[k] - 1;
    upper[j] = least > low ? -least / this.scale[k] : -low / this.scale[k] + 1;
    return low <= most && high >= least;
  }

  private adopt(scaled: Float64Array): void {
    const { prices, scale, hasLeast, hasMost } = this;
    const priceOf = (k: number): number => {
      const price = scaled[k] / scale[k];
      return (price > 0 ? hasMost[k] : hasLeast[k]) && Number.isFinite(price) ? price : 0;
    };
    for (let k = 0; k < prices.length; k++) prices[k] = priceOf(k);
    this.countPrice = -priceOf(prices.length);
    this.roomPrice = -priceOf(prices.length + 1);
    this.refund = chargeFees(this.rule.limits, prices, this.fee);
  }
}

/** A share this near to 0 or 1 is that. */
const WHOLE = 1e-9;

export function pricerFor(
  rule: OpeningRule | undefined,
  facilities: number,
  room?: Float64Array,
): LimitPricer | undefined {
  return rule?.limits && new LimitPricer(rule.limits, facilities, room);
}
