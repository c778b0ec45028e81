// What a z pays towards each facility, with the size of every rounding error made on the way.

import { arrayIn } from "../loops/arena.js";
import type { InstanceData } from "../model/instance.js";
import { scratch } from "../model/memory.js";
import type { Piece, Work } from "../model/pieces.js";
import { divide } from "../model/pieces.js";
import { additionError } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";
import type { Finder } from "./finder.js";
import { costAt } from "./lookup.js";
import { MatrixScan } from "./matrix-scan.js";
import type { SurveyInput } from "./places/survey.js";
import { Survey, surveyPieces } from "./places/survey.js";
import { finderOf, surchargeOf } from "./scope.js";
import type { MatrixStore } from "./store.js";
import { storeOf } from "./store.js";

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
  scan.end();
}

/** Sums the load of the group in hand, which is one spot, from the true costs. */
function sumAtSpot(survey: Survey, input: SurveyInput, loads: Loads, at: number): void {
  const u = survey.order[survey.from];
  for (let i = survey.start; i < survey.start + survey.count; i++) {
    const v = survey.clients[survey.list[i]];
    const cost = costAt(input, v, u);
    if (cost < input.z[v]) pay(loads, at, input.z[v], cost);
  }
}

/** A piece's loads, in the order of the index. */
export const LOADS: Work<SurveyInput & { margin: number }, Loads> = {
  name: "loads",
  *run(input, piece: Piece): Steps<Loads> {
    const survey = new Survey(input, piece);
    const { from: first, to: last } = survey;
    const loads = emptyLoads(last - first);
    const visit = (): void => {
      const [from, to] = [survey.from - first, survey.to - first];
      if (
        survey.isWorthProbing &&
        survey.leastOpening - survey.load <= input.margin &&
        input.margin < survey.leastOpening
      )
        survey.probe(survey.representative());
      const slack = survey.leastOpening - survey.load;
      if (survey.count === 0 || slack > (survey.isOneSpot ? 0 : input.margin)) {
        loads.load.fill(survey.count === 0 ? 0 : survey.load, from, to);
      } else if (survey.isOneSpot) {
        sumAtSpot(survey, input, loads, from);
        for (const values of [loads.load, loads.error]) values.fill(values[from], from, to);
      } else {
        survey.enter();
      }
    };
    while (survey.advance(visit)) yield;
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
  yield* divide(LOADS, input, surveyPieces(store), control, ({ load, error }) => {
    for (let i = 0; i < load.length; i++, position++) {
      loads.load[store.index.order[position]] = load[i];
      loads.error[store.index.order[position]] = error[i];
    }
  });
  return loads;
}
