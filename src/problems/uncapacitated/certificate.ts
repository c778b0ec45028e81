import { type Loads, sumLoads } from "../../costs/loads.js";
import type { OpeningRule } from "../../model/count.js";
import type { LimitRows } from "../../model/limit-rows.js";
import { CLOSED, FREE, OPEN } from "../../model/selection.js";
import type { Control } from "../../runtime/control.js";
import { positionsWhere } from "../../runtime/memory.js";
import { additionError, BracketedSum, ERROR_MARGIN, justBelow } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import { scratch } from "../../runtime/workspace.js";
import { type LimitPricer, pricerFor } from "../limits/pricer.js";
import { chargeFees, withFee } from "../limits/rows.js";
import { chooseLeast } from "../opening-rule.js";
import type { Problem } from "../problem.js";

export interface Certified {
  /** Never above the exact L(z). */
  bound: number;
  /** f_u − load_u, with the instance's own opening costs. Of places, it may be less where it is above the margin. */
  slack: Float64Array;
  /** Forcing a facility open adds at least its slack less this to the bound. */
  displaced: number;
  /** Under limits: their prices, and the fee that those add to each slack. */
  limitPrices?: Float64Array;
  fee?: Float64Array;
}

/**
 * L(z) = Σ z_v + Σ min(0, f_u − load_u), rounded down. A facility fixed open counts f_u − load_u, a closed one 0.
 * Under a rule, the sum is the least that the rule allows; and no z_v counts for more than its unserved cost.
 *
 * Every dual bound leaves through here. It reads the costs itself and trusts no running sum or sorted row,
 * and L(z) is a bound for any z, so a fault in a kernel can only make a bound weak.
 * Of places, a load may be overestimated while that leaves more than `margin` of the facility's `room`.
 */
export function* certify(
  problem: Problem,
  z: Float64Array,
  control: Control,
  margin = 0,
  room = problem.opening,
  limitPrices?: Float64Array,
): Steps<Certified> {
  const loads = yield* sumLoads(problem.instance, z, room, margin, control);
  return valueAt(problem, z, loads, undefined, limitPrices);
}

/** For a z that is known to fit the `room` of every facility, so that the costs need not be read. Its slacks are the least possible. */
export function certifyFeasible(problem: Problem, z: Float64Array, room: Float64Array): Certified {
  const load = room.map((cost) => (cost < Infinity ? cost : 0));
  return valueAt(problem, z, { load, error: new Float64Array(load.length) });
}

function bestPrices({ rule, fixing }: Problem, slack: Float64Array): Float64Array {
  const pricer = pricerFor(rule, slack.length) as LimitPricer;
  const isPossible =
    pricer.enter(
      positionsWhere(slack.length, (u) => fixing[u] === FREE),
      rule as OpeningRule,
    ) && pricer.price(slack);
  return isPossible ? pricer.prices : pricer.prices.fill(0);
}

/** L(z) from loads that were summed from the costs themselves. The limits get the best prices, unless those are `given`. */
export function valueAt(
  problem: Problem,
  z: Float64Array,
  { load, error }: Loads,
  slack: Float64Array = scratch(Float64Array, load.length),
  given?: Float64Array,
): Certified {
  const { facilities, openingCosts, unservedCosts } = problem.instance;
  const { fixing, rule } = problem;
  const total = new BracketedSum();
  for (let v = 0; v < z.length; v++) total.add(unservedCosts ? Math.min(z[v], unservedCosts[v]) : z[v]);

  const counted: number[] = [];
  for (let u = 0; u < facilities; u++) {
    slack[u] = openingCosts[u] - load[u];
    if (fixing[u] === CLOSED) continue;
    const doubt = (error[u] + Math.abs(additionError(openingCosts[u], -load[u], slack[u]))) * (1 + ERROR_MARGIN);
    if (rule && fixing[u] === FREE) {
      counted.push(doubt > 0 ? justBelow(slack[u] - doubt) : slack[u]);
    } else if (fixing[u] === OPEN || slack[u] < doubt) {
      total.add(slack[u]);
      total.add(-doubt);
    }
  }
  if (rule === undefined) return { bound: total.lower(), slack, displaced: 0 };
  const limitPrices = rule.limits && (given ?? bestPrices(problem, slack));
  const fee = limitPrices && new Float64Array(facilities);
  if (fee) {
    total.add(chargeFees(rule.limits as LimitRows, limitPrices, fee));
    for (let u = 0, i = 0; u < facilities; u++) if (fixing[u] === FREE) counted[i] = withFee(counted[i++], fee[u]);
  }
  const sorted = Float64Array.from(counted);
  const { taken, displaced } = chooseLeast(sorted, rule);
  for (let i = 0; i < taken; i++) total.add(sorted[i]);
  const bound = total.lower();
  return { bound: Number.isNaN(bound) ? -Infinity : bound, slack, displaced, limitPrices, fee };
}
