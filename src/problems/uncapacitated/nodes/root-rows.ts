import { finderOf, type Scope, scopeOf } from "../../../costs/scope.js";
import { allocateRows, bytesPerEntry, capacityFor, SortedRows } from "../../../costs/sorted-rows.js";
import { isSpatial } from "../../../costs/traits.js";
import type { Rows } from "../../../loops/rows.js";
import { type Control, memoryOf } from "../../../runtime/control.js";
import type { Allocate } from "../../../runtime/memory.js";
import type { Steps } from "../../../runtime/steps.js";
import type { RootState } from "../../../tree/state.js";
import type { Problem } from "../../problem.js";
import { forEachClient } from "../sorting.js";

/** Rows of places may take this share of the memory, since each level of the tree and the columns hold a copy. */
const ROWS_SHARE_OF_MEMORY = 1 / 40;

function countEntries(scope: Scope, ceiling: Float64Array): number {
  const finder = finderOf(scope);
  return ceiling.reduce((count, top, v) => count + finder.select(v, -Infinity, top), 0);
}

/**
 * A lower ceiling keeps every bound valid. A client that pays z_v and twice the root's `gap` lifts the bound past
 * the best plan, so a row that ends there loses nothing. One that is cut shorter, for lack of memory, may.
 */
function* sortPlaceRows(
  problem: Problem,
  scope: Scope,
  z: Float64Array,
  gap: number,
  control: Control,
): Steps<RootRows> {
  const { instance } = problem;
  const needed = problem.ceiling.map((ceiling, v) => Math.min(ceiling, z[v] + 2 * gap));
  const affordable = (ROWS_SHARE_OF_MEMORY * memoryOf(control)) / bytesPerEntry(instance.facilities);
  const length = Math.max(8, Math.floor(affordable / instance.clients));
  const sorted = new SortedRows(scope, allocateRows(instance, capacityFor(instance, length)));
  yield* forEachClient(sorted, control, (v) => sorted.fill(v, length, needed[v]));
  const { rows, used } = sorted;
  const areCut = needed.some((limit, v) => rows.limit[v] < limit);
  return { rows: { ...rows, cost: rows.cost.subarray(0, used), facility: rows.facility.subarray(0, used) }, areCut };
}

export interface RootRows {
  rows: Rows;
  areCut: boolean;
}

export function* sortRootRows(
  problem: Problem,
  { z, gap, ruledOut }: RootState,
  control: Control,
  allocate?: Allocate,
): Steps<RootRows> {
  const { instance, ceiling } = problem;
  control.onPhase?.("sort");
  const scope = scopeOf(instance, ruledOut);
  if (isSpatial(instance)) return yield* sortPlaceRows(problem, scope, z, gap, control);
  const capacity = countEntries(scope, ceiling) + instance.clients + 1;
  const sorted = new SortedRows(scope, allocateRows(instance, capacity, allocate));
  yield* forEachClient(sorted, control, (v) => sorted.extend(v, instance.facilities, ceiling[v]));
  return { rows: sorted.rows, areCut: false };
}
