import { scratch } from "../model/memory.js";
import { additionError, BracketedSum, ERROR_MARGIN } from "../model/rounding.js";
import { CLOSED, OPEN, type Problem } from "./problem.js";

export interface Certified {
  /** Never above the exact L(z). */
  bound: number;
  /** f_u − load_u, with the instance's own opening costs. */
  slack: Float64Array;
}

/** Adds each client's w_vu to the loads, and the size of every rounding error made on the way to `error`. */
function sumLoads({ instance }: Problem, z: Float64Array, load: Float64Array, error: Float64Array): void {
  const { facilities, clients, costs } = instance;
  for (let v = 0; v < clients; v++) {
    const row = v * facilities;
    const level = z[v];
    for (let u = 0; u < facilities; u++) {
      const cost = costs[row + u];
      if (cost >= level) continue;
      const share = level - cost;
      const sum = load[u] + share;
      error[u] += Math.abs(additionError(level, -cost, share)) + Math.abs(additionError(load[u], share, sum));
      load[u] = sum;
    }
  }
}

/**
 * L(z) = Σ z_v + Σ min(0, f_u − load_u), rounded down. A facility fixed open counts f_u − load_u, a closed one 0.
 *
 * Every dual bound leaves through here. It reads the matrix itself and trusts no running sum or sorted row,
 * and L(z) is a bound for any z, so a fault in a kernel can only make a bound weak.
 */
export function certify(problem: Problem, z: Float64Array): Certified {
  const { facilities, openingCosts } = problem.instance;
  const load = scratch(Float64Array, facilities);
  const error = scratch(Float64Array, facilities);
  sumLoads(problem, z, load, error);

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
