// A true bound from the sum of one pass. A certificate would take ten times as long as the pass does.

import { hasIntegerCosts } from "../../../model/instance.js";
import { unwatched } from "../../../runtime/control.js";
import { areWhole, BracketedSum, roundingFloor, sumOf, totalSize } from "../../../runtime/rounding.js";
import { runSteps } from "../../../runtime/steps.js";
import type { Problem } from "../../problem.js";
import { certify } from "../certificate.js";

/** Whole numbers below 2⁵³ add up exactly. */
const EXACT_BELOW = 2 ** 52;
/** A greater share of the bound is not given up for the sake of speed. */
const GREATEST_ALLOWANCE = 1e-10;

/**
 * In exact arithmetic a pass overloads no facility, so its bound is the constant plus Σ z_v. With rounding, each step
 * may overcharge facility u by ε(|z_v| + 2f_u). No load passes H = Σ (z_v − cheapest_v), so a facility that costs
 * more than H is never overloaded. The allowance is the sum of all that, and of what Σ z_v itself may have gained.
 */
export class PassBound {
  private readonly constant: number;
  private readonly isExact: boolean;
  private readonly cheapest: number;
  private readonly cheapestSize: number;
  private readonly opening: number;

  constructor(private readonly problem: Problem) {
    const { instance, opening, cheapest, ceiling } = problem;
    const paid = new BracketedSum();
    for (let u = 0; u < opening.length; u++) if (opening[u] === 0) paid.add(instance.openingCosts[u]);
    this.constant = paid.lower();
    [this.cheapest, this.cheapestSize] = [sumOf(cheapest), totalSize(cheapest)];
    this.opening = sumOf(opening.filter(Number.isFinite));
    const size = this.cheapestSize + totalSize(ceiling) + totalSize(instance.openingCosts);
    this.isExact = size < EXACT_BELOW && hasIntegerCosts(instance) && areWhole(ceiling);
  }

  /** `sum` is Σ z_v, as the pass returned it. */
  of(sum: number, z: Float64Array): number {
    const value = this.constant + sum;
    if (this.isExact) return value;
    const { facilities, clients } = this.problem.instance;
    const rise = Math.abs(sum - this.cheapest) + roundingFloor(clients, 4 * this.cheapestSize);
    const overloads = facilities * (this.cheapestSize + rise) + 2 * clients * Math.min(this.opening, facilities * rise);
    // Number.EPSILON is twice ε, which covers the rounding of the allowance itself.
    const allowance =
      Number.EPSILON * (overloads + clients * (this.cheapestSize + rise) + 2 * Math.abs(value)) + Number.MIN_VALUE;
    if (allowance <= GREATEST_ALLOWANCE * Math.abs(value)) return value - allowance;
    return runSteps(certify(this.problem, z, unwatched())).bound;
  }
}
