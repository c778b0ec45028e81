// Cells of space, each worth some share of a facility. They give a first guess for places, and smaller problems to solve first.

import { findMinima } from "../../costs/minima.js";
import { type Cells, CellTree } from "../../costs/places/cells.js";
import { greatestDistanceAllowed } from "../../costs/traits.js";
import { UNSERVED } from "../../model/instance.js";
import { CLOSED, OPEN } from "../../model/selection.js";
import type { Control } from "../../runtime/control.js";
import { pick, positionsWhere, toList } from "../../runtime/memory.js";
import { totalSize } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import { nearestSize } from "../opening-rule.js";
import { isOptional, type Problem, poseProblem } from "../problem.js";

/** A cell of this worth, as a share of a facility, has about one open facility. */
export const OPEN_CELL = 2;
/** Merging pays only if it leaves at most this share of the clients. */
const MOST_LEFT = 0.4;
const PRICE_GUESSES = 4;

/** The opening cost that each client has to reckon with. A free facility far away says nothing of that. */
function* nearbyOpeningCosts(problem: Problem, control: Control): Steps<Float64Array> {
  const { opening, instance, lone } = problem;
  if (!opening.includes(0) && !lone.includes(UNSERVED)) return pick(opening, lone);
  const { least, best } = yield* findMinima(
    instance,
    opening.map((cost) => (cost > 0 ? cost : Infinity)),
    control,
  );
  return least.map((sum, v) => (sum < Infinity ? opening[best[v]] : 0));
}

/** With a guess at the rule's λ, at which about the right number of cells is worth a facility. */
function* findWorth(problem: Problem, tree: CellTree, control: Control): Steps<Float64Array> {
  const { rule } = problem;
  const own = yield* nearbyOpeningCosts(problem, control);
  if (rule === undefined) return own;
  const cellsAt = (worth: Float64Array): number => tree.cut(worth, OPEN_CELL, false).ends.length;
  const mean = totalSize(own) / own.length;
  const unpriced = mean > 0 ? cellsAt(own) : Infinity;
  const wanted = nearestSize(rule, unpriced);
  if (wanted === unpriced) return own;
  // In the plane, the worth of a cell falls with the 1.5th power of their number.
  const ratioFor = (cells: number): number => (cells / wanted) * Math.sqrt(cells / wanted);
  let level = (tree.wholeCost / 2 / OPEN_CELL) * ratioFor(1);
  const worthAt = (): Float64Array =>
    own.map((cost) => (level > mean ? cost + level - mean : (cost * level) / mean || 0));
  for (let guess = 0; guess < PRICE_GUESSES; guess++) {
    level *= ratioFor(cellsAt(worthAt()));
    yield;
  }
  return worthAt();
}

/** A problem whose clients are cells of another's, and the ways between their prices. */
export interface Merged {
  problem: Problem;
  /** Each cell's sum. */
  summed(z: Float64Array): Float64Array;
  /** Shares each cell's price among its clients, by their demand. */
  shared(z: Float64Array): Float64Array;
}

/** The cells of a problem, which must be arranged. */
export class ProblemCells {
  private constructor(
    private readonly problem: Problem,
    private readonly tree: CellTree,
    /** What a facility costs near each client. */
    private readonly worth: Float64Array,
    private readonly control: Control,
  ) {}

  static *of(problem: Problem, control: Control): Steps<ProblemCells> {
    const tree = new CellTree(problem.instance);
    yield;
    return new ProblemCells(problem, tree, yield* findWorth(problem, tree, control), control);
  }

  /** About what each client pays if each cell that is worth a facility has one. */
  prices(): Float64Array {
    const cells = this.tree.cut(this.worth, 1);
    const { cheapest } = this.problem;
    return perClient(
      cells,
      (v, cell) => cheapest[v] + (cells.radius[cell] * this.tree.weightOf(v) || 0) + cells.extra[cell],
    );
  }

  /** The best site for each cell by itself, where a cell is worth `share` of a facility. */
  *sites(share: number): Steps<Int32Array> {
    const { problem, tree } = this;
    const store = tree.merged(tree.cut(this.worth, share));
    const openingCosts = problem.opening.map((cost) => share * Math.max(0, cost));
    const { best } = yield* findMinima({ store }, openingCosts, this.control);
    return Int32Array.from(new Set(best))
      .filter((u) => isOptional(problem, u))
      .sort();
  }

  /** Undefined where it would not be much smaller; or under a greatest distance, which a cell's centre knows nothing of. */
  *merged(share: number): Steps<Merged | undefined> {
    const { tree, control } = this;
    const { instance, fixing, ceiling } = this.problem;
    if (greatestDistanceAllowed(instance) < Infinity || !(tree.wholeCost > 0)) return undefined;
    const cells = tree.cut(this.worth, share);
    const { ends } = cells;
    if (ends.length > MOST_LEFT * instance.clients) return undefined;
    const summedBy = (valueAt: (v: number) => number): Float64Array => {
      const sums = new Float64Array(ends.length);
      for (let v = 0, cell = 0; v < instance.clients; cell += +(++v === ends[cell])) sums[cell] += valueAt(v);
      return sums;
    };
    const summed = (z: Float64Array): Float64Array => summedBy((v) => z[v]);
    const unservedCosts = instance.unservedCosts && summed(ceiling);
    const [open, closed] = [OPEN, CLOSED].map((side) =>
      toList(positionsWhere(fixing.length, (u) => fixing[u] === side)),
    );
    const smaller = { ...instance, clients: ends.length, store: tree.merged(cells), unservedCosts };
    const weights = summedBy((v) => tree.weightOf(v));
    const shared = (z: Float64Array): Float64Array =>
      perClient(cells, (v, cell) => z[cell] * (tree.weightOf(v) / weights[cell] || 0));
    return { problem: yield* poseProblem(smaller, { open, closed }, control), summed, shared };
  }
}

function perClient({ ends }: Cells, valueAt: (v: number, cell: number) => number): Float64Array {
  const values = new Float64Array(ends[ends.length - 1]);
  for (let v = 0, cell = 0; v < values.length; cell += +(++v === ends[cell])) values[v] = valueAt(v, cell);
  return values;
}
