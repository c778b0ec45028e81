// The mathematics uses the symbols of docs/methods.md: clients v, facilities u, costs c and f, the dual z,
// a facility's load Σ max(0, z_v − c_vu), and its slack f_u − load_u.

import { findMinima } from "../costs/minima.js";
import type { Scope } from "../costs/scope.js";
import { scopeOf } from "../costs/scope.js";
import { DualocError, quote } from "../model/errors.js";
import { clientName, type InstanceData } from "../model/instance.js";
import { scratch } from "../model/memory.js";
import type { Fixings } from "../model/selection.js";
import type { Control, Steps } from "../model/steps.js";
import { runSteps, unwatched } from "../model/steps.js";

export const FREE = 0;
export const OPEN = 1;
export const CLOSED = 2;

/** An instance under fixings, in the form that every kernel takes. */
export interface Problem {
  readonly instance: InstanceData;
  /** FREE, OPEN or CLOSED, as the user fixed each facility. */
  readonly fixing: Uint8Array;
  /** What opening still costs: 0 where it is fixed or pays for itself, Infinity where it is barred. */
  readonly opening: Float64Array;
  /** The opening costs that are paid whatever the plan. */
  readonly constant: number;
  /** Each client's least cost, where z starts. */
  readonly cheapest: Float64Array;
  /** min_u (c_vu + f_u): the price of serving a client alone, which no feasible z passes. */
  readonly ceiling: Float64Array;
  /** The facility that gives each client its ceiling. */
  readonly lone: Int32Array;
}

/** Looks at each row once. Throws INFEASIBLE if some client has no facility left. */
export function* poseProblem(instance: InstanceData, { open, closed }: Fixings, control: Control): Steps<Problem> {
  const { facilities, clients, openingCosts, store } = instance;
  const fixing = scratch(Uint8Array, facilities);
  for (const u of open) fixing[u] = OPEN;
  for (const u of closed) fixing[u] = CLOSED;

  const opening = scratch(Float64Array, facilities);
  let constant = 0;
  for (let u = 0; u < facilities; u++) {
    if (fixing[u] === CLOSED) opening[u] = Infinity;
    else if (fixing[u] === OPEN || openingCosts[u] < 0) constant += openingCosts[u];
    else opening[u] = openingCosts[u];
  }

  const { least: ceiling, best: lone, cheapest } = yield* findMinima(instance, opening, control);
  const unserved = cheapest.indexOf(Infinity);
  if (unserved >= 0) {
    const cause = closed.length > 0 ? "each is forbidden or fixed closed" : "all its pairs are forbidden";
    throw new DualocError(
      "INFEASIBLE",
      `no facility can serve client ${quote(clientName(instance, unserved))}: ${cause}`,
    );
  }
  // Problems travel to other threads, which have no use for the names.
  return { instance: { facilities, clients, openingCosts, store }, fixing, opening, constant, cheapest, ceiling, lone };
}

export function createProblem(instance: InstanceData, open: number[] = [], closed: number[] = []): Problem {
  return runSteps(poseProblem(instance, { open, closed }, unwatched()));
}

/** Whether opening this facility is a choice at all. */
export function isOptional({ opening }: Problem, u: number): boolean {
  return opening[u] > 0 && opening[u] < Infinity;
}

/** The store without the closed facilities. */
export function openScope({ instance, fixing }: Problem): Scope {
  return scopeOf(instance, fixing.includes(CLOSED) ? fixing.map((state) => +(state === CLOSED)) : undefined);
}
