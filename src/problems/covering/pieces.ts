import { apart, type Control } from "../../runtime/control.js";
import type { Divisible } from "../../runtime/pieces.js";
import { areWhole, BracketedSum, sumOf } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import { poseProblem } from "../problem.js";
import { boundByLp } from "../uncapacitated/lp/start.js";
import { type CoverSets, instanceOf, rowOf } from "./sets.js";

// Each piece of a kernel by itself: its prices.
/** The entries that the LP of all pieces together may read. */
const LP_WORK = 6e8;
const MOST_SWEEPS = 3000;
/** Keeps a load that is scaled down to its site's cost below that, whatever its rounding. */
const SHADE = 1 - 1e-11;

export interface PieceBound {
  /** Prices that overload no site, and how far the LP opens each site. */
  z: Float64Array;
  x: Float64Array;
  /** No cover of the piece costs less. */
  bound: number;
}

/** Scales each price by the worst overload of its sites, and then gives each client what room its sites have left. */
export function feasiblePrices({ sitesOf, clientsOf, costs }: CoverSets, given: Float64Array): Float64Array {
  const loadsOf = (z: Float64Array): Float64Array =>
    costs.map((_, u) => rowOf(clientsOf, u).reduce((sum, v) => sum + Math.max(0, z[v]), 0));
  const load = loadsOf(given);
  const z = given.map(
    (price, v) => Math.max(0, price) * rowOf(sitesOf, v).reduce((least, u) => Math.min(least, costs[u] / load[u]), 1),
  );
  const room = loadsOf(z).map((used, u) => costs[u] - used);
  return z.map((price, v) => {
    const rise = Math.max(
      0,
      rowOf(sitesOf, v).reduce((least, u) => Math.min(least, room[u]), Infinity),
    );
    for (const u of rowOf(sitesOf, v)) room[u] -= rise;
    return SHADE * (price + rise);
  });
}

/** `pairs` are those of all pieces together. */
export function* boundPiece(sets: CoverSets, pairs: number, control: Control): Steps<PieceBound> {
  const isWhole = areWhole(sets.costs);
  // A tenth of a site is as close as matters, where the bound is rounded up.
  const tolerance = isWhole ? Math.min(1e-3, 0.5 / sumOf(sets.costs)) : 1e-7;
  const maxSweeps = Math.min(MOST_SWEEPS, Math.ceil(LP_WORK / pairs));
  const problem = yield* poseProblem(instanceOf(sets), { open: [], closed: [] }, control);
  const lp = yield* boundByLp(problem, undefined, { tolerance, maxSweeps, seed: 1 }, apart(control));
  const z = feasiblePrices(sets, lp.z);
  const total = new BracketedSum();
  for (const price of z) total.add(price);
  return { z, x: lp.x.slice(), bound: isWhole ? Math.ceil(total.lower()) : total.lower() };
}

export const PIECE_BOUNDS: Divisible<{ pieces: CoverSets[]; pairs: number }, PieceBound[]> = {
  name: "piece bounds",
  *run({ pieces, pairs, piece: { index, count } }, control): Steps<PieceBound[]> {
    const bounds: PieceBound[] = [];
    for (let i = index; i < pieces.length; i += count) bounds.push(yield* boundPiece(pieces[i], pairs, control));
    return bounds;
  },
};

export function costOf({ costs }: CoverSets, open: readonly number[]): number {
  return open.reduce((sum, u) => sum + costs[u], 0);
}
