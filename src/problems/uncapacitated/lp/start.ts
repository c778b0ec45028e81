// Where the soft ascent begins: from an earlier result, or else from a quick ascent by index.

import type { SortedRows } from "../../../costs/sorted-rows.js";
import { cellsOf, isDense, isSpatial } from "../../../costs/traits.js";
import { Arena } from "../../../loops/arena.js";
import { digestText } from "../../../model/digest.js";
import type { InstanceData } from "../../../model/instance.js";
import { FREE, marksOf } from "../../../model/selection.js";
import type { Control } from "../../../runtime/control.js";
import { positions } from "../../../runtime/memory.js";
import type { Steps } from "../../../runtime/steps.js";
import { leaveSpare, type SpareKind, takeSpare } from "../../../runtime/workspace.js";
import { nearestSize } from "../../opening-rule.js";
import type { Problem } from "../../problem.js";
import { certify } from "../certificate.js";
import { IndexAscent } from "../erlenkotter.js";
import { forEachClient, sortGrowingRows } from "../sorting.js";
import { boundOnPlaces } from "./coarse-to-fine.js";
import { type LpBound, type LpSettings, type LpStart, solveLp } from "./lp.js";

/** Each step of the starting ascent doubles a client's index. */
const START_STRIDE = 1;
/** Under a rule, each client starts by reaching this share of the facilities that there are for each open one. */
const START_REACH = 0.7;
const MOST_KEPT_ENTRIES = 8_000_000;

/**
 * The rows of the last matrix, which a warm start on the same matrix takes over instead of sorting again.
 * Any other start sorts afresh, into their arena.
 * One slot, rather than rows on every result, keeps memory bounded. It changes the time, never the result.
 */
const LAST_ROWS: SpareKind<{ matrix: string; sorted: SortedRows }> = "rows";

function* rowsFor(problem: Problem, isWarm: boolean, control: Control): Steps<SortedRows> {
  const { matrix, sorted } = takeSpare(LAST_ROWS) ?? {};
  const { instance } = problem;
  const cells = cellsOf(instance);
  if (isWarm && sorted && matrix === digestText(instance.store.digest)) {
    sorted.arena?.clear(sorted.rows.facility);
    return sorted.attach(instance);
  }
  const arena = Arena.for(instance, sorted?.arena);
  if (cells) arena?.adopt(cells);
  return yield* sortGrowingRows(problem, control, { arena });
}

/** Gives up the rows that `boundByLp` returned, with their arena, for a later call to use. */
export function keepRows({ store }: InstanceData, { sorted }: LpBound): void {
  if (sorted === undefined || sorted.rows.cost.length > MOST_KEPT_ENTRIES) return;
  const matrix = isDense({ store }) ? digestText(store.digest) : "";
  const { arena, rows } = sorted.attach(undefined);
  leaveSpare(LAST_ROWS, { matrix, sorted }, arena?.isSmall && arena.holds(rows.cost));
}

function* firstPrices(problem: Problem, sorted: SortedRows, control: Control): Steps<Float64Array> {
  const { instance, rule, ceiling, cheapest } = problem;
  if (rule === undefined || (rule.limits && nearestSize(rule, Infinity) >= marksOf(problem.fixing, FREE))) {
    const opening = rule && problem.opening.map((cost) => Math.max(0, cost));
    const ascent = new IndexAscent(opening ? { ...problem, opening } : problem, sorted, START_STRIDE);
    yield* ascent.run(positions(instance.clients), control);
    return ascent.z;
  }
  const rank = Math.ceil((START_REACH * instance.facilities) / nearestSize(rule, Infinity));
  const z = cheapest.slice();
  yield* forEachClient(sorted, control, (v) => {
    const length = (): number => sorted.rows.end[v] - sorted.rows.first[v];
    while (length() <= rank && sorted.rows.limit[v] < ceiling[v]) sorted.lengthen(v, ceiling[v]);
    if (length() > 0) z[v] = sorted.rows.cost[sorted.rows.first[v] + Math.min(rank, length() - 1)];
  });
  return z;
}

/** Sorts, starts, runs the soft ascent, and certifies its z. */
export function* boundByLp(
  problem: Problem,
  given: LpStart | undefined,
  settings: LpSettings,
  control: Control,
): Steps<LpBound> {
  const { instance } = problem;
  if (isSpatial(instance)) return yield* boundOnPlaces(problem, given, settings, control);
  const sorted = yield* rowsFor(problem, given !== undefined, control);
  control.onPhase?.("ascent");
  const start = given ?? { z: yield* firstPrices(problem, sorted, control), isTight: problem.rule === undefined };
  const outcome = yield* solveLp(problem, sorted, start, settings, control);
  control.onPhase?.("check");
  return Object.assign(outcome, { certified: yield* certify(problem, outcome.z, control), sorted });
}
