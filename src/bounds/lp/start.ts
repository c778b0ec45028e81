// Where the soft ascent begins: from an earlier result, or else from a quick ascent by index.

import type { SortedRows } from "../../costs/sorted-rows.js";
import { invalidOption, isList } from "../../model/check-options.js";
import { digestText } from "../../model/fingerprint.js";
import type { InstanceData } from "../../model/instance.js";
import { positions } from "../../model/memory.js";
import type { WarmStart } from "../../model/options.js";
import type { Control, Steps } from "../../model/steps.js";
import { IndexAscent } from "../erlenkotter.js";
import type { Problem } from "../problem.js";
import { sortGrowingRows } from "../sorting.js";
import { type LpOutcome, type LpSettings, type LpStart, solveLp } from "./lp.js";

/** Each step of the starting ascent doubles a client's index. */
const START_STRIDE = 1;
const MOST_KEPT_ENTRIES = 8_000_000;

/**
 * The rows of the last matrix, which a warm start on the same matrix takes over instead of sorting again.
 * Any other start sorts afresh, into their memory.
 * One slot, rather than rows on every result, keeps memory bounded. It changes the time, never the result.
 */
let lastRows: { matrix: string; sorted: SortedRows } | undefined;

function* rowsFor(problem: Problem, isWarm: boolean, control: Control): Steps<SortedRows> {
  const last = lastRows;
  lastRows = undefined;
  const { instance } = problem;
  if (isWarm && last?.matrix === digestText(instance.matrix.digest)) return last.sorted.attach(instance);
  return yield* sortGrowingRows(problem, control, { spent: last?.sorted.rows });
}

/** Gives up rows that `boundByLp` returned, for a later warm start to use. */
export function keepRows(instance: InstanceData, sorted: SortedRows): void {
  const fits = sorted.rows.cost.length <= MOST_KEPT_ENTRIES;
  lastRows = fits ? { matrix: digestText(instance.matrix.digest), sorted: sorted.attach(undefined) } : undefined;
}

function checkVector(values: unknown, field: string, length: number): void {
  if (!isList(values) || values.length !== length) {
    const found = isList(values) ? values.length : "none";
    throw invalidOption(`start: expected a result whose ${field} has ${length} numbers, found ${found}`);
  }
  for (let i = 0; i < length; i++) {
    if (!Number.isFinite(values[i])) throw invalidOption(`start: ${field}[${i}] is not a finite number`);
  }
}

export function checkWarmStart(instance: InstanceData, { z, x }: WarmStart): LpStart {
  checkVector(z, "z", instance.clients);
  if (x !== undefined) checkVector(x, "x", instance.facilities);
  return { z: z as ArrayLike<number>, x };
}

/** Sorts, starts and runs the soft ascent. */
export function* boundByLp(
  problem: Problem,
  given: LpStart | undefined,
  settings: LpSettings,
  control: Control,
): Steps<LpOutcome & { sorted: SortedRows }> {
  const { instance } = problem;
  const sorted = yield* rowsFor(problem, given !== undefined, control);
  control.onPhase?.("ascent");
  let start = given;
  if (start === undefined) {
    const ascent = new IndexAscent(problem, sorted, START_STRIDE);
    yield* ascent.run(positions(instance.clients), control);
    start = { z: ascent.z };
  }
  const outcome = yield* solveLp(problem, sorted, start, settings, control);
  return Object.assign(outcome, { sorted });
}
