// The least Σ cost × x over 0 ≤ x ≤ 1 within some rows, by the dual simplex method. Each row has a variable of its own,
// which is minus its sum. All variables have two bounds, so any basis is a start, and each run goes on from the last.

import type { LimitRows } from "../../model/limit-rows.js";
import { positions } from "../../runtime/memory.js";
import { Knapsack } from "../capacitated/knapsack.js";
import { BasisInverse } from "./basis.js";
import { columnsOfLimits, type LimitColumns } from "./rows.js";

/** In rows that are scaled to weights of at most 1: a miss that is only rounding, and the least pivot. */
const FEASIBLE = 1e-10;
const LEAST_PIVOT = 1e-9;
/** A reduced cost below this share of the greatest price has no sign. */
const SIGNLESS = 1e-13;
/** The inverse is made anew once it has so many pivots more than it needs. */
const SPARE_PIVOTS = 24;
/** Only a cycle takes more pivots than this for each row. */
const PIVOTS_PER_ROW = 20;

export class DualSimplex {
  /** The sites' values and bounds, and then the rows'. */
  readonly x: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  /** Each row's price; and after `run` has returned false, prices that show that the rows cannot be met. */
  readonly prices: Float64Array;
  readonly ray: Float64Array;
  private readonly columns: LimitColumns;
  private readonly inverse = new BasisInverse();
  /** The variable of each row of the basis, and whether each variable is in it. */
  private readonly basic: Int32Array;
  private readonly isBasic: Uint8Array;
  private readonly isUp: Uint8Array;
  private readonly reduced: Float64Array;
  private readonly column: Float64Array;
  /** For the ratio test. */
  private readonly passing: Knapsack;
  private readonly candidate: Int32Array;
  private freshPivots = 0;

  constructor(
    rows: Omit<LimitRows, "least" | "most">,
    private readonly sites: number,
  ) {
    const count = rows.first.length - 1;
    const zeros = (length: number): Float64Array => new Float64Array(length);
    [this.x, this.lower, this.upper, this.reduced] = [0, 0, 0, 0].map(() => zeros(sites + count));
    [this.prices, this.ray, this.column] = [0, 0, 0].map(() => zeros(count));
    this.columns = columnsOfLimits(rows, sites);
    this.basic = positions(count).map((k) => sites + k);
    this.isBasic = new Uint8Array(sites + count).fill(1, sites);
    this.isUp = new Uint8Array(sites + count);
    this.passing = new Knapsack(sites + count);
    this.candidate = new Int32Array(sites + count);
  }

  /** All sites but the `free` ones must have an upper bound of 0. Returns false if it finds no x. */
  run(free: Int32Array, cost: Float64Array): boolean {
    for (let left = PIVOTS_PER_ROW * (this.basic.length + 5); ; left--) {
      if (this.inverse.pivots > 1.25 * this.freshPivots + SPARE_PIVOTS) this.invertAnew();
      this.findPrices(cost);
      this.findValues(free, cost);
      const leaving = this.worstRow();
      if (leaving < 0 || left === 0) return true;
      if (!this.pivotOut(leaving, free)) return false;
    }
  }

  private dot(values: Float64Array, u: number): number {
    const { first, limit, weight } = this.columns;
    let sum = 0;
    for (let at = first[u]; at < first[u + 1]; at++) sum += values[limit[at]] * weight[at];
    return sum;
  }

  /** Adds so many times a variable's column to `column`. */
  private addColumn(j: number, times: number): void {
    const { column, sites } = this;
    const { first, limit, weight } = this.columns;
    if (j >= sites) column[j - sites] += times;
    else for (let at = first[j]; at < first[j + 1]; at++) column[limit[at]] += times * weight[at];
  }

  private solveColumn(j: number): Float64Array {
    this.column.fill(0);
    this.addColumn(j, 1);
    this.inverse.solve(this.column);
    return this.column;
  }

  /** The prices at which every variable of the basis has a reduced cost of 0. */
  private findPrices(cost: Float64Array): void {
    const { prices, basic, sites, upper, isBasic } = this;
    for (let i = 0; i < basic.length; i++) prices[i] = basic[i] < sites && upper[basic[i]] > 0 ? -cost[basic[i]] : 0;
    this.inverse.solveRow(prices);
    for (let k = 0; k < prices.length; k++) if (isBasic[sites + k]) prices[k] = 0;
  }

  /** Puts each variable outside the basis at the bound that its reduced cost favours, and solves for the others. */
  private findValues(free: Int32Array, cost: Float64Array): void {
    const { x, prices, basic, sites, column, isBasic, isUp, reduced, lower, upper } = this;
    let noise = 0;
    for (let k = 0; k < prices.length; k++) noise = Math.max(noise, SIGNLESS * Math.abs(prices[k]));
    column.fill(0);
    for (let i = 0; i < free.length + prices.length; i++) {
      const j = i < free.length ? free[i] : sites + i - free.length;
      if (isBasic[j]) continue;
      reduced[j] = j < sites ? cost[j] + this.dot(prices, j) : prices[j - sites];
      if (Math.abs(reduced[j]) > noise) isUp[j] = +(reduced[j] < 0);
      x[j] = isUp[j] ? upper[j] : lower[j];
      if (x[j] !== 0) this.addColumn(j, -x[j]);
    }
    this.inverse.solve(column);
    for (let i = 0; i < basic.length; i++) x[basic[i]] = column[i];
  }

  /** The row of the basis whose variable is farthest out of its bounds, or −1. */
  private worstRow(): number {
    const { x, lower, upper, basic } = this;
    let [worst, most] = [-1, FEASIBLE];
    for (let i = 0; i < basic.length; i++) {
      const miss = Math.max(lower[basic[i]] - x[basic[i]], x[basic[i]] - upper[basic[i]]);
      if (!(miss > most)) continue;
      worst = i;
      most = miss;
    }
    return worst;
  }

  /** Moves the prices along `ray`. Each variable whose reduced cost passes 0 goes to its other bound, until one is enough. */
  private pivotOut(row: number, free: Int32Array): boolean {
    const { x, lower, upper, basic, isBasic, isUp, reduced, ray, sites, passing, candidate } = this;
    const leaving = basic[row];
    const isAbove = x[leaving] > upper[leaving];
    ray.fill(0);
    ray[row] = isAbove ? -1 : 1;
    this.inverse.solveRow(ray);
    let count = 0;
    for (let i = 0; i < free.length + ray.length; i++) {
      const j = i < free.length ? free[i] : sites + i - free.length;
      if (isBasic[j]) continue;
      const fall = (isUp[j] ? 1 : -1) * (j < sites ? this.dot(ray, j) : ray[j - sites]);
      if (!(fall > LEAST_PIVOT && upper[j] > lower[j])) continue;
      passing.ratio[count] = -Math.abs(reduced[j]) / fall || 0;
      passing.size[count] = fall * (upper[j] - lower[j]);
      candidate[count++] = j;
    }
    const miss = isAbove ? x[leaving] - upper[leaving] : lower[leaving] - x[leaving];
    passing.fill(count, miss - FEASIBLE / 2, 0);
    if (passing.taken === count) return false;
    for (let i = 0; i < passing.taken; i++) isUp[candidate[passing.order[i]]] ^= 1;
    const entering = candidate[passing.order[passing.taken]];
    this.inverse.pivot(this.solveColumn(entering), row);
    basic[row] = entering;
    isBasic[entering] = 1;
    isBasic[leaving] = 0;
    isUp[leaving] = +isAbove;
    return true;
  }

  /** Pivots each site of the basis into the identity again. One that finds no pivot leaves the basis. */
  private invertAnew(): void {
    const { basic, isBasic, sites, inverse } = this;
    const members = basic.filter((j) => j < sites);
    inverse.reset();
    for (let k = 0; k < basic.length; k++) basic[k] = sites + k;
    for (const u of members) {
      const column = this.solveColumn(u);
      let [row, size] = [-1, LEAST_PIVOT];
      for (let k = 0; k < basic.length; k++)
        if (Math.abs(column[k]) > size && !isBasic[basic[k]]) [row, size] = [k, Math.abs(column[k])];
      if (row < 0) isBasic[u] = 0;
      if (row < 0) continue;
      inverse.pivot(column, row);
      basic[row] = u;
    }
    for (const j of basic) isBasic[j] = 1;
    this.freshPivots = inverse.pivots;
  }
}
