import type { Certified } from "../bounds/certificate.js";
import type { LpOutcome } from "../bounds/lp/lp.js";
import { CLOSED, FREE, type Problem } from "../bounds/problem.js";
import { forEachClient } from "../bounds/sorting.js";
import { allocateRows, type Rows, SortedRows } from "../costs/sorted-rows.js";
import { type Allocate, positions } from "../model/memory.js";
import { roundingFloor } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";
import type { Pruner } from "./pruning.js";

/** A part of the tree that is yet to be searched, with the point to warm-start from. */
export interface Subtree {
  /** FREE, OPEN or CLOSED for each facility. */
  state: Uint8Array;
  z: Float64Array;
  x: Float64Array;
  bound: number;
  depth: number;
}

/** What every subtree starts from. Threads share it, and nobody writes to it. */
export interface Root {
  problem: Problem;
  /** Whole up to each ceiling, but without the facilities that the root has ruled out. */
  rows: Rows;
  penalty: Float64Array;
  rho: number;
  integral: boolean;
  gap: number;
  seed: number;
}

/** Marks the facilities that are no choice, or whose slack alone lifts the bound past the best plan. */
export function ruleOut({ opening, instance }: Problem, { bound, slack }: Certified, pruner: Pruner): Uint8Array {
  return Uint8Array.from(opening, (cost, u) => {
    if (cost === 0 || cost === Infinity) return 1;
    const sureSlack = slack[u] - roundingFloor(instance.clients, cost + Math.abs(bound));
    return +pruner.drops(bound + Math.max(0, sureSlack));
  });
}

function countEntries({ instance, ceiling }: Problem, ruledOut: Uint8Array): number {
  const { facilities, clients, costs } = instance;
  const kept = positions(facilities).filter((u) => !ruledOut[u]);
  let count = 0;
  for (let v = 0; v < clients; v++) {
    for (let i = 0; i < kept.length; i++) count += +(costs[v * facilities + kept[i]] < ceiling[v]);
  }
  return count;
}

export function* sortRootRows(
  problem: Problem,
  ruledOut: Uint8Array,
  control: Control,
  allocate?: Allocate,
): Steps<Rows> {
  const { instance, ceiling } = problem;
  control.onPhase?.("sort");
  const capacity = countEntries(problem, ruledOut) + instance.clients + 1;
  const sorted = new SortedRows(instance, allocateRows(instance, capacity, allocate), ruledOut);
  yield* forEachClient(instance, control, (v) => sorted.extend(v, instance.facilities, ceiling[v]));
  return sorted.rows;
}

export function wholeTree(ruledOut: Uint8Array, { z, x }: LpOutcome, bound: number): Subtree {
  return { state: ruledOut.map((out) => (out ? CLOSED : FREE)), z: z.slice(), x: x.slice(), bound, depth: 0 };
}
