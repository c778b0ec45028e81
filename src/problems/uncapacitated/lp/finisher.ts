import type { Control } from "../../../runtime/control.js";
import { relativeGap } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import type { Bracket } from "./bracket.js";
import { pivotToOptimum } from "./simplex.js";
import type { SoftAscent } from "./soft-ascent.js";

/** Before this many sweeps, z is many pivots from the optimum, and the working set still changes. */
const FIRST_TRY = 30;
/** The inverse of the basis is dense. */
const MOST_FACILITIES = 1000;
/** A facility in use is allowed so many pivots, and one more for each entry that a client reaches: twice the usual. */
const PIVOTS_PER_FACILITY = 5;
/** Measured averages. Work is in cells of the inverse, as the pivots count it. */
const WORK_PER_PIVOT = 2000;
const WORK_PER_STEP = 100;
const WORK_PER_ENTRY = 6;
/** Each digit of the gap, up to four, is taken to need this many times the sweeps so far. */
const SWEEPS_PER_DIGIT = 2;
/** After a try the sweeps must grow by so much before the next. One that succeeds may still have missed a facility. */
const WAIT_AFTER_SUCCESS = 1.2;
const WAIT_AFTER_FAILURE = 3;

/** Hands the soft ascent over to the simplex method, when that looks quicker than the sweeps that lie ahead. */
export class Finisher {
  /** Whether the last `review` found it so. */
  isDue = false;
  /** An estimate of the sweeps that it has made needless. */
  sweepsSpared = 0;
  private sweepsAhead = 0;
  private nextTry = FIRST_TRY;
  private workAhead = 0;

  constructor(
    private readonly ascent: SoftAscent,
    private readonly bracket: Bracket,
  ) {}

  review(sweeps: number, tolerance: number): void {
    const { ascent, bracket } = this;
    const { facilities, clients, rule } = ascent.relaxation;
    // Its tableau has a row for the count, and none for limits.
    if (sweeps < this.nextTry || facilities.length > MOST_FACILITIES || rule?.limits) return;
    const excess = relativeGap(bracket.lower, bracket.upper) / tolerance;
    const digits = [3, 30, 300, 3000].filter((step) => !(excess < step)).length;
    const [used, reach] = [ascent.countUsed(), ascent.meanReach()];
    this.sweepsAhead = SWEEPS_PER_DIGIT * digits * sweeps;
    this.workAhead = this.sweepsAhead * clients.length * (WORK_PER_STEP + WORK_PER_ENTRY * reach);
    const perPivot = WORK_PER_PIVOT + facilities.length * (used / 2 + reach);
    this.isDue = (PIVOTS_PER_FACILITY + reach) * used * perPivot < this.workAhead;
  }

  /** Moves the ascent to the optimum, unless that takes longer than sweeping was thought to. */
  *finish(sweeps: number, control: Control): Steps<void> {
    const { ascent, bracket } = this;
    const optimum = yield* pivotToOptimum(ascent.relaxation, ascent.z, this.workAhead, control);
    this.isDue = false;
    this.nextTry = sweeps * (optimum ? WAIT_AFTER_SUCCESS : WAIT_AFTER_FAILURE);
    if (optimum === undefined) return;
    this.sweepsSpared = this.sweepsAhead;
    ascent.z.set(optimum.z);
    ascent.x.set(optimum.x);
    bracket.offerDual(ascent.z, ascent.refresh());
    bracket.offerPrimal(ascent.x);
  }
}
