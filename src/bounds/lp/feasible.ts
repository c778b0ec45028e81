import { sumOf } from "../../model/rounding.js";
import { dualValue, type Relaxation } from "./relaxation.js";

/**
 * Lowers clients until no facility is overloaded. Each unit given up removes a unit of overload, so afterwards
 * Σ z_v is at least the L(z) of before. `load` must match z, and still does.
 */
export function removeOverloads(relaxation: Relaxation, z: Float64Array, load: Float64Array): void {
  const { opening } = relaxation;
  const { first, cost, facility } = relaxation.rows;
  for (let v = 0; v < z.length; v++) {
    const oldLevel = z[v];
    let level = oldLevel;
    for (let k = first[v]; cost[k] < level; k++) {
      const overload = load[facility[k]] - opening[facility[k]];
      if (overload > 0) level = Math.min(level, Math.max(cost[k], oldLevel - overload));
    }
    if (level === oldLevel) continue;
    for (let k = first[v]; cost[k] < oldLevel; k++) load[facility[k]] -= oldLevel - Math.max(level, cost[k]);
    z[v] = level;
  }
}

/** One dualoc pass from a feasible z: each client rises to min_u (c_vu + w_vu + slack_u). */
function raiseToTight(relaxation: Relaxation, z: Float64Array, load: Float64Array): void {
  const { opening, ceiling } = relaxation;
  for (let v = 0; v < z.length; v++) {
    const { first, limit, cost, facility } = relaxation.rows;
    const oldLevel = z[v];
    let level = ceiling[v];
    for (let k = first[v]; cost[k] < level && level > oldLevel; k++) {
      const term = (cost[k] > oldLevel ? cost[k] : oldLevel) + (opening[facility[k]] - load[facility[k]]);
      if (term < level) level = term;
    }
    if (level <= oldLevel) continue;
    if (level > limit[v]) {
      relaxation.lengthen(v--);
      continue;
    }
    for (let k = first[v]; cost[k] < level; k++) load[facility[k]] += level - Math.max(oldLevel, cost[k]);
    z[v] = level;
  }
}

/** Moves z to a feasible point where no client can rise, and returns Σ z_v. `load` is scratch. */
export function makeFeasible(relaxation: Relaxation, z: Float64Array, load: Float64Array): number {
  dualValue(relaxation, z, load);
  removeOverloads(relaxation, z, load);
  raiseToTight(relaxation, z, load);
  return sumOf(z);
}
