// Rows that are sorted in one go, as far as a limit for each client.

import type { Rows } from "../loops/rows.js";
import type { StoreFacts } from "../model/instance.js";
import { type Control, memoryOf } from "../runtime/control.js";
import { type Divisible, divide, rangeOf } from "../runtime/pieces.js";
import { justAbove } from "../runtime/rounding.js";
import { itemsPerStep, type Steps } from "../runtime/steps.js";
import { clientPieces } from "./minima.js";
import { finderOf, type Scope } from "./scope.js";
import { allocateRows, BYTES_PER_CLIENT, bytesPerEntry, SortedRows } from "./sorted-rows.js";

/** Rows leave room for their next, larger buffer and for all else that a method holds. */
const ROWS_SHARE_OF_MEMORY = 0.2;

export interface RowLimits {
  scope: Scope;
  limit: Float64Array;
  /** A row ends sooner, just after it has taken in so many of these facilities. */
  through?: { scope: Scope; count: number };
  /** The entries that a row is expected to have. */
  expected: number;
}

/** Has rows stop the work once they take too much memory. Rows of a matrix are bounded by its size. */
export function guarded(sorted: SortedRows, { store }: Scope, control: Control, share = 1): SortedRows {
  if (store.kind === "matrix") return sorted;
  sorted.onGrowth = (bytes: number): void => {
    if (bytes > share * ROWS_SHARE_OF_MEMORY * memoryOf(control)) control.stop ??= "memory";
  };
  return sorted;
}

export const ROWS_BELOW: Divisible<RowLimits, Rows | undefined> = {
  name: "rows below",
  *run({ scope, limit, through, expected, piece }, control): Steps<Rows | undefined> {
    const [from, to] = rangeOf(piece, limit.length);
    const clients = to - from;
    const capacity = Math.ceil(clients * (expected + 1)) + 1;
    const rows = allocateRows({ facilities: scope.store.facilities, clients }, capacity);
    const sorted = guarded(new SortedRows(scope, rows, from), scope, control);
    const perStep = itemsPerStep(sorted.finder.cellsPerRow);
    const marks = through && finderOf(through.scope);
    const fill = (start: number, end: number): void => {
      for (let v = start; v < end; v++) {
        const mark = marks?.estimate(v, -Infinity, through?.count ?? 1, limit[v]) ?? limit[v];
        sorted.extendTo(v - from, Math.min(limit[v], justAbove(mark)));
      }
    };
    for (let start = from; start < to; start += perStep) {
      if (control.stop !== undefined) return undefined;
      fill(start, Math.min(to, start + perStep));
      yield;
    }
    const { cost, facility } = sorted.rows;
    return { ...sorted.rows, cost: cost.subarray(0, sorted.used), facility: facility.subarray(0, sorted.used) };
  },
};

/** Empty rows in all the memory of `spent`, if that has room for `capacity` entries. */
function recycleRows(instance: StoreFacts, capacity: number, spent: Rows): Rows | undefined {
  const { buffer } = spent.limit;
  const room = Math.floor(
    (buffer.byteLength - BYTES_PER_CLIENT * instance.clients) / bytesPerEntry(instance.facilities),
  );
  return room >= capacity ? allocateRows(instance, room, () => buffer) : undefined;
}

/**
 * The rows lie in the order of their clients. Undefined if the work was stopped.
 * `spent` are earlier ones that nobody reads any more. Using their memory again cuts the peak by a third.
 */
export function* sortRowsBelow(limits: RowLimits, control: Control, spent?: Rows): Steps<SortedRows | undefined> {
  const { scope, expected } = limits;
  const { store } = scope;
  const capacity = Math.ceil(1.5 * store.clients * (expected + 1)) + 1;
  const rows = (spent && recycleRows(store, capacity / 1.25, spent)) ?? allocateRows(store, capacity);
  const sorted = guarded(new SortedRows(scope, rows), scope, control);
  let at = 0;
  yield* divide(ROWS_BELOW, limits, clientPieces(scope), control, (some) => {
    // Only a thread that ran out of memory stops of its own accord.
    if (some === undefined) control.stop ??= "memory";
    if (some === undefined || control.stop !== undefined) return;
    sorted.append(some, at);
    at += some.first.length;
  });
  return at === store.clients ? sorted : undefined;
}
