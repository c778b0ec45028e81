import type { Rows } from "../model/sorted-rows.js";
import type { Problem } from "./problem.js";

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
    if (cost < level) slack[u] -= level - cost;
  }
  return level;
}

/** One pass on the matrix itself. For a single ordering this beats sorting. Fills `z`, and returns the slacks. */
export function densePass({ instance, opening }: Problem, order: Int32Array, z: Float64Array): Float64Array {
  const slack = opening.slice();
  for (const v of order) z[v] = raiseDensely(instance.costs, v * instance.facilities, slack);
  return slack;
}

/**
 * One pass on sorted rows: fills `z` and returns its sum. `slack` is scratch.
 *
 * Both inner loops take four entries a turn, because V8 reloads every typed array's address on each turn.
 */
export function sortedPass(
  problem: Problem,
  rows: Rows,
  order: Int32Array,
  z: Float64Array,
  slack: Float64Array,
): number {
  const { first, limit, cost, facility } = rows;
  const { ceiling } = problem;
  slack.set(problem.opening);
  let sum = 0;
  for (let step = 0; step < order.length; step++) {
    const v = order[step];
    const start = first[v];
    let level = ceiling[v];
    let k = start;
    // No term is below its own cost, so the minimum is settled once the costs reach it.
    for (let next = cost[k]; next < level; next = cost[++k]) {
      let term = next + slack[facility[k]];
      if (term < level) level = term;
      next = cost[++k];
      if (next >= level) break;
      term = next + slack[facility[k]];
      if (term < level) level = term;
      next = cost[++k];
      if (next >= level) break;
      term = next + slack[facility[k]];
      if (term < level) level = term;
      next = cost[++k];
      if (next >= level) break;
      term = next + slack[facility[k]];
      if (term < level) level = term;
    }
    if (level > limit[v]) {
      level = raiseDensely(problem.instance.costs, v * slack.length, slack);
    } else {
      let j = start;
      for (; j + 3 < k; j += 4) {
        slack[facility[j]] -= level - cost[j];
        slack[facility[j + 1]] -= level - cost[j + 1];
        slack[facility[j + 2]] -= level - cost[j + 2];
        slack[facility[j + 3]] -= level - cost[j + 3];
      }
      for (; j < k; j++) slack[facility[j]] -= level - cost[j];
    }
    z[v] = level;
    sum += level;
  }
  return sum;
}
