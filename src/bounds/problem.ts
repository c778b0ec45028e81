// The mathematics uses the symbols of docs/methods.md: clients v, facilities u, costs c and f, the dual z,
// a facility's load Σ max(0, z_v − c_vu), and its slack f_u − load_u.

import { DualocError, quote } from "../model/errors.js";
import { clientName, type InstanceData } from "../model/instance.js";
import { scratch } from "../model/memory.js";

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

/** Reads the matrix once. Throws INFEASIBLE if some client has no facility left. */
export function createProblem(
  instance: InstanceData,
  open: readonly number[] = [],
  closed: readonly number[] = [],
): Problem {
  const { facilities, clients, openingCosts, costs, matrix } = instance;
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

  const cheapest = scratch(Float64Array, clients);
  const ceiling = scratch(Float64Array, clients);
  // Problems travel to other threads, which have no use for the names.
  const bare = { facilities, clients, openingCosts, costs, matrix };
  const problem = { instance: bare, fixing, opening, constant, cheapest, ceiling, lone: scratch(Int32Array, clients) };
  findRowMinima(problem);
  const unserved = cheapest.indexOf(Infinity);
  if (unserved >= 0) {
    const cause = closed.length > 0 ? "each is forbidden or fixed closed" : "all its pairs are forbidden";
    throw new DualocError(
      "INFEASIBLE",
      `no facility can serve client ${quote(clientName(instance, unserved))}: ${cause}`,
    );
  }
  return problem;
}

function findRowMinima({ instance, opening, cheapest, ceiling, lone }: Problem): void {
  const { facilities, clients, costs } = instance;
  for (let v = 0; v < clients; v++) {
    const row = v * facilities;
    let least = Infinity;
    let alone = Infinity;
    for (let u = 0; u < facilities; u++) {
      const cost = costs[row + u];
      if (cost + opening[u] < alone) {
        alone = cost + opening[u];
        lone[v] = u;
      }
      if (cost < least && opening[u] < Infinity) least = cost;
    }
    cheapest[v] = least;
    ceiling[v] = alone;
  }
}

/** Marks the closed facilities, or is undefined if there are none. */
export function closedMask({ fixing }: Problem): Uint8Array | undefined {
  return fixing.includes(CLOSED) ? fixing.map((state) => +(state === CLOSED)) : undefined;
}
