// Each client's best facility.

import { type Arena, arrayIn, keptFrom, movedTo } from "../loops/arena.js";
import type { InstanceData } from "../model/instance.js";
import type { Control } from "../runtime/control.js";
import { marksWhere } from "../runtime/memory.js";
import { type Divisible, divide, pieceCount, rangeOf } from "../runtime/pieces.js";
import { itemsPerStep, type Steps } from "../runtime/steps.js";
import { scratch } from "../runtime/workspace.js";
import type { Surcharge } from "./finder.js";
import { MatrixScan } from "./matrix-scan.js";
import { finderOf, type Scope, scopeOf, surchargeOf } from "./scope.js";
import { type MatrixStore, storeOf } from "./store.js";

export interface Minima {
  /** min_u (c_vu + surcharge_u), or Infinity. */
  least: Float64Array;
  /** The facility that gives it. */
  best: Int32Array;
  /** min_u c_vu over the facilities whose surcharge is finite. */
  cheapest: Float64Array;
}

function emptyMinima(clients: number, arena?: Arena): Minima {
  return {
    least: arrayIn(arena, Float64Array, clients),
    best: arrayIn(arena, Int32Array, clients),
    cheapest: arrayIn(arena, Float64Array, clients),
  };
}

export const MINIMA: Divisible<{ scope: Scope; surcharge: Surcharge }, Minima> = {
  name: "minima",
  *run({ scope, surcharge, piece }): Steps<Minima> {
    const [from, to] = rangeOf(piece, scope.store.clients);
    const finder = finderOf(scope);
    const minima = emptyMinima(to - from);
    const fill = (start: number, end: number): void => {
      for (let v = start; v < end; v++) {
        minima.least[v - from] = finder.minimum(v, surcharge);
        minima.best[v - from] = finder.best;
        minima.cheapest[v - from] = finder.cheapest;
      }
    };
    const perStep = itemsPerStep(finder.cellsPerRow);
    for (let start = from; start < to; start += perStep) {
      if (start > from) yield;
      fill(start, Math.min(to, start + perStep));
    }
    return minima;
  },
};

function* matrixMinima(store: MatrixStore, surcharges: Float64Array): Steps<Minima> {
  const { facilities, clients } = store;
  const scan = new MatrixScan(store);
  const { arena } = scan;
  const added = movedTo(arena, surcharges);
  const barred = arrayIn(arena, Float64Array, facilities);
  for (let u = 0; u < facilities; u++) if (surcharges[u] === Infinity) barred[u] = Infinity;
  const { least, best, cheapest } = emptyMinima(clients, arena);
  const perStep = itemsPerStep(facilities);
  for (let from = 0; from < clients; from += perStep) {
    if (from > 0) yield;
    scan.forRows(from, Math.min(clients, from + perStep), ({ run, at }, cells, first, count) =>
      run.findRowMinima(cells, facilities, first, count, at(added), at(barred), at(least), at(best), at(cheapest)),
    );
  }
  const minima = { least: keptFrom(arena, least), best: keptFrom(arena, best), cheapest: keptFrom(arena, cheapest) };
  scan.arena?.release();
  return minima;
}

/** Rows of a matrix or of pairs are scanned too quickly to be worth sending to a thread. */
export function clientPieces({ store }: Pick<InstanceData, "store">): number {
  return store.kind === "places" ? pieceCount(store.clients) : 1;
}

/** Runs to its end even when stopped. */
export function* findMinima(
  instance: Pick<InstanceData, "store">,
  surcharges: Float64Array,
  control: Control,
): Steps<Minima> {
  const store = storeOf(instance);
  if (store.kind === "matrix") return yield* matrixMinima(store, surcharges);
  const hides = store.kind === "places" && surcharges.includes(Infinity);
  const scope = scopeOf(instance, hides ? marksWhere(surcharges, Infinity) : undefined);
  const pieces = clientPieces(instance);
  let all = emptyMinima(pieces > 1 ? instance.store.clients : 0);
  let at = 0;
  yield* divide(MINIMA, { scope, surcharge: surchargeOf(scope, surcharges) }, pieces, control, (some) => {
    if (pieces === 1) all = some;
    else for (const field of ["least", "best", "cheapest"] as const) all[field].set(some[field], at);
    at += some.best.length;
  });
  return all;
}

/** Each client's cheapest among the open facilities, which are in rising order. */
export function* nearestOpen(
  instance: Pick<InstanceData, "store">,
  open: readonly number[],
  control: Control,
): Steps<Omit<Minima, "cheapest">> {
  const store = storeOf(instance);
  if (store.kind === "matrix") return scanOpen(store.cells, store.facilities, open);
  const surcharges = new Float64Array(store.facilities).fill(Infinity);
  for (const u of open) surcharges[u] = 0;
  return yield* findMinima(instance, surcharges, control);
}

function scanOpen(cells: Float64Array, facilities: number, open: readonly number[]): Omit<Minima, "cheapest"> {
  const clients = cells.length / facilities;
  const least = scratch(Float64Array, clients).fill(Infinity);
  const best = scratch(Int32Array, clients);
  for (let v = 0; v < clients; v++) {
    for (let i = 0; i < open.length; i++) {
      const cost = cells[v * facilities + open[i]];
      if (cost >= least[v]) continue;
      least[v] = cost;
      best[v] = open[i];
    }
  }
  return { least, best };
}
