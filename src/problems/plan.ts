import { costAt } from "../costs/lookup.js";
import { nearestOpen } from "../costs/minima.js";
import { UNSERVED } from "../model/instance.js";
import type { Flow } from "../model/result.js";
import { CLOSED, OPEN } from "../model/selection.js";
import type { Control } from "../runtime/control.js";
import { positionsWhere, toList } from "../runtime/memory.js";
import { BracketedSum } from "../runtime/rounding.js";
import type { Steps } from "../runtime/steps.js";
import { scratch } from "../runtime/workspace.js";
import { keepsRule, withoutIdle } from "./opening-rule.js";
import { isForced, type Problem } from "./problem.js";

export interface Plan {
  /** In rising order. */
  open: number[];
  assignment: Int32Array;
  /** Each rounded up, so `cost` is never below the exact cost. Infinity if a client that must be served is not, or a limit is broken. */
  cost: number;
  openingCost: number;
  servingCost: number;
  /** With capacities: each pair in use, and the share of each client that no facility serves. */
  flows?: Flow[];
  lacking?: Float64Array;
  chosen?: number[];
}

export function cheaperPlan(one: Plan, other: Plan | undefined): Plan {
  return other !== undefined && other.cost < one.cost ? other : one;
}

/**
 * Serves each client from its cheapest chosen facility, or leaves it out if that costs less, and prices the result.
 * Facilities that are forced are added; others that serve nobody are left out, as far as the rule allows.
 */
export function* pricePlan(problem: Problem, chosen: Uint8Array, control: Control): Steps<Plan> {
  const candidates = toList(positionsWhere(chosen.length, (u) => chosen[u] === 1 || isForced(problem, u)));
  const { best, least } = yield* nearestOpen(problem.instance, candidates, control);
  return planOf(problem, best, least, candidates);
}

/** Each client by itself, at its ceiling. A poor plan, but it takes no search. */
export function lonePlan(problem: Problem): Plan {
  const { lone, instance, fixing } = problem;
  const payments = problem.ceiling.map((_, v) => (lone[v] === UNSERVED ? Infinity : costAt(instance, v, lone[v])));
  const plan = planOf(
    problem,
    lone.slice(),
    payments,
    toList(positionsWhere(fixing.length, (u) => fixing[u] !== CLOSED)),
  );
  return problem.rule ? { ...plan, cost: Infinity } : plan;
}

/** The candidates that serve someone or pay for themselves, and as many of the others as the rule needs. */
function keptOpen(problem: Problem, assignment: Int32Array, candidates: readonly number[]): number[] {
  const { fixing, instance } = problem;
  const isKept = scratch(Uint8Array, instance.facilities);
  for (let v = 0; v < assignment.length; v++) if (assignment[v] !== UNSERVED) isKept[assignment[v]] = 1;
  for (const u of candidates) if (fixing[u] === OPEN || instance.openingCosts[u] < 0) isKept[u] = 1;
  if (problem.rule === undefined) return candidates.filter((u) => isKept[u]);
  return withoutIdle(
    instance,
    candidates,
    candidates.filter((u) => !isKept[u]),
  );
}

/** The plan in which each client has its facility in `assignment`, one of the `candidates`, and pays so much there. */
export function planOf(
  problem: Problem,
  assignment: Int32Array,
  payments: Float64Array,
  candidates: readonly number[],
): Plan {
  const { clients, openingCosts, unservedCosts } = problem.instance;
  const total = new BracketedSum();
  const serving = new BracketedSum();
  let isWhole = true;
  for (let v = 0; v < clients; v++) {
    const paid = unservedCosts ? Math.min(payments[v], unservedCosts[v]) : payments[v];
    if (paid < payments[v] || paid === Infinity) assignment[v] = UNSERVED;
    if (paid === Infinity) isWhole = false;
    serving.add(paid);
    total.add(paid);
  }
  const opening = new BracketedSum();
  const open = keptOpen(problem, assignment, candidates);
  for (const u of open) {
    opening.add(openingCosts[u]);
    total.add(openingCosts[u]);
  }
  const cost = isWhole && (!problem.rule?.limits || keepsRule(problem.instance.rule, open)) ? total.upper() : Infinity;
  return { open, assignment, cost, openingCost: opening.upper(), servingCost: serving.upper() };
}
