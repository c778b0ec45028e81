import { costAt } from "../../costs/lookup.js";
import { finderOf, scopeWith, surchargeOf } from "../../costs/scope.js";
import { UNSERVED } from "../../model/instance.js";
import type { Flow } from "../../model/result.js";
import { OPEN } from "../../model/selection.js";
import { positions, toList } from "../../runtime/memory.js";
import { BracketedSum } from "../../runtime/rounding.js";
import { itemsPerStep, type Steps } from "../../runtime/steps.js";
import { keepsRule, withoutIdle } from "../opening-rule.js";
import type { Plan } from "../plan.js";
import type { Arcs } from "./arcs.js";
import type { CapacitatedProblem } from "./problem.js";

// From flows in whole units to a plan, with its cost rounded up.
/** What rounding can take off the cost of a part of a client, here or where the record's flows are checked. */
const SPLIT_MARGIN = 8 * Number.EPSILON;

export const NO_PLAN_YET: Plan = {
  open: [],
  assignment: new Int32Array(0),
  cost: Infinity,
  openingCost: 0,
  servingCost: 0,
};

/** The facilities that serve someone or must be open, and as many of the others as the rule needs. */
function keptOpen({ instance, given }: CapacitatedProblem, open: readonly number[], flows: readonly Flow[]): number[] {
  const { openingCosts } = instance;
  const kept = new Set(flows.map(([, u]) => u));
  for (const u of open) if (given[u] === OPEN || openingCosts[u] < 0) kept.add(u);
  const idle = open.filter((u) => !kept.has(u));
  return withoutIdle(instance, [...kept, ...idle], idle).sort((a, b) => a - b);
}

/** Each flow is a client, a facility or UNSERVED, and the share of the client's demand; they go by client. */
export function planFromShares(problem: CapacitatedProblem, open: readonly number[], shares: readonly Flow[]): Plan {
  const { instance, dearest, isSingleSource } = problem;
  const [total, serving, opening] = [new BracketedSum(), new BracketedSum(), new BracketedSum()];
  const assignment = new Int32Array(instance.clients).fill(UNSERVED);
  const greatest = new Float64Array(instance.clients);
  const lacking = new Float64Array(instance.clients);
  for (const [v, u, share] of shares) {
    const cost = share * (u === UNSERVED ? dearest[v] : costAt(instance, v, u));
    const margin = share < 1 ? SPLIT_MARGIN * (u === UNSERVED ? dearest[v] : Math.abs(cost)) : 0;
    for (const sum of [total, serving]) sum.add(cost + margin);
    if (u === UNSERVED) lacking[v] = share;
    else if (share > greatest[v]) [assignment[v], greatest[v]] = [u, share];
  }
  const flows = shares.filter(([, u]) => u !== UNSERVED);
  const kept = keptOpen(problem, open, flows);
  if (instance.rule?.limits && !keepsRule(instance.rule, kept)) return NO_PLAN_YET;
  for (const u of kept) for (const sum of [total, opening]) sum.add(instance.openingCosts[u]);
  const costs = { cost: total.upper(), openingCost: opening.upper(), servingCost: serving.upper() };
  return { open: kept, assignment, ...costs, flows, lacking, chosen: isSingleSource ? toList(assignment) : undefined };
}

/** `flow` has the units on each arc. */
export function planFromArcs(problem: CapacitatedProblem, arcs: Arcs, flow: Float64Array): Plan {
  const shares: Flow[] = [];
  for (let arc = 0; arc < arcs.count; arc++) {
    const v = arcs.client[arc];
    if (flow[arc] > 0) shares.push([v, arcs.facilityOf(arc), flow[arc] / (problem.demandUnits[v] || 1)]);
  }
  return planFromShares(problem, arcs.open, shares);
}

/** Each client wholly at its chosen facility. It is no plan if one is overfilled. */
export function planFromChoices(problem: CapacitatedProblem, open: readonly number[], chosen: ArrayLike<number>): Plan {
  const { capacityUnits, demandUnits, instance, dearest } = problem;
  const left = new Map(open.map((u) => [u, capacityUnits[u]]));
  const shares = Array.from(chosen, (u, v): Flow => [v, u, 1]);
  for (const [v, u] of shares) {
    if (u !== UNSERVED) left.set(u, (left.get(u) ?? -1) - demandUnits[v]);
    const cost = u === UNSERVED ? dearest[v] : costAt(instance, v, u);
    if (cost === Infinity || (left.get(u) ?? 0) < 0) return NO_PLAN_YET;
  }
  return planFromShares(problem, open, shares);
}

/** The largest client first, each to its cheapest facilities that have room left. It takes no search, and may find no plan. */
export function* greedyPlan(problem: CapacitatedProblem, open: readonly number[]): Steps<Plan> {
  const { instance, demandUnits, capacityUnits, dearest, isSingleSource } = problem;
  const left = capacityUnits.slice();
  const scope = scopeWith(instance, open);
  const finder = finderOf(scope);
  const surcharges = new Float64Array(capacityUnits.length).fill(Infinity);
  for (const u of open) surcharges[u] = 0;
  const barred = surchargeOf(scope, surcharges);
  const shares: Flow[] = [];
  const perStep = itemsPerStep(finder.cellsPerRow);
  for (const [i, v] of positions(demandUnits.length)
    .sort((a, b) => demandUnits[b] - demandUnits[a])
    .entries()) {
    if ((i + 1) % perStep === 0) yield;
    const passed: number[] = [];
    for (let lacking = demandUnits[v] || 1; lacking > 0; ) {
      const u = open.length > 0 && finder.minimum(v, barred) < dearest[v] ? finder.best : UNSERVED;
      if (u === UNSERVED && dearest[v] === Infinity) return NO_PLAN_YET;
      const fits = u === UNSERVED || demandUnits[v] === 0 || left[u] >= lacking;
      const amount = fits ? lacking : isSingleSource ? 0 : left[u];
      if (amount > 0) shares.push([v, u, amount / (demandUnits[v] || 1)]);
      lacking -= amount;
      if (u !== UNSERVED && demandUnits[v] > 0) left[u] -= amount;
      if (!fits) barred.values[u] = Infinity;
      if (!fits) passed.push(u);
    }
    // One that is full stays barred.
    for (const u of passed) if (left[u] > 0) barred.values[u] = 0;
  }
  return planFromShares(
    problem,
    open,
    shares.sort((a, b) => a[0] - b[0]),
  );
}
