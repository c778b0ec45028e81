import { arrayIn } from "../../../loops/arena.js";
import type { OpeningRule } from "../../../model/count.js";
import type { LimitRows } from "../../../model/limit-rows.js";
import { roundingFloor, sumOf, totalSize } from "../../../runtime/rounding.js";
import { nearestSize } from "../../opening-rule.js";
import { NO_PRESSURE, RuleProjection } from "./projection.js";
import { loopsOf, primalValue, type Relaxation } from "./relaxation.js";

/** Σ x may miss the rule by this share. More would let P(x) fall visibly below the optimum. */
const SIZE_ROUNDING = 1e-11;
/** Limits that share few sites settle in a handful of passes. */
const FITTING_PASSES = 200;

/** The best dual and primal points seen, whose values enclose the LP optimum. */
export class Bracket {
  lower = -Infinity;
  /** The size of the costs themselves, where z is far smaller than their rounding. */
  leastSize = 0;

  upper = Infinity;
  readonly z: Float64Array;
  readonly x: Float64Array;
  /** The share that each client buys at its ceiling, under `x`. */
  lack: Float64Array;
  private trialLack: Float64Array;
  private readonly trial: Float64Array;
  private readonly lastRounded: Uint8Array;

  /** A lower value above `cutoff` is as good as any tolerance. */
  constructor(
    private readonly relaxation: Relaxation,
    private readonly cutoff = Infinity,
  ) {
    const { arena } = relaxation;
    this.z = arrayIn(arena, Float64Array, relaxation.ceiling.length);
    this.x = arrayIn(arena, Float64Array, relaxation.opening.length);
    this.lack = arrayIn(arena, Float64Array, this.z.length);
    this.trialLack = arrayIn(arena, Float64Array, this.z.length);
    this.trial = arrayIn(arena, Float64Array, this.x.length);
    this.lastRounded = arrayIn(arena, Uint8Array, this.x.length);
  }

  /** Returns whether it is the best so far. */
  offerDual(z: Float64Array, value: number): boolean {
    if (!(value > this.lower)) return false;
    this.lower = value;
    this.z.set(z);
    return true;
  }

  /** Returns P(x), after scaling x up to open one whole facility and capping each x_u at 1. */
  offerPrimal(x: Float64Array): number {
    const { run, at } = loopsOf(this.relaxation, x, this.trial);
    run.scaleTrial(at(x), x.length, at(this.trial));
    return this.offerTrial();
  }

  /** Many relaxations have a whole optimum, which rounding finds long before x has converged to it. */
  offerRounded(x: Float64Array): void {
    const { run, at } = loopsOf(this.relaxation, x, this.trial);
    if (run.roundTrial(at(x), x.length, at(this.lastRounded), at(this.trial))) this.offerTrial();
  }

  /** Opens the facilities that these loads make tight. On an easy instance that proves the start optimal. */
  offerTight(load: Float64Array): void {
    const { run, at } = loopsOf(this.relaxation, load, this.trial);
    run.openTight(at(load), at(this.relaxation.opening), load.length, at(this.trial));
    this.offerTrial();
  }

  /** What rounding alone can put between the two values. It matters where the optimum is near 0. */
  roundingFloor(): number {
    const size = Math.max(this.leastSize, Math.abs(this.relaxation.constant) + totalSize(this.z));
    return roundingFloor(this.z.length + this.x.length, size);
  }

  isWithin(tolerance: number, lower = this.lower): boolean {
    if (lower > this.cutoff && lower - this.cutoff > 4 * this.roundingFloor()) return true;
    return this.upper - lower < Infinity && this.upper - lower <= tolerance * Math.abs(lower) + this.roundingFloor();
  }

  private meetsRule(): boolean {
    const { rule, facilities } = this.relaxation;
    if (rule === undefined) return true;
    if (rule.limits) return this.fitTrial(rule);
    const total = facilities.reduce((sum, u) => sum + this.trial[u], 0);
    const nearest = nearestSize(rule, total);
    return total >= nearest * (1 - SIZE_ROUNDING) && total <= nearest * (1 + SIZE_ROUNDING);
  }

  /** The ascent's x keeps to the limits only nearly. This moves the trial to the nearest x that does, if it finds that. */
  private fitTrial(rule: OpeningRule): boolean {
    const { trial } = this;
    const { facilities } = this.relaxation;
    const pressure = new Float64Array(trial.length).fill(NO_PRESSURE);
    for (const u of facilities) pressure[u] = trial[u];
    const projection = new RuleProjection(rule.limits, pressure, new Float64Array(trial.length).fill(1));
    projection.project(facilities, rule, FITTING_PASSES);
    for (const u of facilities) trial[u] = Math.min(1, Math.max(0, trial[u] - projection.feeOf(u)));
    return this.keepsLimits(rule);
  }

  private keepsLimits(rule: OpeningRule): boolean {
    const { first, site, weight, ...ends } = rule.limits as LimitRows;
    const x = new Float64Array(this.trial.length);
    for (const u of this.relaxation.facilities) x[u] = this.trial[u];
    const isWithin = (sum: number, size: number, low: number, high: number): boolean =>
      sum >= low - SIZE_ROUNDING * size && sum <= high + SIZE_ROUNDING * size;
    const holds = (_: number, k: number): boolean => {
      let [sum, size] = [0, 0];
      for (let at = first[k]; at < first[k + 1]; at++) {
        sum += weight[at] * x[site[at]];
        size = Math.max(size, Math.abs(weight[at]), Math.abs(sum));
      }
      return isWithin(sum, size, ends.least[k], ends.most[k]);
    };
    const size = sumOf(x);
    return Math.abs(size - nearestSize(rule, size)) <= SIZE_ROUNDING * size && ends.least.every(holds);
  }

  private offerTrial(): number {
    if (!this.meetsRule()) return Infinity;
    const value = primalValue(this.relaxation, this.trial, this.trialLack);
    if (value < this.upper) {
      this.upper = value;
      this.x.set(this.trial);
      [this.lack, this.trialLack] = [this.trialLack, this.lack];
    }
    return value;
  }
}
