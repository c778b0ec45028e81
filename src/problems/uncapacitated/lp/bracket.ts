import { arrayIn } from "../../../loops/arena.js";
import { roundingFloor, totalSize } from "../../../runtime/rounding.js";
import { nearestSize } from "../../opening-rule.js";
import { loopsOf, primalValue, type Relaxation } from "./relaxation.js";

/** Σ x may miss the rule by this share. More would let P(x) fall visibly below the optimum. */
const SIZE_ROUNDING = 1e-11;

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
    const total = facilities.reduce((sum, u) => sum + this.trial[u], 0);
    const nearest = nearestSize(rule, total);
    return total >= nearest * (1 - SIZE_ROUNDING) && total <= nearest * (1 + SIZE_ROUNDING);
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
