import type { Loads } from "../costs/loads.js";
import { sumLoads } from "../costs/loads.js";
import { scratch } from "../model/memory.js";
import { additionError, BracketedSum, ERROR_MARGIN } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";
import { CLOSED, OPEN, type Problem } from "./problem.js";

export interface Certified {
  /** Never above the exact L(z). */
  bound: number;
  /** f_u − load_u, with the instance's own opening costs. Of places, it may be less where it is above the margin. */
  slack: Float64Array;
}

/**
 * L(z) = Σ z_v + Σ min(0, f_u − load_u), rounded down. A facility fixed open counts f_u − load_u, a closed one 0.
 *
 * Every dual bound leaves through here. It reads the costs itself and trusts no running sum or sorted row,
 * and L(z) is a bound for any z, so a fault in a kernel can only make a bound weak.
 */
export function* certify(problem: Problem, z: Float64Array, control: Control, margin = 0): Steps<Certified> {
  const loads = yield* sumLoads(problem.instance, z, problem.opening, margin, control);
  return valueAt(problem, z, loads);
}

/** For a z that is known to overload no facility, so that the costs need not be read. Its slacks are the least possible. */
export function certifyFeasible(problem: Problem, z: Float64Array): Certified {
  const load = problem.opening.map((cost) => (cost < Infinity ? cost : 0));
  return valueAt(problem, z, { load, error: new Float64Array(load.length) });
}

function valueAt(problem: Problem, z: Float64Array, { load, error }: Loads): Certified {
  const { facilities, openingCosts } = problem.instance;
  const total = new BracketedSum();
  for (let v = 0; v < z.length; v++) total.add(z[v]);
  const slack = scratch(Float64Array, facilities);
  for (let u = 0; u < facilities; u++) {
    slack[u] = openingCosts[u] - load[u];
    if (problem.fixing[u] === CLOSED) continue;
    const doubt = (error[u] + Math.abs(additionError(openingCosts[u], -load[u], slack[u]))) * (1 + ERROR_MARGIN);
    if (problem.fixing[u] === OPEN || slack[u] < doubt) {
      total.add(slack[u]);
      total.add(-doubt);
    }
  }
  return { bound: total.lower(), slack };
}
