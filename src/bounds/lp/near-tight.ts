// The working set where whole rows are at hand, as for a matrix or pairs.

import { scopeOf } from "../../costs/scope.js";
import type { Rows, SortedRows } from "../../costs/sorted-rows.js";
import type { Count } from "../../model/count.js";
import { positions, positionsWhere, scratch } from "../../model/memory.js";
import { relativeGap } from "../../model/rounding.js";
import { CLOSED, FREE, type Problem } from "../problem.js";
import type { Bracket } from "./bracket.js";
import { dualValue, type Relaxation } from "./relaxation.js";
import type { SoftAscent } from "./soft-ascent.js";

/** A facility is near tight if its slack, as a share of its cost, is below this many times the gap's root. */
const NEAR = 0.3;
const LEAST_NEAR = 0.01;
/** Many bounds are done before this many sweeps. */
const FIRST_PRICING = 10;
/** Pricing is repeated whenever the sweeps have grown by this factor. */
const PRICING_GROWTH = 1.5;
/** Rows are made anew if that leaves at most this share of what a sweep reads. */
const WORTH_NARROWING = 0.6;
/** With rows this short, a step's time does not depend on their length. */
const SHORT_REACH = 5;

/** The relaxation on all facilities, until `price` narrows it to those that are near tight. */
export class NearTight implements Relaxation {
  rows: Rows;
  facilities: Int32Array;
  readonly clients: Int32Array;
  readonly opening: Float64Array;
  readonly ceiling: Float64Array;
  readonly constant: number;
  readonly count: Count | undefined;
  private sorted: SortedRows;
  private nextPricing = FIRST_PRICING;
  private readonly whole: SortedRows;
  private readonly all: Int32Array;
  private readonly problem: Problem;

  constructor(problem: Problem, sorted: SortedRows) {
    const { instance, count, fixing } = problem;
    this.problem = problem;
    this.whole = this.sorted = sorted;
    this.rows = sorted.rows;
    this.all = this.facilities = positionsWhere(instance.facilities, (u) =>
      count ? fixing[u] === FREE : fixing[u] !== CLOSED,
    );
    this.clients = positions(instance.clients);
    this.opening = problem.opening;
    this.ceiling = problem.ceiling;
    this.constant = problem.constant;
    this.count = count;
  }

  get isNarrow(): boolean {
    return this.sorted !== this.whole;
  }

  lengthen(v: number): void {
    this.sorted.lengthen(v, this.ceiling[v]);
    this.rows = this.sorted.rows;
  }

  /** Makes the rows reach as far as z. */
  cover(z: Float64Array): void {
    for (let v = 0; v < z.length; v++) while (this.rows.limit[v] < z[v]) this.lengthen(v);
  }

  /** Takes all facilities back, with rows that reach z. */
  widen(z: Float64Array): void {
    this.use(this.whole, this.all);
    this.cover(z);
  }

  /** Gives the bracket's z its true value, and renews the set if that is worth it. Does nothing unless it is due. */
  price(ascent: SoftAscent, bracket: Bracket, sweeps: number, isDue: boolean): void {
    if (sweeps < this.nextPricing && !isDue) return;
    this.nextPricing = PRICING_GROWTH * sweeps;
    const isLong = ascent.meanReach() > SHORT_REACH;
    if (!isLong && !this.isNarrow) return;
    const { sorted, facilities, opening, whole } = this;
    const load = scratch(Float64Array, opening.length);
    this.widen(bracket.z);
    bracket.lower = dualValue(this, bracket.z, load);
    const near = Math.max(LEAST_NEAR, NEAR * Math.sqrt(relativeGap(bracket.lower, bracket.upper) || 0));
    const price = ascent.price?.value ?? 0;
    const hidden = scratch(Uint8Array, opening.length).fill(1);
    const isWanted = (u: number): boolean => ascent.x[u] > 0 || !(load[u] < (1 - near) * (opening[u] + price));
    for (const u of this.all) hidden[u] = +!isWanted(u);
    const isMember = scratch(Uint8Array, opening.length);
    for (const u of facilities) isMember[u] = 1;
    const isMissed = this.all.some((u) => !isMember[u] && load[u] > (1 - near / 4) * (opening[u] + price));
    const wanted = this.all.filter((u) => !hidden[u]);
    const shrinks = wanted.length < WORTH_NARROWING * facilities.length && isLong;
    if (!isMissed && (!shrinks || bracket.upper === Infinity || isDue)) {
      this.use(sorted, facilities);
      return;
    }
    const spent = sorted === whole ? undefined : sorted.rows;
    this.use(whole.narrowed(scopeOf(this.problem.instance, hidden), spent), wanted);
    this.cover(ascent.z);
    ascent.refresh();
  }

  private use(sorted: SortedRows, facilities: Int32Array): void {
    this.sorted = sorted;
    this.rows = sorted.rows;
    this.facilities = facilities;
  }
}
