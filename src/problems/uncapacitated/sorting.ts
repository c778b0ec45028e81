// How much of each row to sort before a method starts.

import { guarded } from "../../costs/rows-below.js";
import { finderOf, type Scope, scopeOf } from "../../costs/scope.js";
import { allocateRows, capacityFor, SortedRows } from "../../costs/sorted-rows.js";
import { isDense } from "../../costs/traits.js";
import { type Arena, movedTo } from "../../loops/arena.js";
import type { Control } from "../../runtime/control.js";
import type { Allocate } from "../../runtime/memory.js";
import { itemsPerStep, type Steps } from "../../runtime/steps.js";
import { openScope, type Problem } from "../problem.js";

/** Fixed-size rows hold at most this many entries, or a sixth of the store's size if that is more. */
const ENTRY_BUDGET = 4_000_000;

export function* forEachClient(
  sorted: SortedRows,
  control: Control,
  visit: (v: number) => void,
  perStep = itemsPerStep(sorted.finder.cellsPerRow),
): Steps<void> {
  const clients = sorted.rows.first.length;
  for (let from = 0; from < clients && control.stop === undefined; from += perStep) {
    const to = Math.min(clients, from + perStep);
    for (let v = from; v < to; v++) visit(v);
    yield;
  }
}

/**
 * Rows of at most `length` entries, without the closed facilities, in memory that is known in advance.
 * If stopped, it leaves the remaining rows empty, which is slow to use but still right.
 */
export function* sortFixedRows(
  problem: Problem,
  length: number,
  control: Control,
  allocate?: Allocate,
): Steps<SortedRows> {
  const { instance, ceiling } = problem;
  const affordable = Math.max(8, Math.floor(Math.max(ENTRY_BUDGET, instance.store.size / 6) / instance.clients));
  const bounded = Math.min(length, affordable);
  const sorted = new SortedRows(openScope(problem), allocateRows(instance, capacityFor(instance, bounded), allocate));
  yield* forEachClient(sorted, control, (v) => sorted.fill(v, bounded, ceiling[v]));
  return sorted;
}

/** Rows with room to grow. They keep the closed facilities unless told, so that other fixings can reuse them. */
export function* sortGrowingRows(
  { instance, ceiling }: Problem,
  control: Control,
  { scope = scopeOf(instance), arena }: { scope?: Scope; arena?: Arena } = {},
): Steps<SortedRows> {
  const finder = finderOf(scope, arena);
  const length = finder.leastExtension;
  const capacity = capacityFor(instance, (isDense(instance) ? 6 : 2) * length);
  const rows = allocateRows(instance, capacity, arena?.place);
  const sorted = guarded(new SortedRows(scope, rows, 0, arena, finder), scope, control);
  const ceilings = movedTo(arena, ceiling);
  const perStep = itemsPerStep(finder.cellsPerRow);
  for (let from = 0; from < instance.clients && control.stop === undefined; from += perStep) {
    sorted.begin(from, Math.min(instance.clients, from + perStep), ceilings);
    yield;
  }
  return sorted;
}
