import type { Problem } from "../bounds/problem.js";
import { CLOSED, OPEN } from "../bounds/problem.js";
import { costAt } from "../costs/lookup.js";
import { nearestOpen } from "../costs/minima.js";
import { positionsWhere, scratch, toList } from "../model/memory.js";
import { BracketedSum } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";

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

/**
 * Serves each client from its cheapest chosen facility, which it must have, and prices the result.
 * Facilities that are fixed open or pay for themselves are added; others that serve nobody are left out.
 */
export function* pricePlan(problem: Problem, chosen: Uint8Array, control: Control): Steps<Plan> {
  const candidates = toList(positionsWhere(chosen.length, (u) => chosen[u] === 1 || isForced(problem, u)));
  const { best, least } = yield* nearestOpen(problem.instance, candidates, control);
  return planOf(problem, best, least);
}

/** Each client by itself, at its ceiling. A poor plan, but it takes no search. */
export function lonePlan(problem: Problem): Plan {
  return planOf(
    problem,
    problem.lone,
    problem.ceiling.map((_, v) => costAt(problem.instance, v, problem.lone[v])),
  );
}

function isForced({ fixing, instance }: Problem, u: number): boolean {
  return fixing[u] === OPEN || (instance.openingCosts[u] < 0 && fixing[u] !== CLOSED);
}

function planOf(problem: Problem, assignment: Int32Array, payments: Float64Array): Plan {
  const { facilities, clients, openingCosts } = problem.instance;
  const total = new BracketedSum();
  const serving = new BracketedSum();
  const isUsed = scratch(Uint8Array, facilities);
  for (let v = 0; v < clients; v++) {
    isUsed[assignment[v]] = 1;
    serving.add(payments[v]);
    total.add(payments[v]);
  }
  const opening = new BracketedSum();
  const open = toList(positionsWhere(facilities, (u) => isUsed[u] === 1 || isForced(problem, u)));
  for (const u of open) {
    opening.add(openingCosts[u]);
    total.add(openingCosts[u]);
  }
  return { open, assignment, cost: total.upper(), openingCost: opening.upper(), servingCost: serving.upper() };
}
