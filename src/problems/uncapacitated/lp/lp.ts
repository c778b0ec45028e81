import type { SortedRows } from "../../../costs/sorted-rows.js";
import { arrayIn, keptFrom } from "../../../loops/arena.js";
import type { Rows } from "../../../loops/rows.js";
import { hasIntegerCosts, UNSERVED } from "../../../model/instance.js";
import type { Control } from "../../../runtime/control.js";
import { areWhole, relativeGap, totalSize } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import { scratch } from "../../../runtime/workspace.js";
import { isOptional, type Problem } from "../../problem.js";
import type { Certified } from "../certificate.js";
import { Bracket } from "./bracket.js";
import { Finisher } from "./finisher.js";
import { NearTight } from "./near-tight.js";
import { dualValue, makeFeasible } from "./relaxation.js";
import { SoftAscent } from "./soft-ascent.js";
import { Sweeper } from "./sweeper.js";

/** Leaves room for the rounding of the final steps, so that the reported gap is within the tolerance. */
export const TOLERANCE_MARGIN = 0.99;

export interface LpSettings {
  tolerance: number;
  maxSweeps: number;
  seed: number;
  /** It may stop once its bound is above this. */
  cutoff?: number;
  /** For the certificate. */
  slackMargin?: number;
}

export interface LpStart {
  z: ArrayLike<number>;
  x?: ArrayLike<number>;
  /** Whether z is feasible, and no client can rise. */
  isTight?: boolean;
}

export interface LpOutcome {
  /** Without a rule it is feasible, up to rounding. */
  z: Float64Array;
  /** A fractional plan that costs at most `primal`. */
  x: Float64Array;
  primal: number;
  roundingFloor: number;
  sweeps: number;
  /** With those that pivots spared. It tells how hard the instance is, and so how much a plan may take. */
  effort: number;
  converged: boolean;
  /** The penalties at the end, for branch-and-bound to go on with. */
  penalty: Float64Array;
  rho: number;
}

export interface LpBound extends LpOutcome {
  certified: Certified;
  /** For another look by `certify`. */
  room?: Float64Array;
  /** The rows that it swept, if they hold all facilities; or else the working set at the end. */
  sorted?: SortedRows;
  members?: Int32Array;
  /** The working set's rows, for their memory. */
  spent?: Rows;
}

/** The default work limit: about 10⁸ client steps, within limits that keep tiny and tall instances sensible. */
export function defaultMaxSweeps(clients: number): number {
  return Math.min(200_000, Math.max(2000, Math.floor(1e8 / clients)));
}

/** How far a client can rise, on average. Once none can rise further, the loads sum to at least this. */
export function meanHeadroom({ ceiling, cheapest, rule, instance }: Problem, load: Float64Array): number {
  // Under a rule the ceilings may be far above any z, so they serve only where nothing else gives a scale.
  const meanOpening = rule ? totalSize(instance.openingCosts) / load.length : 0;
  if (rule && (meanOpening > 0 || load.some((one) => one > 0))) return meanOpening;
  let total = 0;
  for (let v = 0; v < ceiling.length; v++) total += ceiling[v] - cheapest[v];
  return total / ceiling.length;
}

/** Moves a start, perhaps from other costs or fixings, to where this problem's optimum can lie. */
export function loadStart(problem: Problem, ascent: SoftAscent, start: LpStart): void {
  const { relaxation, z, x } = ascent;
  for (let v = 0; v < z.length; v++) {
    z[v] = Math.max(problem.cheapest[v], Math.min(start.z[v], problem.ceiling[v]));
    while (relaxation.rows.limit[v] < z[v]) relaxation.lengthen(v);
  }
  if (start.x === undefined) return;
  for (const u of relaxation.facilities) x[u] = isOptional(problem, u) ? Math.min(1, Math.max(0, start.x[u])) : 0;
}

/** Opens what is free, and for each client that bought at its ceiling, as much more of the facility behind that. */
function completeFractionalPlan(problem: Problem, { x, lack }: Bracket): Float64Array {
  const extra = scratch(Float64Array, x.length);
  for (let v = 0; v < lack.length; v++) {
    const u = problem.lone[v];
    if (u !== UNSERVED) extra[u] = Math.max(extra[u], lack[v]);
  }
  for (let u = 0; u < x.length; u++)
    x[u] = problem.opening[u] === 0 && !isOptional(problem, u) ? 1 : Math.min(1, x[u] + extra[u]);
  return x;
}

export function showProgress({ progress }: Control, lower: number, upper: number): void {
  progress.bound = lower;
  if (upper < Infinity) progress.lpGap = relativeGap(lower, upper);
}

export function outcomeOf(
  problem: Problem,
  ascent: SoftAscent,
  bracket: Bracket,
  end: Pick<LpOutcome, "z" | "sweeps" | "converged">,
  sweepsSpared = 0,
): LpOutcome {
  const { sweeps, converged } = end;
  const { rho, relaxation } = ascent;
  const kept = (values: Float64Array): Float64Array => keptFrom(relaxation.arena, values);
  const [z, x, penalty] = [kept(end.z), kept(completeFractionalPlan(problem, bracket)), kept(ascent.penalty)];
  return {
    z,
    x,
    primal: bracket.upper,
    roundingFloor: bracket.roundingFloor(),
    sweeps,
    effort: sweeps + sweepsSpared,
    converged,
    penalty,
    rho,
  };
}

/** Makes the bracket's z feasible, and raises it as far as it goes. */
function tighten(problem: Problem, ascent: SoftAscent, bracket: Bracket, isEarly: boolean): void {
  const { relaxation } = ascent;
  const { z } = bracket;
  const total = makeFeasible(relaxation, z, ascent.load);
  // Every client now reaches a tight facility, which may be more than x has found in a few sweeps.
  if (isEarly) bracket.offerTight(ascent.load);
  if (!Number.isInteger(bracket.upper) || areWhole(z) || !hasIntegerCosts(problem.instance)) return;
  // A whole optimum often has a whole z, whose bound is then exact to the last bit.
  const whole = arrayIn(relaxation.arena, Float64Array, z.length);
  for (let v = 0; v < z.length; v++) whole[v] = Math.floor(z[v] + 0.5);
  if (makeFeasible(relaxation, whole, ascent.load) >= total - bracket.roundingFloor()) z.set(whole);
}

/** The soft ascent, from `start` until L(z) ≤ LP ≤ P(x) proves the tolerance or the work runs out. */
export function* solveLp(
  problem: Problem,
  sorted: SortedRows,
  start: LpStart,
  settings: LpSettings,
  control: Control,
): Steps<LpOutcome> {
  const relaxation = new NearTight(problem, sorted);
  const ascent = new SoftAscent(relaxation);
  const bracket = new Bracket(relaxation, settings.cutoff);
  // Where the rule lets every client have its cheapest facility, the ascent would only creep up to this z.
  if (problem.rule) bracket.offerDual(problem.cheapest, dualValue(relaxation, problem.cheapest, ascent.load));
  loadStart(problem, ascent, start);
  bracket.offerDual(ascent.z, ascent.refresh());
  ascent.choosePenalties(meanHeadroom(problem, ascent.load));
  ascent.resetPressures();
  if (start.x !== undefined) bracket.offerPrimal(ascent.x);
  else if (problem.rule === undefined) bracket.offerTight(ascent.load);

  const sweeper = new Sweeper(ascent, bracket, settings.seed);
  const tolerance = TOLERANCE_MARGIN * settings.tolerance;
  const finisher = new Finisher(ascent, bracket);
  const onReview = (): boolean => {
    if (!bracket.isWithin(tolerance)) relaxation.price(ascent, bracket, sweeper.sweeps, false);
    if (!bracket.isWithin(tolerance)) finisher.review(sweeper.sweeps, tolerance);
    showProgress(control, bracket.lower, bracket.upper);
    return finisher.isDue;
  };
  do {
    yield* sweeper.close(tolerance, settings.maxSweeps, control, onReview);
    if (finisher.isDue) yield* finisher.finish(sweeper.sweeps, control);
    if (relaxation.isNarrow) relaxation.price(ascent, bracket, sweeper.sweeps, true);
  } while (!bracket.isWithin(tolerance) && sweeper.sweeps < settings.maxSweeps && control.stop === undefined);
  relaxation.widen(bracket.z);
  const isStillTight = start.isTight && sweeper.sweeps === 0 && control.stop === undefined;
  if (problem.rule === undefined && !isStillTight)
    tighten(problem, ascent, bracket, sweeper.reviews === 0 && !bracket.isWithin(tolerance));
  return outcomeOf(
    problem,
    ascent,
    bracket,
    {
      z: bracket.z,
      sweeps: sweeper.sweeps,
      converged: bracket.isWithin(settings.tolerance),
    },
    finisher.sweepsSpared,
  );
}
