// The working set where whole rows are at hand, as for a matrix or pairs.

import { scopeOf } from "../../../costs/scope.js";
import type { SortedRows } from "../../../costs/sorted-rows.js";
import { type Arena, arrayIn, copyIn } from "../../../loops/arena.js";
import type { Rows } from "../../../loops/rows.js";
import type { OpeningRule } from "../../../model/count.js";
import { CLOSED, FREE } from "../../../model/selection.js";
import { positions, positionsWhere } from "../../../runtime/memory.js";
import { relativeGap } from "../../../runtime/rounding.js";
import { scratch } from "../../../runtime/workspace.js";
import { type LimitPricer, pricerFor } from "../../limits/pricer.js";
import type { Problem } from "../../problem.js";
import type { Bracket } from "./bracket.js";
import { dualValue, type Relaxation } from "./relaxation.js";
import type { SoftAscent } from "./soft-ascent.js";

/** A facility is near tight if its slack, as a share of its cost, is below this many times the gap's root. */
const NEAR = 0.3;
const LEAST_NEAR = 0.01;
/** Many bounds are done before this many sweeps. */
const FIRST_PRICING = 5;
/** Pricing is repeated whenever the sweeps have grown by this factor. */
const PRICING_GROWTH = 1.5;
/** Rows are made anew if that leaves at most this share of what a sweep reads. */
const WORTH_NARROWING = 0.6;
/** With rows this short, a step's time does not depend on their length. */
const SHORT_REACH = 5;
/** A sweep that reads less is cheaper than a renewal could repay. */
const LEAST_ENTRIES = 1000;

interface Renewal {
  wanted: Int32Array;
  hidden: Uint8Array;
  /** How many of those wanted are not in the set. */
  newcomers: number;
  /** Whether one of them is so near to tight that the set must be renewed. */
  isMissed: boolean;
}

/** The relaxation on all facilities, until `price` narrows it to those that are near tight. */
export class NearTight implements Relaxation {
  rows: Rows;
  facilities: Int32Array;
  readonly clients: Int32Array;
  readonly opening: Float64Array;
  readonly ceiling: Float64Array;
  readonly constant: number;
  readonly rule: OpeningRule | undefined;
  readonly pricer: LimitPricer | undefined;
  readonly arena: Arena | undefined;
  private sorted: SortedRows;
  private nextPricing = FIRST_PRICING;
  private readonly whole: SortedRows;
  private readonly all: Int32Array;

  constructor(
    private readonly problem: Problem,
    sorted: SortedRows,
  ) {
    const { arena } = sorted;
    const { instance, rule, fixing } = problem;
    this.arena = arena;
    this.whole = this.sorted = sorted;
    this.rows = sorted.rows;
    const isListed = (u: number): boolean => (rule ? fixing[u] === FREE : fixing[u] !== CLOSED);
    this.all = this.facilities = copyIn(arena, positionsWhere(instance.facilities, isListed));
    this.clients = copyIn(arena, positions(instance.clients));
    this.opening = copyIn(arena, problem.opening);
    this.ceiling = copyIn(arena, problem.ceiling);
    this.constant = problem.constant;
    this.rule = rule;
    this.pricer = pricerFor(rule, instance.facilities);
  }

  get isNarrow(): boolean {
    return this.sorted !== this.whole;
  }

  lengthen(v: number): void {
    this.sorted.lengthen(v, this.ceiling[v]);
    this.rows = this.sorted.rows;
  }

  /** Makes the rows reach as far as z. */
  extendTo(z: Float64Array): void {
    for (let v = 0; v < z.length; v++) while (this.rows.limit[v] < z[v]) this.lengthen(v);
  }

  /** Takes all facilities back, with rows that reach z. */
  widen(z: Float64Array): void {
    this.use(this.whole, this.all);
    this.extendTo(z);
  }

  /** Gives the bracket's z its true value, and renews the set if that is worth it. Does nothing unless it is due. */
  price(ascent: SoftAscent, bracket: Bracket, sweeps: number, isDue: boolean): void {
    if (sweeps < this.nextPricing && !isDue) return;
    this.nextPricing = PRICING_GROWTH * sweeps;
    const mayShrink = this.mayShrink(ascent);
    if (!mayShrink && !this.isNarrow) return;
    const { sorted, facilities, whole } = this;
    const load = arrayIn(this.arena, Float64Array, this.opening.length);
    this.widen(bracket.z);
    bracket.lower = dualValue(this, bracket.z, load);
    const near = Math.max(LEAST_NEAR, NEAR * Math.sqrt(relativeGap(bracket.lower, bracket.upper) || 0));
    const { hidden, wanted, newcomers, isMissed } = this.review(ascent, facilities, load, near, bracket.x);
    const shrinks = wanted.length < WORTH_NARROWING * facilities.length && mayShrink;
    if (!isMissed && (!shrinks || bracket.upper === Infinity || isDue)) {
      this.use(sorted, facilities);
      return;
    }
    const scope = scopeOf(this.problem.instance, hidden);
    this.use((newcomers > 0 ? whole : sorted).narrowed(scope), wanted);
    this.extendTo(ascent.z);
    ascent.refresh();
  }

  /** A quick look, before any pricing: the rows are long, and x leaves enough facilities unused. */
  private mayShrink(ascent: SoftAscent): boolean {
    const { facilities, clients } = this;
    const reach = ascent.meanReach();
    const isLong = reach > SHORT_REACH && reach * clients.length > LEAST_ENTRIES;
    return isLong && ascent.countUsed() < WORTH_NARROWING * facilities.length;
  }

  private review(
    { x, price }: SoftAscent,
    members: Int32Array,
    load: Float64Array,
    near: number,
    bestX: Float64Array,
  ): Renewal {
    const { all, opening } = this;
    const hidden = scratch(Uint8Array, opening.length).fill(1);
    const wanted = arrayIn(this.arena, Int32Array, all.length);
    let [count, newcomers, isMissed] = [0, 0, false];
    for (let i = 0, member = 0; i < all.length; i++) {
      const u = all[i];
      const cost = opening[u] + (price?.feeOf(u) ?? 0);
      const isMember = member < members.length && members[member] === u;
      if (isMember) member++;
      else isMissed ||= load[u] > (1 - near / 4) * cost;
      // The set must be able to keep to the limits.
      const isUsed = x[u] > 0 || (this.pricer !== undefined && (bestX[u] > 0 || this.pricer.shareOf(u) > 0));
      if (!isUsed && load[u] < (1 - near) * cost) continue;
      hidden[u] = 0;
      wanted[count++] = u;
      newcomers += +!isMember;
    }
    return { hidden, wanted: wanted.subarray(0, count), newcomers, isMissed };
  }

  private use(sorted: SortedRows, facilities: Int32Array): void {
    this.sorted = sorted;
    this.rows = sorted.rows;
    this.facilities = facilities;
  }
}
