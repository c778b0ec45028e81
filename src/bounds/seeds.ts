// A first guess for places, from cells of space that are each about worth one facility.
import { findMinima } from "../costs/minima.js";
import { findCells, withClients } from "../costs/places/cells.js";
import { pick } from "../model/memory.js";
import type { Control, Steps } from "../model/steps.js";
import { isOptional, type Problem } from "./problem.js";

export interface Seeds {
  /** The best site for each cell by itself. */
  sites: Int32Array;
  /** For each client, about what it would pay beyond its cheapest cost. */
  reach: Float64Array;
}

/** The opening cost that each client has to reckon with. A free facility far away says nothing of that. */
export function* findWorth(problem: Problem, control: Control): Steps<Float64Array> {
  const { opening, instance, lone } = problem;
  if (!opening.includes(0)) return pick(opening, lone);
  const { least, best } = yield* findMinima(
    instance,
    opening.map((cost) => cost || Infinity),
    control,
  );
  return least.map((sum, v) => (sum < Infinity ? opening[best[v]] : 0));
}

/** Cells are worth `share` of a facility each. */
export function* findSeeds(problem: Problem, worth: Float64Array, share: number, control: Control): Steps<Seeds> {
  const { instance, opening } = problem;
  const { centres, weights, reach } = findCells(instance, worth, share);
  yield;
  const merged = { store: withClients(instance, centres, weights) };
  const { best } = yield* findMinima(
    merged,
    opening.map((cost) => share * cost),
    control,
  );
  return {
    sites: Int32Array.from(new Set(best))
      .filter((u) => isOptional(problem, u))
      .sort(),
    reach,
  };
}
