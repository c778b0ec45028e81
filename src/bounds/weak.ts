import { additionError, BracketedSum, justBelow } from "../model/rounding.js";
import type { Problem } from "./problem.js";

/** f / clients, never above the exact quotient, and equal to it where that is a whole number. */
function shareOf(opening: number, clients: number): number {
  const share = opening / clients;
  const isExact = Number.isSafeInteger(opening) && opening % clients === 0;
  return isExact || share === Infinity ? share : Math.max(0, justBelow(share));
}

/** The weak relaxation, Σ_v min_u (c_vu + f_u / |V|), rounded down. */
export function weakBound({ instance, opening }: Problem): number {
  const { facilities, clients, costs, openingCosts } = instance;
  const shares = opening.map((cost) => shareOf(cost, clients));
  const total = new BracketedSum();
  for (let u = 0; u < facilities; u++) if (opening[u] === 0) total.add(openingCosts[u]);

  for (let v = 0; v < clients; v++) {
    const row = v * facilities;
    let least = Infinity;
    let leastError = 0;
    for (let u = 0; u < facilities; u++) {
      const term = costs[row + u] + shares[u];
      if (term > least || term === Infinity) continue;
      // Rounding keeps order, so the exact minimum is among the terms that round to the least.
      const error = additionError(costs[row + u], shares[u], term);
      if (term < least || error < leastError) leastError = error;
      least = term;
    }
    total.add(least);
    total.add(leastError);
  }
  return total.lower();
}
