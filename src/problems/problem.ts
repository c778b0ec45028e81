// The mathematics uses the symbols of docs/methods.md: clients v, facilities u, costs c and f, the dual z,
// a facility's load Σ max(0, z_v − c_vu), and its slack f_u − load_u.

import { findMinima, type Minima } from "../costs/minima.js";
import { byDistance, costliestPairs } from "../costs/scenario.js";
import { type Scope, scopeOf } from "../costs/scope.js";
import { greatestDistanceAllowed } from "../costs/traits.js";
import { posedPartOf } from "../model/columns.js";
import type { OpeningRule } from "../model/count.js";
import { DualocError, quote, someNames } from "../model/errors.js";
import { clientName, type InstanceData, UNSERVED } from "../model/instance.js";
import { MAX_COST } from "../model/option-types.js";
import { CLOSED, type Fixings, FREE, marksOf, OPEN } from "../model/selection.js";
import { type Control, unwatched } from "../runtime/control.js";
import { positionsWhere } from "../runtime/memory.js";
import { sumOf, totalSize } from "../runtime/rounding.js";
import { runSteps, type Steps } from "../runtime/steps.js";
import { scratch } from "../runtime/workspace.js";
import { bindingRule, nearestSize } from "./opening-rule.js";

/** An instance under fixings, in the form that every kernel takes. */
export interface Problem {
  readonly instance: InstanceData;
  /** FREE, OPEN or CLOSED, as the user or the rule fixed each facility. */
  readonly fixing: Uint8Array;
  /** Which sets of the free facilities may open, if that is a limit at all. */
  readonly rule: OpeningRule | undefined;
  /** What opening still costs: 0 where it is fixed or, without a rule, pays for itself; Infinity where it is barred. */
  readonly opening: Float64Array;
  /** The opening costs that are paid whatever the plan. */
  readonly constant: number;
  /** Each client's least cost, where z starts. */
  readonly cheapest: Float64Array;
  /** A price at which each client can be served alone, or left out, and which z need not pass. */
  readonly ceiling: Float64Array;
  /** The facility that gives each client its ceiling, or UNSERVED. */
  readonly lone: Int32Array;
}

/** Above the difference in cost between any two plans, and above the rounding of either. */
export function costSpan({ instance, cheapest }: Pick<Problem, "instance" | "cheapest">): number {
  return 2 * (totalSize(instance.openingCosts) + totalSize(costliestPairs(instance)) + totalSize(cheapest)) || 1;
}

/** A bound above this shows that there is no plan. */
export function costAboveAll(problem: Problem): number {
  const { unservedCosts } = problem.instance;
  return costSpan(problem) + (unservedCosts ? 2 * sumOf(unservedCosts) : 0);
}

/** Lowers each ceiling to the cost of leaving the client out, where that is less. */
function allowUnserved({ least, best, cheapest }: Minima, costs: Float64Array): void {
  for (let v = 0; v < costs.length; v++) {
    if (costs[v] >= least[v]) continue;
    least[v] = costs[v];
    best[v] = UNSERVED;
    cheapest[v] = Math.min(cheapest[v], costs[v]);
  }
}

/** Under a rule, no facility can open for one client alone. Its ceiling is one that is fixed open, or none. */
function* minimaUnderRule(instance: InstanceData, fixing: Uint8Array, control: Control): Steps<Minima> {
  const among = (isAmong: (state: number) => boolean): Steps<Minima> =>
    findMinima(
      instance,
      Float64Array.from(fixing, (state) => (isAmong(state) ? 0 : Infinity)),
      control,
    );
  const minima = yield* among((state) => state !== CLOSED);
  if (!fixing.includes(OPEN)) return { ...minima, least: minima.least.fill(Infinity) };
  return { ...(yield* among((state) => state === OPEN)), cheapest: minima.cheapest };
}

/** How the radius would have to change for every client to have a facility. */
function* radiusAdvice(instance: InstanceData, fixing: Uint8Array, control: Control): Steps<string> {
  if (greatestDistanceAllowed(instance) === Infinity) return "";
  const barred = Float64Array.from(fixing, (state) => (state === CLOSED ? Infinity : 0));
  const { least } = yield* findMinima(byDistance(instance, false), barred, control);
  const radius = least.reduce((most, distance) => Math.max(most, distance), 0);
  if (radius >= MAX_COST) return "; no radius has a plan";
  // Rounded up, so that typing it works.
  const short = Number(radius.toPrecision(6));
  const shown = short >= radius ? short : Number((short + 10 ** (Math.floor(Math.log10(radius)) - 5)).toPrecision(6));
  const isEnough = nearestSize(instance.rule, Infinity) >= fixing.length && !instance.rule?.limits;
  return isEnough
    ? `; the least radius that has a plan is ${shown}`
    : `; no radius below ${shown} has a plan, and the ${instance.rule?.limits ? "limits" : "count"} may need more`;
}

function* unservable(
  instance: InstanceData,
  cheapest: Float64Array,
  { closed }: Fixings,
  fixing: Uint8Array,
  control: Control,
): Steps<DualocError> {
  const names = Array.from(
    positionsWhere(cheapest.length, (v) => cheapest[v] === Infinity),
    (v) => clientName(instance, v),
  );
  const fixed = marksOf(fixing, CLOSED) > closed.length ? "ruled out by the count and the fixings" : "fixed closed";
  const forbidden = greatestDistanceAllowed(instance) === Infinity ? "forbidden" : "too far away or forbidden";
  const cause = fixing.includes(CLOSED) ? `each is ${forbidden} or ${fixed}` : `all its pairs are ${forbidden}`;
  const others = names.length > 1 ? `; that holds for ${names.length} clients: ${someNames(names)}` : "";
  const advice = yield* radiusAdvice(instance, fixing, control);
  return new DualocError("INFEASIBLE", `no site can serve client ${quote(names[0])}: ${cause}${others}${advice}`);
}

/** Fills in a problem's `opening`, and returns its `constant`. */
export function openingUnder(costs: Float64Array, fixing: Uint8Array, hasRule: boolean, opening: Float64Array): number {
  let constant = 0;
  for (let u = 0; u < costs.length; u++) {
    const isPaid = fixing[u] === OPEN || (fixing[u] === FREE && costs[u] < 0 && !hasRule);
    if (isPaid) constant += costs[u];
    opening[u] = fixing[u] === CLOSED ? Infinity : isPaid ? 0 : costs[u];
  }
  return constant;
}

/** Looks at each row once. Throws INFEASIBLE if some client has no facility left. */
export function* poseProblem(named: InstanceData, fixings: Fixings, control: Control): Steps<Problem> {
  const instance = posedPartOf(named);
  const { facilities, clients, openingCosts, unservedCosts } = instance;
  const fixing = scratch(Uint8Array, facilities);
  for (const u of fixings.open) fixing[u] = OPEN;
  for (const u of fixings.closed) fixing[u] = CLOSED;
  const rule = bindingRule(named, fixing);

  const opening = scratch(Float64Array, facilities);
  const constant = openingUnder(openingCosts, fixing, rule !== undefined, opening);

  const minima = yield* rule ? minimaUnderRule(instance, fixing, control) : findMinima(instance, opening, control);
  const { least: ceiling, best: lone, cheapest } = minima;
  if (unservedCosts !== undefined) allowUnserved(minima, unservedCosts);
  if (cheapest.includes(Infinity)) throw yield* unservable(named, cheapest, fixings, fixing, control);
  // At this price, leaving a client out costs more than any plan that serves all.
  if (rule && !unservedCosts)
    allowUnserved(minima, new Float64Array(clients).fill(4 * costSpan({ instance, cheapest })));
  return { instance, fixing, rule, opening, constant, cheapest, ceiling, lone };
}

export function createProblem(instance: InstanceData, open: number[] = [], closed: number[] = []): Problem {
  return runSteps(poseProblem(instance, { open, closed }, unwatched()));
}

/** Whether opening this facility is a choice at all. */
export function isOptional({ opening, rule, fixing }: Problem, u: number): boolean {
  return rule ? fixing[u] === FREE : opening[u] > 0 && opening[u] < Infinity;
}

/** Whether it is open in every plan that is worth having. */
export function isForced({ fixing, instance, rule }: Problem, u: number): boolean {
  return fixing[u] === OPEN || (instance.openingCosts[u] < 0 && fixing[u] !== CLOSED && !rule);
}

/** The store without the closed facilities. */
export function openScope({ instance, fixing }: Problem): Scope {
  return scopeOf(instance, fixing.includes(CLOSED) ? fixing.map((state) => +(state === CLOSED)) : undefined);
}
