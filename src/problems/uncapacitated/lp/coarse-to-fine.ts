// `lp` on places, from coarse to fine: a guess from cells, then problems of merged clients, and then the problem itself.
// The smaller problems only say where to begin, so no bound depends on them.

import { apart, type Control } from "../../../runtime/control.js";
import type { Steps } from "../../../runtime/steps.js";
import type { Problem } from "../../problem.js";
import { ProblemCells } from "../cells.js";
import type { LpBound, LpSettings, LpStart } from "./lp.js";
import { type FirstRound, Rounds } from "./rounds.js";

/** The first working set has a site for each cell that is worth this share of a facility. */
const SEED_CELL = 1 / 16;
/** The first merged clients are worth this share, which makes about thirty to an open facility. Fewer would mislead. */
const FIRST_MERGED_CELL = 1 / 80;
/** The cells of each further problem are worth this share of those before, and so are about four times as many. */
const REFINEMENT = 1 / 8;
/** Clients that stand at one spot never part, so refining must end by itself. */
const FINEST_CELL = 1e-6;
/** Merged clients are solved until the gap is this share of a cell's worth. A closer look would show only the merging. */
const MERGED_GAP = 0.5;
const MOST_MERGED_SWEEPS = 100;

function* refined(guess: FirstRound, cells: ProblemCells, settings: LpSettings, control: Control): Steps<FirstRound> {
  const maxSweeps = Math.min(settings.maxSweeps, MOST_MERGED_SWEEPS);
  let point = guess;
  for (let share = FIRST_MERGED_CELL; share > FINEST_CELL && control.stop === undefined; share *= REFINEMENT) {
    const merged = yield* cells.merged(share);
    if (merged === undefined) break;
    const tolerance = Math.max(settings.tolerance, MERGED_GAP * share);
    const rounds = new Rounds(merged.problem, { ...settings, tolerance, maxSweeps, cutoff: undefined }, apart(control));
    if (!(yield* rounds.begin({ ...point, z: merged.summed(point.z) }))) break;
    yield* rounds.run();
    point = rounds.point();
    point.z = merged.shared(point.z);
    if (tolerance === settings.tolerance) break;
  }
  return point;
}

function* firstPoint(
  problem: Problem,
  given: LpStart | undefined,
  settings: LpSettings,
  control: Control,
): Steps<FirstRound> {
  const cells = yield* ProblemCells.of(problem, control);
  const members = control.stop === undefined ? yield* cells.sites(SEED_CELL) : new Int32Array(0);
  if (given !== undefined) return { z: Float64Array.from(given.z), x: given.x, members };
  return yield* refined({ z: cells.prices(), members }, cells, settings, control);
}

/** The problem must be arranged. */
export function* boundOnPlaces(
  problem: Problem,
  given: LpStart | undefined,
  settings: LpSettings,
  control: Control,
): Steps<LpBound> {
  const rounds = new Rounds(problem, settings, control);
  if (control.stop !== "interrupt" && (yield* rounds.begin(yield* firstPoint(problem, given, settings, control)))) {
    // An earlier z may prove the tolerance as it is, and a stop must not end below it.
    if (given !== undefined) yield* rounds.priceBest(settings.tolerance);
    yield* rounds.run();
  }
  return yield* rounds.finish();
}
