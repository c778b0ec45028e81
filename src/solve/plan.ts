import type { Problem } from "../bounds/problem.js";
import { CLOSED, OPEN } from "../bounds/problem.js";
import { scratch } from "../model/memory.js";
import { BracketedSum } from "../model/rounding.js";

export interface Plan {
  /** In rising order. */
  open: number[];
  assignment: Int32Array;
  /** Each rounded up, so `cost` is never below the plan's exact cost. */
  cost: number;
  openingCost: number;
  servingCost: number;
}

export function cheaperPlan(one: Plan, other: Plan | undefined): Plan {
  return other !== undefined && other.cost < one.cost ? other : one;
}

function assignClients({ instance }: Problem, open: readonly number[], assignment: Int32Array): void {
  const { facilities, clients, costs } = instance;
  for (let v = 0; v < clients; v++) {
    let least = Infinity;
    for (let i = 0; i < open.length; i++) {
      const cost = costs[v * facilities + open[i]];
      if (cost >= least) continue;
      least = cost;
      assignment[v] = open[i];
    }
  }
}

/**
 * Serves each client from its cheapest chosen facility, which it must have, and prices the result.
 * Facilities that are fixed open or pay for themselves are added; others that serve nobody are left out.
 */
export function pricePlan(problem: Problem, chosen: Uint8Array): Plan {
  const { facilities, clients, costs, openingCosts } = problem.instance;
  const isForced = (u: number): boolean =>
    problem.fixing[u] === OPEN || (openingCosts[u] < 0 && problem.fixing[u] !== CLOSED);
  const candidates: number[] = [];
  for (let u = 0; u < facilities; u++) if (chosen[u] || isForced(u)) candidates.push(u);
  const assignment = scratch(Int32Array, clients);
  assignClients(problem, candidates, assignment);

  const total = new BracketedSum();
  const serving = new BracketedSum();
  const isUsed = scratch(Uint8Array, facilities);
  for (let v = 0; v < clients; v++) {
    isUsed[assignment[v]] = 1;
    serving.add(costs[v * facilities + assignment[v]]);
    total.add(costs[v * facilities + assignment[v]]);
  }
  const opening = new BracketedSum();
  const open = candidates.filter((u) => isUsed[u] || isForced(u));
  for (const u of open) {
    opening.add(openingCosts[u]);
    total.add(openingCosts[u]);
  }
  return { open, assignment, cost: total.upper(), openingCost: opening.upper(), servingCost: serving.upper() };
}
