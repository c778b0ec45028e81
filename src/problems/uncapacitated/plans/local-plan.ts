// Plans for places and pairs, where a move costs only the clients near it.

import { pairsByFacility } from "../../../costs/by-facility.js";
import { sortRowsBelow } from "../../../costs/rows-below.js";
import { scopeWith } from "../../../costs/scope.js";
import type { SortedRows } from "../../../costs/sorted-rows.js";
import { isSpatial } from "../../../costs/traits.js";
import type { Rows } from "../../../loops/rows.js";
import { isHuge, UNSERVED } from "../../../model/instance.js";
import { type Control, unwatched } from "../../../runtime/control.js";
import { Random } from "../../../runtime/random.js";
import type { Steps } from "../../../runtime/steps.js";
import { type Plan, pricePlan } from "../../plan.js";
import { isOptional, type Problem } from "../../problem.js";
import { ProblemCells } from "../cells.js";
import { forEachClient, sortGrowingRows } from "../sorting.js";
import { type PlanEffort, shake } from "./iterated-search.js";
import { LocalSearch } from "./local-search.js";
import { fitToRule } from "./service.js";

/** A client's row reaches this many facilities of the first plan. */
const OPEN_PER_ROW = 3;
/** Row entries in all; though a plan always gets twice as many candidates as it has sites. */
const ENTRY_BUDGET = 12_000_000;
/** Once the time is up on a huge instance: the entries, and the share of a facility that a merged client is worth. */
const LATE_ENTRY_BUDGET = 500_000;
const LATE_CELL = 1 / 16;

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

function* nearbyRows(
  problem: Problem,
  { open, x, spent, candidates = new Int32Array(0) }: LocalStart,
  control: Control,
  budget = ENTRY_BUDGET,
): Steps<Rows | undefined> {
  const { instance, ceiling } = problem;
  if (control.stop !== undefined) return undefined;
  const chosen = fitToRule(problem, open);
  const perSite = Math.max(2, budget / instance.clients / Math.min(OPEN_PER_ROW, chosen.length + 1));
  const likeliest = x === undefined ? thinned(candidates) : candidates.toSorted((a, b) => x[b] - x[a] || a - b);
  const others = likeliest.subarray(0, Math.floor(perSite * Math.max(1, chosen.length)));
  const scope = scopeWith(instance, [...chosen, ...others]);
  const through = { scope: scopeWith(instance, chosen), count: OPEN_PER_ROW };
  const expected = Math.min(1, OPEN_PER_ROW / chosen.length) * others.length;
  return (yield* sortRowsBelow({ scope, limit: ceiling, through, expected }, control, spent))?.rows;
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

function* searchFrom(problem: Problem, rows: Rows, open: number[], control: Control): Steps<LocalSearch> {
  const search = new LocalSearch(problem, { rows, columns: pairsByFacility(rows, problem.instance.facilities) });
  yield;
  search.service.reset(open);
  yield* search.descend(control);
  return search;
}

function planOfSites(problem: Problem, sites: number[], control: Control): Steps<Plan> {
  const chosen = Uint8Array.from(problem.opening, (cost, u) => +(cost === 0 && !isOptional(problem, u)));
  const open = sites.length > 0 ? sites : [problem.lone[0]].filter((u) => u !== UNSERVED);
  for (const u of fitToRule(problem, open)) chosen[u] = 1;
  return pricePlan(problem, chosen, control);
}

/** A short search on merged clients, for places whose time is up. */
function* planLate(problem: Problem, start: LocalStart, control: Control): Steps<Plan> {
  const merged = yield* (yield* ProblemCells.of(problem, control)).merged(LATE_CELL);
  const smaller = merged?.problem ?? problem;
  const rows = yield* nearbyRows(smaller, { ...start, spent: undefined }, unwatched(), LATE_ENTRY_BUDGET);
  if (rows === undefined) return yield* planOfSites(problem, start.open, control);
  const plan = yield* (yield* searchFrom(smaller, rows, start.open, control)).service.toPlan(control);
  return merged ? yield* planOfSites(problem, plan.open, control) : plan;
}

export function* planLocally(problem: Problem, start: LocalStart, control: Control, effort?: PlanEffort): Steps<Plan> {
  const { instance } = problem;
  // A bound that was cut short deserves a fair plan. Only on a huge instance must an interrupt go without.
  const rows = yield* isSpatial(instance)
    ? nearbyRows(problem, start, isHuge(instance) ? control : unwatched())
    : wholeRows(problem, start.sorted);
  if (rows === undefined)
    return yield* control.stop === "time"
      ? planLate(problem, start, control)
      : planOfSites(problem, start.open, control);
  const search = yield* searchFrom(problem, rows, start.open, control);
  if (start.x && effort && problem.rule === undefined) yield* shake(search, start.x, effort, control);
  return yield* search.service.toPlan(control);
}
