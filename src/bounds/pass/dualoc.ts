import type { Rows } from "../../costs/sorted-rows.js";
import type { Problem } from "../problem.js";

/** Rounding may charge a hair more than there is. A slack below 0 would make z depend on how far a kernel reads. */
function charged(slack: number, share: number): number {
  return slack < share ? 0 : slack - share;
}

/**
 * Raises the client whose costs begin at `row` to min_u (c_vu + slack_u), and charges the slacks.
 * The client must hold no load yet, as at its cheapest cost.
 */
export function raiseDensely(costs: Float64Array, row: number, slack: Float64Array): number {
  const facilities = slack.length;
  let level = Infinity;
  for (let u = 0; u < facilities; u++) {
    const term = costs[row + u] + slack[u];
    if (term < level) level = term;
  }
  for (let u = 0; u < facilities; u++) {
    const cost = costs[row + u];
    if (cost < level) slack[u] = charged(slack[u], level - cost);
  }
  return level;
}

/** One pass on the matrix itself. For a single ordering this beats sorting. Fills `z`, and returns the slacks. */
export function densePass({ instance, opening }: Problem, order: Int32Array, z: Float64Array): Float64Array {
  const slack = opening.slice();
  for (const v of order) z[v] = raiseDensely(instance.costs, v * instance.facilities, slack);
  return slack;
}

/** As `raiseDensely`, to the last bit, but reading only the start of client v's sorted row if that is long enough. */
export function raiseSorted(problem: Problem, rows: Rows, v: number, slack: Float64Array): number {
  const { cost, facility } = rows;
  const first = rows.first[v];
  let level = problem.ceiling[v];
  let end = first;
  // No term is below its own cost, so the minimum is settled once the costs reach it.
  for (; cost[end] < level; end++) {
    const term = cost[end] + slack[facility[end]];
    if (term < level) level = term;
  }
  if (level > rows.limit[v]) return raiseDensely(problem.instance.costs, v * slack.length, slack);
  for (let k = first; k < end; k++) slack[facility[k]] = charged(slack[facility[k]], level - cost[k]);
  return level;
}

/** Passes on one problem, for one ordering after another. */
export interface Passes {
  /** That of the last pass. */
  readonly z: Float64Array;
  /** Returns Σ z_v. */
  run(order: Int32Array): number;
  /** After this, `z` may be overwritten by others. */
  release?(): void;
}

export function sortedPasses(problem: Problem, rows: Rows): Passes {
  const z = new Float64Array(problem.instance.clients);
  const slack = new Float64Array(problem.instance.facilities);
  const run = (order: Int32Array): number => {
    slack.set(problem.opening);
    let sum = 0;
    for (let step = 0; step < order.length; step++) {
      const v = order[step];
      z[v] = raiseSorted(problem, rows, v, slack);
      sum += z[v];
    }
    return sum;
  };
  return { z, run };
}
