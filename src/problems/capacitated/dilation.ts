import type { Control } from "../../runtime/control.js";
import { totalSize } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import type { Lagrangian } from "./lagrangian.js";
import { scalesOf } from "./problem.js";

// Shor's r-algorithm, which finishes the ascent where there are few clients. The volume algorithm can stall on a narrow
// ridge. This stretches the space along each jump of the subgradient, which widens the ridge, at clients² a step.
const DILATION = 2.5;
/** The first stride, as a share of each client's scale; and how strides follow the length of the searches along a line. */
const FIRST_STRIDE = 0.05;
const STRIDE_GROWTH = 1.2;
const STRIDE_FALL = 0.95;
const LONGEST_SEARCH = 60;

export interface Dilated {
  z: Float64Array;
  value: number;
  steps: number;
}

function dot(one: Float64Array, other: Float64Array): number {
  let sum = 0;
  for (let i = 0; i < one.length; i++) sum += one[i] * other[i];
  return sum;
}

/** The map from the stretched space to the prices, row by row. */
class Space {
  private readonly rows: Float64Array[];

  constructor(scale: Float64Array) {
    this.rows = Array.from(scale, (length, v) => scale.map((_, w) => (v === w ? length : 0)));
  }

  /** A subgradient as the stretched space sees it, at length 1; or 0 if nothing is left of it. */
  inward(gradient: Float64Array): Float64Array {
    const seen = new Float64Array(gradient.length);
    this.rows.forEach((row, v) => {
      for (let w = 0; gradient[v] !== 0 && w < row.length; w++) seen[w] += row[w] * gradient[v];
    });
    const size = totalSize(seen);
    for (let w = 0; size > 0 && w < seen.length; w++) seen[w] /= size;
    const length = Math.sqrt(dot(seen, seen)) || 1;
    return seen.map((part) => part / length);
  }

  outward(step: Float64Array): Float64Array {
    return step.map((_, v) => dot(this.rows[v], step));
  }

  stretch(along: Float64Array): void {
    for (const row of this.rows) {
      const factor = (1 / DILATION - 1) * dot(row, along);
      for (let w = 0; w < row.length; w++) row[w] += factor * along[w];
    }
  }
}

/** Ends when a search along a line can gain no more than `precision`, or the value passes the `goal`. */
export function* dilate(
  lagrangian: Lagrangian,
  start: Float64Array,
  { maxSteps, precision, goal }: Record<"maxSteps" | "precision" | "goal", number>,
  control: Control,
): Steps<Dilated> {
  const { problem, limit, lack } = lagrangian;
  const { dearest } = problem;
  const z = start.slice();
  const best = { z: start, value: -Infinity, steps: 0 };
  lagrangian.list(z, scalesOf(problem, z));
  const gradientHere = (): Float64Array => {
    const prices = z.map((price, v) => Math.min(price, dearest[v]));
    if (prices.some((price, v) => price > limit[v])) lagrangian.list(prices, scalesOf(problem, prices, 1));
    const value = lagrangian.evaluate(prices);
    best.steps++;
    if (value > best.value) [best.z, best.value] = [prices, value];
    return lack.map((part, v) => (z[v] >= dearest[v] ? Math.min(0, part) * +(z[v] === dearest[v]) : part));
  };
  const space = new Space(scalesOf(problem, z, 0.3));
  let gradient = gradientHere();
  const goesOn = (): boolean => best.steps < maxSteps && best.value < goal && control.stop === undefined;
  for (let stride = FIRST_STRIDE, calm = 0; goesOn() && calm < z.length + 5; ) {
    const direction = space.outward(space.inward(gradient));
    const earlier = gradient;
    let strides = 0;
    do {
      for (let v = 0; v < z.length; v++) z[v] += stride * direction[v];
      gradient = gradientHere();
      if (++strides % 3 === 0) stride *= STRIDE_GROWTH;
    } while (dot(gradient, direction) > 0 && strides < LONGEST_SEARCH && goesOn());
    calm = strides * stride * dot(earlier, direction) > precision ? 0 : calm + 1;
    if (strides === 1) stride *= STRIDE_FALL;
    space.stretch(space.inward(gradient.map((part, v) => part - earlier[v])));
    yield;
  }
  return best;
}
