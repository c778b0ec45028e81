import type { Finder } from "../../../costs/finder.js";
import { finderOf } from "../../../costs/scope.js";
import type { Rows } from "../../../loops/rows.js";
import { isHuge } from "../../../model/instance.js";
import type { Control } from "../../../runtime/control.js";
import { itemsPerStep, type Steps } from "../../../runtime/steps.js";
import { scratchCopy } from "../../../runtime/workspace.js";
import type { Problem } from "../../problem.js";

/** Rounding may charge a hair more than there is. A slack below 0 would make z depend on how far a kernel reads. */
function charged(slack: number, share: number): number {
  return slack < share ? 0 : slack - share;
}

/**
 * Raises client v to min_u (c_vu + slack_u), or to its ceiling, and charges the slacks.
 * It must hold no load yet, as at its cheapest cost.
 */
export function raiseDensely(finder: Finder, v: number, slack: Float64Array, ceiling: number): number {
  const level = Math.min(ceiling, finder.least(v, slack));
  const count = finder.select(v, -Infinity, level);
  const { facility, cost } = finder;
  for (let i = 0; i < count; i++) slack[facility[i]] = charged(slack[facility[i]], level - cost[i]);
  return level;
}

export interface Pass {
  z: Float64Array;
  slack: Float64Array;
  isWhole: boolean;
}

/** One pass on the store itself. For a single ordering this beats sorting. */
export function* densePass(
  { instance, opening, cheapest, ceiling }: Problem,
  order: Int32Array,
  control: Control,
): Steps<Pass> {
  const finder = finderOf(instance);
  const slack = scratchCopy(opening);
  const z = scratchCopy(cheapest);
  const perStep = itemsPerStep(finder.cellsPerRow);
  const raise = (v: number): void => {
    z[v] = raiseDensely(finder, v, slack, ceiling[v]);
  };
  for (let from = 0; from < order.length; from += perStep) {
    if (from > 0) yield;
    if (control.stop !== undefined && isHuge(instance)) return { z, slack, isWhole: false };
    order.subarray(from, from + perStep).forEach(raise);
  }
  return { z, slack, isWhole: true };
}

/** As `raiseDensely`, to the last bit, but reading only the start of client v's sorted row if that is long enough. */
export function raiseSorted(problem: Problem, rows: Rows, finder: Finder, v: number, slack: Float64Array): number {
  const { cost, facility } = rows;
  const first = rows.first[v];
  let level = problem.ceiling[v];
  let end = first;
  // No term is below its own cost, so the minimum is settled once the costs reach it.
  for (; cost[end] < level; end++) {
    const term = cost[end] + slack[facility[end]];
    if (term < level) level = term;
  }
  if (level > rows.limit[v]) return raiseDensely(finder, v, slack, level);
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
  const finder = finderOf(problem.instance);
  const run = (order: Int32Array): number => {
    slack.set(problem.opening);
    let sum = 0;
    for (let step = 0; step < order.length; step++) {
      const v = order[step];
      z[v] = raiseSorted(problem, rows, finder, v, slack);
      sum += z[v];
    }
    return sum;
  };
  return { z, run };
}
