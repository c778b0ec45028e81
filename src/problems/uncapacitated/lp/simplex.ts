// The simplex method, from any z. It ends in a few pivots for each tight facility, where sweeps only creep.
// Nothing guards against cycles or drift: its work is limited, and the bracket judges what comes out.

import { arrayIn, loopsIn } from "../../../loops/arena.js";
import { LEAST_GAIN, OPTIMAL, PAUSED, type Tableau, WORK } from "../../../loops/pivot.js";
import { NONE } from "../../../loops/portable.js";
import type { Control } from "../../../runtime/control.js";
import { CELLS_PER_STEP, type Steps } from "../../../runtime/steps.js";
import { chooseSlacks, dualValue, type Relaxation } from "./relaxation.js";

export interface Vertex {
  z: Float64Array;
  x: Float64Array;
}

function emptyTableau({ arena, facilities, opening, ceiling, rule }: Relaxation): Tableau {
  const doubles = (length: number): Float64Array => arrayIn(arena, Float64Array, length);
  const variables = ceiling.length + facilities.length + 1;
  const size = 4 * Math.ceil(facilities.length / 4);
  return {
    clients: ceiling.length,
    ceiling,
    slots: facilities.length,
    listed: facilities,
    slotOf: arrayIn(arena, Int32Array, opening.length).fill(NONE),
    least: rule?.least ?? 0,
    most: rule?.most ?? NONE,
    value: doubles(variables),
    isBasic: arrayIn(arena, Uint8Array, variables),
    x: doubles(opening.length),
    size,
    inverse: doubles(size * facilities.length),
    column: doubles(size),
    basic: arrayIn(arena, Int32Array, size),
    bottom: doubles(size),
    top: doubles(size),
    below: doubles(size),
    above: doubles(size),
    turn: arrayIn(arena, Int32Array, 2),
    notes: doubles(WORK + 1),
  };
}

function tableauAt(relaxation: Relaxation, z: Float64Array): Tableau {
  const { arena, facilities, opening, ceiling, rule } = relaxation;
  const tableau = emptyTableau(relaxation);
  const load = arrayIn(arena, Float64Array, opening.length);
  for (let v = 0; v < z.length; v++) {
    while (relaxation.rows.limit[v] <= z[v] && relaxation.rows.limit[v] < ceiling[v]) relaxation.lengthen(v);
  }
  dualValue(relaxation, z, load);
  const price = rule ? -chooseSlacks(relaxation, load).displaced : 0;
  const { value } = tableau;
  value.set(z);
  for (let slot = 0; slot < facilities.length; slot++)
    value[z.length + slot] = opening[facilities[slot]] + price - load[facilities[slot]];
  value[value.length - 1] = price;
  const { run, struct } = loopsIn(arena, relaxation.rows.cost);
  run.startBasis(struct(tableau));
  return tableau;
}

function vertexOf({ clients, slots, listed, value, x, basic, bottom, top, below, above }: Tableau): Vertex {
  for (let i = 0; i < slots; i++) {
    // From the nearer end of the stretch, since the other may be a big M.
    const isLow = below[i] < above[i];
    value[basic[i]] = isLow ? bottom[i] + Math.max(0, below[i]) : top[i] - Math.max(0, above[i]);
    x[listed[i]] = x[listed[i]] > LEAST_GAIN ? Math.min(1, x[listed[i]]) : 0;
  }
  return { z: value.subarray(0, clients), x };
}

/** The relaxation's optimum, if it is reached from z by reading `mostWork` cells. */
export function* pivotToOptimum(
  relaxation: Relaxation,
  z: Float64Array,
  mostWork: number,
  control: Control,
): Steps<Vertex | undefined> {
  const tableau = tableauAt(relaxation, z);
  for (let pause = 0; pause < mostWork && control.stop === undefined; yield) {
    pause += CELLS_PER_STEP;
    const end = pivotUntil(relaxation, tableau, pause);
    if (end !== PAUSED) return end === OPTIMAL ? vertexOf(tableau) : undefined;
  }
  return undefined;
}

function pivotUntil(relaxation: Relaxation, tableau: Tableau, pause: number): number {
  for (;;) {
    const { run, struct } = loopsIn(relaxation.arena, relaxation.rows.cost);
    const end = run.pivot(struct(tableau), struct(relaxation.rows), pause);
    if (end < 0) return end;
    relaxation.lengthen(end);
  }
}
