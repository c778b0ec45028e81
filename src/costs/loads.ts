// What a z pays towards each facility, with the size of every rounding error made on the way.

import { arrayIn } from "../loops/arena.js";
import type { InstanceData } from "../model/instance.js";
import type { Control } from "../runtime/control.js";
import { positionsWhere } from "../runtime/memory.js";
import { type Divisible, divide } from "../runtime/pieces.js";
import { additionError } from "../runtime/rounding.js";
import type { Steps } from "../runtime/steps.js";
import { scratch } from "../runtime/workspace.js";
import type { Finder } from "./finder.js";
import { costAt } from "./lookup.js";
import { MatrixScan } from "./matrix-scan.js";
import { PricingWalk, type WalkInput, walkPieces } from "./places/pricing-walk.js";
import { finderOf, surchargeOf } from "./scope.js";
import { type MatrixStore, storeOf } from "./store.js";

export interface Loads {
  /** Σ_v max(0, z_v − c_vu) as it was summed; or, where the facility is far from tight, a value that is no less. */
  load: Float64Array;
  /** At least what rounding may have taken off that sum, but for the rounding in this one. */
  error: Float64Array;
}

function emptyLoads(facilities: number): Loads {
  return { load: scratch(Float64Array, facilities), error: scratch(Float64Array, facilities) };
}

function pay({ load, error }: Loads, at: number, level: number, cost: number): void {
  const share = level - cost;
  const sum = load[at] + share;
  error[at] += Math.abs(additionError(level, -cost, share)) + Math.abs(additionError(load[at], share, sum));
  load[at] = sum;
}

function sumByRows(finder: Finder, z: Float64Array, loads: Loads): void {
  for (let v = 0; v < z.length; v++) {
    const count = finder.select(v, -Infinity, z[v]);
    const { facility, cost } = finder;
    for (let i = 0; i < count; i++) pay(loads, facility[i], z[v], cost[i]);
  }
}

function sumOnMatrix(store: MatrixStore, z: Float64Array, loads: Loads): void {
  const { facilities, cells } = store;
  const scan = new MatrixScan(store);
  const listed = arrayIn(scan.arena, Int32Array, facilities);
  scan.forRows(0, z.length, ({ run, at }, window, first, count) => {
    const place = at(listed);
    for (let v = first; v < first + count; v++) {
      const found = run.listBelow(window, (v - first) * facilities, facilities, z[v], place);
      for (let i = 0; i < found; i++) {
        const cost = cells[v * facilities + listed[i]];
        if (cost < z[v]) pay(loads, listed[i], z[v], cost);
      }
    }
  });
  scan.arena?.release();
}

/** Sums the load of the group in hand, which is one spot, from the true costs. */
function sumAtSpot(walk: PricingWalk, input: WalkInput, loads: Loads, at: number): void {
  const u = walk.order[walk.from];
  const { client, share } = walk.walking;
  // In the order of the clients, so that the sum is that of the matrix to the last bit.
  const payers = positionsWhere(walk.count, (i) => share[i] > 0).map((i) => walk.clients[client[i]]);
  for (const v of payers.sort()) {
    const cost = costAt(input, v, u);
    if (cost < input.z[v]) pay(loads, at, input.z[v], cost);
  }
}

/** A piece's loads, in the order of the index. */
export const LOADS: Divisible<WalkInput & { margin: number }, Loads> = {
  name: "loads",
  *run(input): Steps<Loads> {
    const walk = new PricingWalk(input, input.piece);
    const { from: first, to: last } = walk;
    const loads = emptyLoads(last - first);
    const visit = (): void => {
      const [from, to] = [walk.from - first, walk.to - first];
      if (walk.isWorthProbing && walk.leastOpening - walk.load <= input.margin && input.margin < walk.leastOpening)
        walk.probe(walk.representative());
      const slack = walk.leastOpening - walk.load;
      if (walk.load === 0 || slack > (walk.isOneSpot ? 0 : input.margin)) {
        loads.load.fill(walk.load, from, to);
      } else if (walk.isOneSpot) {
        sumAtSpot(walk, input, loads, from);
        for (const values of [loads.load, loads.error]) values.fill(values[from], from, to);
      } else {
        walk.enter();
      }
    };
    while (walk.advance(visit)) yield;
    return loads;
  },
};

/**
 * Reads the store itself, and runs to its end even when stopped. Of places, a box whose facilities all have more
 * than `margin` of their `opening` cost left gets one upper estimate for all.
 */
export function* sumLoads(
  instance: InstanceData,
  z: Float64Array,
  opening: Float64Array,
  margin: number,
  control: Control,
): Steps<Loads> {
  const store = storeOf(instance);
  const loads = emptyLoads(store.facilities);
  if (store.kind !== "places") {
    if (store.kind === "matrix") sumOnMatrix(store, z, loads);
    else sumByRows(finderOf({ store }), z, loads);
    return loads;
  }
  let position = 0;
  const input = { store, z, opening: surchargeOf({ store }, opening), margin };
  yield* divide(LOADS, input, walkPieces(store), control, ({ load, error }) => {
    for (let i = 0; i < load.length; i++, position++) {
      loads.load[store.index.order[position]] = load[i];
      loads.error[store.index.order[position]] = error[i];
    }
  });
  return loads;
}
