// Plans to go with a bound: a start that the dual or the fractional solution suggests, then local search.

import { scopeWith } from "../../../costs/scope.js";
import type { SortedRows } from "../../../costs/sorted-rows.js";
import { isDense } from "../../../costs/traits.js";
import { NONE } from "../../../loops/portable.js";
import { TIGHT_SHARE } from "../../../loops/trials.js";
import { isHuge } from "../../../model/instance.js";
import type { Control } from "../../../runtime/control.js";
import { positions, positionsWhere, toList } from "../../../runtime/memory.js";
import { Random } from "../../../runtime/random.js";
import { areWhole, relativeGap } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import { scratch } from "../../../runtime/workspace.js";
import { cheaperPlan, lonePlan, type Plan, pricePlan } from "../../plan.js";
import { isOptional, type Problem } from "../../problem.js";
import { Arrangement } from "../arrangement.js";
import { OPEN_CELL, ProblemCells } from "../cells.js";
import { densePass } from "../dualoc/dualoc.js";
import type { LpBound, LpOutcome } from "../lp/lp.js";
import { sortGrowingRows } from "../sorting.js";
import { iterate, polish } from "./iterated-search.js";
import { planLocally } from "./local-plan.js";
import { LocalSearch, planFrom } from "./local-search.js";
import { fitToRule } from "./service.js";

/** One more start for this many sweeps of the bound keeps the plan the cheaper of the two. */
const SWEEPS_PER_START = 30;
const MOST_STARTS = 6;
/** Beyond this gap x says little about good plans, and the greed of a single pass may do better. */
const WIDE_GAP = 0.2;
/** With a wider gap than this, a plan may be a whole facility off, which only a longer search finds. */
const POLISHED_GAP = 0.15;
/** Cells to read for that, for each step of a client in the bound, and at most. */
const POLISH_PER_SWEEP = 450;
const MOST_POLISH = 12_000_000;
/** The share of the gap by which it may step back. */
const TOLERATED_SHARE = 0.15;
/** With fewer sweeps on a working set, or a wider gap, x is no plan yet. */
const LEAST_TELLING_SWEEPS = 5;
const TELLING_GAP = 0.5;
/** No search could gain more than rounding on a plan that is this near to its bound. */
const MEETS_BOUND = 1e-12;
/** The share of a facility that a cell is worth, for the sites to choose among. */
const CANDIDATE_CELL = 1 / 30;

/** The facilities whose slack is used up. */
export function tightFacilities({ opening }: Problem, slack: Float64Array): number[] {
  const tight: number[] = [];
  for (let u = 0; u < slack.length; u++)
    if (slack[u] <= TIGHT_SHARE * opening[u] && opening[u] < Infinity) tight.push(u);
  return tight;
}

export function* tightAfterOnePass(problem: Problem, control: Control): Steps<number[]> {
  return tightFacilities(problem, (yield* densePass(problem, positions(problem.instance.clients), control)).slack);
}

/** As many facilities as x opens in all, those with the greatest x first. */
export function roundedFacilities(x: Float64Array, candidates: Iterable<number> = x.keys()): number[] {
  const support: number[] = [];
  let total = 0;
  for (const u of candidates) {
    if (x[u] > 0) support.push(u);
    total += Math.min(1, x[u]);
  }
  return support.sort((a, b) => x[b] - x[a]).slice(0, Math.ceil(total - 0.25));
}

/** For arranged places, where neighbours follow each other: of each stretch that x opens one in all, its greatest. */
function spreadFacilities(x: Float64Array): number[] {
  const open: number[] = [];
  let total = 0;
  let greatest = NONE;
  for (let u = 0; u < x.length; u++) {
    if (x[u] > (x[greatest] ?? 0) && x[u] <= 0.5) greatest = u;
    total += x[u];
    if (x[u] > 0.5) open.push(u);
    else if (total > open.length + 0.75 && greatest !== NONE) open.push(greatest);
    else continue;
    greatest = NONE;
  }
  return open;
}

/** As many as x opens in all: the greatest of these, or all of these and the greatest of the others. */
function toSize(open: number[], x: Float64Array): number[] {
  const rounded = roundedFacilities(x);
  return [...new Set([...open.sort((a, b) => x[b] - x[a]), ...rounded])].slice(0, rounded.length);
}

/** Rounds x, and while the gap stays open, samples from it. Returns the best local optimum. */
function* bestOfStarts(search: LocalSearch, lp: LpOutcome, aim: Aim, control: Control): Steps<number[]> {
  const { service } = search;
  const { problem } = service;
  let [best, cost]: [number[], number] = [[], Infinity];
  const judge = (): undefined => {
    if (service.cost() < cost) [best, cost] = [service.listOpen(), service.cost()];
  };
  function* startFrom(open: number[]): Steps<void> {
    service.reset(open, lp.x);
    yield* search.descend(control);
    judge();
  }
  yield* startFrom(roundedFacilities(lp.x));
  if (control.stop === undefined && !problem.rule && relativeGap(lp.primal, cost) > WIDE_GAP)
    yield* startFrom(yield* tightAfterOnePass(problem, control));
  const random = new Random(aim.seed);
  let starts = 1;
  const isDue = (): boolean =>
    starts++ < Math.min(MOST_STARTS, lp.effort / SWEEPS_PER_START) && !aim.isGoodEnough(cost);
  const perturb = (): void => service.reset(toList(positionsWhere(lp.x.length, (u) => random.unit() < lp.x[u])));
  yield* iterate(search, { isDue, perturb, judge }, control);
  return best;
}

export interface Aim {
  isGoodEnough(cost: number): boolean;
  seed: number;
  /** Facilities that serve every client within the rule, for where x leads to no such plan. */
  cover?: number[];
}

function narrowSearch(problem: Problem, used: Int32Array, { sorted }: LpBound): LocalSearch {
  const scope = scopeWith(problem.instance, used);
  return new LocalSearch(problem, (sorted as SortedRows).narrowed(scope), scope.hidden);
}

/** Many starts are quicker among the facilities that x uses. Only the best of them goes on among all. */
function* planOnMatrix(problem: Problem, lp: LpBound, aim: Aim, control: Control): Steps<Plan> {
  const { x, effort, primal } = lp;
  const search = new LocalSearch(problem, lp.sorted as SortedRows);
  const used = positionsWhere(x.length, (u) => x[u] > 0);
  const isNarrow = effort > SWEEPS_PER_START && 2 * used.length <= x.length && control.stop === undefined;
  const open = yield* bestOfStarts(isNarrow ? narrowSearch(problem, used, lp) : search, lp, aim, control);
  const plan = yield* planFrom(search, open, control);
  if (!(relativeGap(primal, plan.cost) > POLISHED_GAP) || plan.cost === Infinity) return plan;
  const candidates = used.filter((u) => isOptional(problem, u));
  if (candidates.length === 0) return plan;
  const work = search.work + Math.min(MOST_POLISH, POLISH_PER_SWEEP * effort * problem.instance.clients);
  const tolerated = TOLERATED_SHARE * (plan.cost - primal);
  const polished = yield* polish(search, { open: plan.open, candidates, seed: aim.seed, tolerated, work }, control);
  return cheaperPlan(plan, polished);
}

function* planNear(problem: Problem, lp: LpBound, aim: Aim, control: Control): Steps<Plan> {
  const { sorted, x, spent } = lp;
  if (isDense(problem.instance)) return yield* planOnMatrix(problem, lp, aim, control);
  const isTelling =
    lp.converged || (lp.sweeps >= LEAST_TELLING_SWEEPS && relativeGap(lp.certified.bound, lp.primal) < TELLING_GAP);
  if (sorted === undefined && !isTelling) return yield* planFromCells(problem, control);
  const rounded = sorted ? roundedFacilities(x) : spreadFacilities(x);
  const start = {
    open: problem.rule ? fitToRule(problem, toSize(rounded, x), x) : rounded,
    x,
    candidates: lp.members,
    spent,
    sorted,
  };
  return yield* planLocally(problem, start, control, { ...aim, sweeps: lp.effort, bound: lp.certified.bound });
}

/** The plan that x is, if it is whole and meets the bound. Most easy instances end here, with nothing to search for. */
function* wholeOptimum(problem: Problem, { x, primal, certified }: LpBound, control: Control): Steps<Plan | undefined> {
  if (problem.rule || !(relativeGap(certified.bound, primal) <= MEETS_BOUND) || !areWhole(x)) return undefined;
  const chosen = scratch(Uint8Array, x.length);
  chosen.set(x);
  const plan = yield* pricePlan(problem, chosen, control);
  return relativeGap(certified.bound, plan.cost) <= MEETS_BOUND ? plan : undefined;
}

/** The plan that goes with a bound of `lp`. */
export function* planForLp(problem: Problem, lp: LpBound, aim: Aim, control: Control): Steps<Plan> {
  const whole = yield* wholeOptimum(problem, lp, control);
  if (whole !== undefined) return whole;
  const plan = yield* planNear(problem, lp, aim, control);
  if (plan.cost < Infinity || aim.cover === undefined) return plan;
  const { sorted, members: candidates, x } = lp;
  if (isDense(problem.instance))
    return yield* planFrom(new LocalSearch(problem, sorted as SortedRows), aim.cover, control);
  return yield* planLocally(problem, { open: aim.cover, x, candidates, sorted }, control);
}

/** For arranged places, where no x tells of good sites. */
export function* planFromCells(problem: Problem, control: Control): Steps<Plan> {
  if (control.stop === "interrupt" && isHuge(problem.instance)) return lonePlan(problem);
  const cells = yield* ProblemCells.of(problem, control);
  const [sites, candidates] = [yield* cells.sites(OPEN_CELL), yield* cells.sites(CANDIDATE_CELL)];
  return yield* planLocally(problem, { open: toList(sites), candidates }, control);
}

/** A local optimum from these facilities, on any store. */
export function* planFromSites(given: Problem, sites: number[], control: Control): Steps<Plan> {
  const arrangement = new Arrangement(given);
  const { problem } = arrangement;
  const open = arrangement.facilitiesIn(sites) as number[];
  if (isDense(problem.instance))
    return yield* planFrom(new LocalSearch(problem, yield* sortGrowingRows(problem, control)), open, control);
  const candidates = positionsWhere(problem.fixing.length, (u) => isOptional(problem, u));
  return arrangement.planOut(yield* planLocally(problem, { open, candidates }, control));
}
