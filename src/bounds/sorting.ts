// How much of each row to sort before a method starts.

import { allocateRows, capacityFor, leastExtension, type Rows, recycleRows, SortedRows } from "../costs/sorted-rows.js";
import type { InstanceData } from "../model/instance.js";
import type { Allocate } from "../model/memory.js";
import { type Control, itemsPerStep, type Steps } from "../model/steps.js";
import { closedMask, type Problem } from "./problem.js";

/** Fixed-size rows hold at most this many entries, or a sixth of the matrix if that is more. */
const ENTRY_BUDGET = 4_000_000;

export function* forEachClient(instance: InstanceData, control: Control, visit: (v: number) => void): Steps<void> {
  const perStep = itemsPerStep(instance.facilities);
  for (let from = 0; from < instance.clients && control.stop === undefined; from += perStep) {
    const to = Math.min(instance.clients, from + perStep);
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
  const affordable = Math.max(8, Math.floor(Math.max(ENTRY_BUDGET, instance.costs.length / 6) / instance.clients));
  const bounded = Math.min(length, affordable);
  const sorted = new SortedRows(
    instance,
    allocateRows(instance, capacityFor(instance, bounded), allocate),
    closedMask(problem),
  );
  yield* forEachClient(instance, control, (v) => sorted.fill(v, bounded, ceiling[v]));
  return sorted;
}

/**
 * Rows with room to grow. They keep the closed facilities unless told, so that other fixings can reuse them.
 * `spent` are rows that nobody reads any more, whose memory spares the page faults of a fresh buffer.
 */
export function* sortGrowingRows(
  { instance, ceiling }: Problem,
  control: Control,
  { hidden, spent }: { hidden?: Uint8Array; spent?: Rows } = {},
): Steps<SortedRows> {
  const length = leastExtension(instance.facilities);
  const capacity = capacityFor(instance, 6 * length);
  const rows = (spent && recycleRows(instance, capacity, spent)) ?? allocateRows(instance, capacity);
  const sorted = new SortedRows(instance, rows, hidden);
  yield* forEachClient(instance, control, (v) => sorted.extend(v, length, ceiling[v]));
  return sorted;
}
