import { costAt } from "../../costs/lookup.js";
import { findMinima } from "../../costs/minima.js";
import type { Control } from "../../runtime/control.js";
import { additionError, BracketedSum, justBelow } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import type { Problem } from "../problem.js";

/** f / clients, never above the exact quotient, and equal to it where that is a whole number. */
function shareOf(opening: number, clients: number): number {
  const share = opening / clients;
  const isExact = Number.isSafeInteger(opening) && opening % clients === 0;
  return isExact || share === Infinity ? share : Math.max(0, justBelow(share));
}

/** The weak relaxation, Σ_v min_u (c_vu + f_u / |V|), rounded down. */
export function* weakBound({ instance, opening }: Problem, control: Control): Steps<number> {
  const { facilities, clients, openingCosts } = instance;
  const shares = opening.map((cost) => shareOf(cost, clients));
  const total = new BracketedSum();
  for (let u = 0; u < facilities; u++) if (opening[u] === 0) total.add(openingCosts[u]);

  const { best, least } = yield* findMinima(instance, shares, control);
  best.forEach((u, v) => {
    const unserved = instance.unservedCosts?.[v] ?? Infinity;
    const cost = least[v] < Infinity ? costAt(instance, v, u) : Infinity;
    const staysOut = unserved < least[v] || (unserved === least[v] && additionError(cost, shares[u], least[v]) >= 0);
    total.add(staysOut ? unserved : cost);
    total.add(staysOut ? 0 : shares[u]);
  });
  return total.lower();
}
