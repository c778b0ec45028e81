// Plans for places and pairs, where a move costs only the clients near it.

import { isOptional, type Problem } from "../bounds/problem.js";
import { forEachClient, sortGrowingRows } from "../bounds/sorting.js";
import { columnsOf } from "../costs/columns.js";
import { coverRows } from "../costs/cover.js";
import { scopeWith } from "../costs/scope.js";
import type { Rows, SortedRows } from "../costs/sorted-rows.js";
import { isHuge, UNSERVED } from "../model/instance.js";
import { positionsWhere } from "../model/memory.js";
import { Random } from "../model/random.js";
import type { Control, Steps } from "../model/steps.js";
import { unwatched } from "../model/steps.js";
import { LocalSearch } from "./local-search.js";
import type { Plan } from "./plan.js";
import { pricePlan } from "./plan.js";
import { snapshotOf, undoLosses } from "./regions.js";
import { fitToCount } from "./service.js";

/** A client's row reaches this many facilities of the first plan. */
const OPEN_PER_ROW = 3;
/** Row entries in all; though a plan always gets twice as many candidates as it has sites. */
const ENTRY_BUDGET = 12_000_000;
/** The chance of a change at a facility, for each unit by which the plan differs from x there. */
const SHAKE = 0.2;
/** One shake for this many sweeps of the bound keeps the plan the cheaper of the two. */
const SWEEPS_PER_SHAKE = 20;
/** Shaking ends once it closes less than this share of the gap. */
const LEAST_GAIN = 0.03;

export interface LocalStart {
  open: number[];
  x?: Float64Array;
  /** Of places: the sites to choose among, beside the open ones. */
  candidates?: Int32Array;
  /** Of pairs: rows that are partly sorted already. */
  sorted?: SortedRows;
  /** Rows that nobody reads any more, for their memory. */
  spent?: Rows;
}

/** How long to go on after the first descent. */
export interface Effort {
  sweeps: number;
  bound: number;
  isGoodEnough(cost: number): boolean;
  seed: number;
}

function* nearbyRows(
  problem: Problem,
  { open, x, spent, candidates = new Int32Array(0) }: LocalStart,
  control: Control,
): Steps<Rows | undefined> {
  const { instance, ceiling } = problem;
  if (control.stop !== undefined) return undefined;
  const chosen = fitToCount(problem, open);
  const perSite = Math.max(2, ENTRY_BUDGET / instance.clients / Math.min(OPEN_PER_ROW, chosen.length + 1));
  const likeliest = x === undefined ? thinned(candidates) : candidates.toSorted((a, b) => x[b] - x[a] || a - b);
  const others = likeliest.subarray(0, Math.floor(perSite * Math.max(1, chosen.length)));
  const scope = scopeWith(instance, [...chosen, ...others]);
  const through = { scope: scopeWith(instance, chosen), count: OPEN_PER_ROW };
  const expected = Math.min(1, OPEN_PER_ROW / chosen.length) * others.length;
  return (yield* coverRows({ scope, limit: ceiling, through, expected }, control, spent))?.rows;
}

/** In an order of which any beginning is spread over the whole map. */
function thinned(sites: Int32Array): Int32Array {
  const shuffled = sites.slice();
  new Random(1).shuffle(shuffled);
  return shuffled;
}

function* wholeRows(problem: Problem, given: SortedRows | undefined): Steps<Rows> {
  const control = unwatched();
  const sorted = given ?? (yield* sortGrowingRows(problem, control));
  yield* forEachClient(sorted, control, (v) => sorted.extend(v, Infinity, problem.ceiling[v]));
  return sorted.rows;
}

/** Changes the plan in many scattered places at once, descends, and keeps each region's change only if it saves. */
function* shake(
  search: LocalSearch,
  x: Float64Array,
  candidates: Int32Array,
  random: Random,
  control: Control,
): Steps<void> {
  const { service } = search;
  const before = snapshotOf(service.serving);
  for (const u of candidates) if (random.unit() < SHAKE * Math.abs(x[u] - service.serving.isOpen[u])) service.toggle(u);
  yield* search.descend(control);
  undoLosses(service, before);
}

export function* planLocally(problem: Problem, start: LocalStart, control: Control, effort?: Effort): Steps<Plan> {
  const { instance, opening } = problem;
  // A bound that was cut short deserves a fair plan. Only on a huge instance must an interrupt go without.
  const rows = yield* instance.store.kind === "places"
    ? nearbyRows(problem, start, isHuge(instance) && control.stop !== "time" ? control : unwatched())
    : wholeRows(problem, start.sorted);
  if (rows === undefined) {
    const chosen = Uint8Array.from(opening, (cost, u) => +(cost === 0 && !isOptional(problem, u)));
    const open = start.open.length > 0 ? start.open : [problem.lone[0]].filter((u) => u !== UNSERVED);
    for (const u of fitToCount(problem, open)) chosen[u] = 1;
    return yield* pricePlan(problem, chosen, control);
  }
  const search = new LocalSearch(problem, { rows, columns: columnsOf(rows, instance.facilities) });
  const { service } = search;
  const { x } = start;
  yield;
  service.reset(start.open);
  yield* search.descend(control);
  if (x !== undefined && effort !== undefined && problem.count === undefined) {
    const random = new Random(effort.seed);
    const candidates = positionsWhere(
      x.length,
      (u) => isOptional(problem, u) && (x[u] > 0 || service.serving.isOpen[u] === 1),
    );
    let cost = service.cost();
    for (
      let left = effort.sweeps / SWEEPS_PER_SHAKE;
      left > 0 && control.stop === undefined && !effort.isGoodEnough(cost);
      left--
    ) {
      const before = cost;
      yield* shake(search, x, candidates, random, control);
      cost = service.cost();
      if (before - cost < LEAST_GAIN * (before - effort.bound)) break;
    }
  }
  return yield* service.toPlan(control);
}
