// Plans to go with a bound: a start that the dual or the fractional solution suggests, then local search.

import type { LpBound, LpOutcome } from "../bounds/lp/lp.js";
import { densePass } from "../bounds/pass/dualoc.js";
import type { Problem } from "../bounds/problem.js";
import { isOptional } from "../bounds/problem.js";
import { findSeeds, findWorth, OPEN_CELL } from "../bounds/seeds.js";
import type { RowSource } from "../costs/columns.js";
import { scopeWith } from "../costs/scope.js";
import type { SortedRows } from "../costs/sorted-rows.js";
import { NONE } from "../loops/portable.js";
import { TIGHT_SHARE } from "../loops/trials.js";
import { isHuge } from "../model/instance.js";
import { positions, positionsWhere, toList } from "../model/memory.js";
import { Random } from "../model/random.js";
import { relativeGap } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";
import { planLocally } from "./local-plan.js";
import { LocalSearch } from "./local-search.js";
import { cheaperPlan, lonePlan, type Plan } from "./plan.js";
import type { Service } from "./service.js";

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
/** With fewer sweeps on a working set, x is no plan yet. */
const LEAST_TELLING_SWEEPS = 5;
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

function sampledFacilities(x: Float64Array, random: Random): number[] {
  const sample: number[] = [];
  for (let u = 0; u < x.length; u++) if (random.unit() < x[u]) sample.push(u);
  return sample;
}

export function* planFrom(search: LocalSearch, open: readonly number[], control: Control): Steps<Plan> {
  search.service.reset(open);
  do yield* search.descend(control);
  while (control.stop === undefined && search.service.openLone());
  return yield* search.service.toPlan(control);
}

/** A local optimum, at its cost in the search that found it. */
interface Found {
  open: number[];
  cost: number;
}

/** Rounds x, and while the gap stays open, samples from it. */
function* bestOfStarts(
  search: LocalSearch,
  { x, effort, primal }: LpOutcome,
  aim: Aim,
  control: Control,
): Steps<Found> {
  const { service } = search;
  const { problem } = service;
  let best: Found = { open: [], cost: Infinity };
  function* startFrom(open: number[]): Steps<void> {
    service.reset(open);
    yield* search.descend(control);
    if (service.cost() < best.cost) best = { open: service.listOpen(), cost: service.cost() };
  }
  yield* startFrom(roundedFacilities(x));
  if (control.stop === undefined && !problem.count && relativeGap(primal, best.cost) > WIDE_GAP)
    yield* startFrom(yield* tightAfterOnePass(problem, control));
  const random = new Random(aim.seed);
  const starts = Math.min(MOST_STARTS, effort / SWEEPS_PER_START);
  for (let start = 1; start < starts && control.stop === undefined && !aim.isGoodEnough(best.cost); start++)
    yield* startFrom(sampledFacilities(x, random));
  return best;
}

export interface Aim {
  isGoodEnough(cost: number): boolean;
  seed: number;
  /** Facilities that serve every client within the count, for where x leads to no such plan. */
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
  const { open } = yield* bestOfStarts(isNarrow ? narrowSearch(problem, used, lp) : search, lp, aim, control);
  const plan = yield* planFrom(search, open, control);
  if (!(relativeGap(primal, plan.cost) > POLISHED_GAP) || plan.cost === Infinity) return plan;
  const candidates = used.filter((u) => isOptional(problem, u));
  if (candidates.length === 0) return plan;
  const work = search.work + Math.min(MOST_POLISH, POLISH_PER_SWEEP * effort * problem.instance.clients);
  const tolerated = TOLERATED_SHARE * (plan.cost - primal);
  return cheaperPlan(
    plan,
    yield* iterate(search, { open: plan.open, candidates, seed: aim.seed, tolerated, work }, control),
  );
}

function* planNear(problem: Problem, lp: LpBound, aim: Aim, control: Control): Steps<Plan> {
  const { sorted, x } = lp;
  if (problem.instance.store.kind === "matrix") return yield* planOnMatrix(problem, lp, aim, control);
  if (sorted === undefined && lp.sweeps < LEAST_TELLING_SWEEPS && !lp.converged)
    return yield* planFromCells(problem, control);
  const rounded = sorted ? roundedFacilities(x) : spreadFacilities(x);
  const start = {
    open: problem.count ? toSize(rounded, x) : rounded,
    x,
    candidates: lp.members,
    spent: lp.spent,
    sorted,
  };
  return yield* planLocally(problem, start, control, { ...aim, sweeps: lp.effort, bound: lp.certified.bound });
}

/** The plan that goes with a bound of `lp`. */
export function* planForLp(problem: Problem, lp: LpBound, aim: Aim, control: Control): Steps<Plan> {
  const plan = yield* planNear(problem, lp, aim, control);
  if (plan.cost < Infinity || aim.cover === undefined) return plan;
  const { sorted, members: candidates, x } = lp;
  if (problem.instance.store.kind === "matrix")
    return yield* planFrom(new LocalSearch(problem, sorted as SortedRows), aim.cover, control);
  return yield* planLocally(problem, { open: aim.cover, x, candidates, sorted }, control);
}

/** For arranged places, where no x tells of good sites. */
export function* planFromCells(problem: Problem, control: Control): Steps<Plan> {
  if (control.stop === "interrupt" && isHuge(problem.instance)) return lonePlan(problem);
  const worth = yield* findWorth(problem, control);
  const { sites } = yield* findSeeds(problem, worth, OPEN_CELL, control);
  const candidates = (yield* findSeeds(problem, worth, CANDIDATE_CELL, control)).sites;
  return yield* planLocally(problem, { open: toList(sites), candidates }, control);
}

/** A few random moves among the candidates, enough to leave a local optimum. */
function kick(service: Service, candidates: Int32Array, random: Random): void {
  for (let moves = 2 + random.below(5); moves > 0; moves--) {
    const added = candidates[random.below(candidates.length)];
    const swaps = service.size > 0 && random.unit() < 0.7;
    const dropped = swaps ? service.serving.open[random.below(service.size)] : NONE;
    const entering = service.serving.isOpen[added] ? NONE : added;
    if (service.allows(entering, dropped)) service.move(entering, dropped);
  }
}

export interface Polish extends RowSource {
  problem: Problem;
  /** Optional facilities that are worth opening at random. */
  candidates: Int32Array;
  open: readonly number[];
  seed: number;
  /** How much worse a plan may be, at most, and still be gone on from. */
  tolerated: number;
  /** Cells to read. */
  work: number;
}

/** Iterated local search: kick, descend, and go on from the new plan unless it is clearly worse. */
function* iterate(
  search: LocalSearch,
  polish: Omit<Polish, keyof RowSource | "problem">,
  control: Control,
): Steps<Plan> {
  const { service } = search;
  const random = new Random(polish.seed);
  let plan = yield* planFrom(search, polish.open, control);
  let open = service.listOpen();
  let cost = service.cost();
  while (search.work < polish.work && control.stop === undefined) {
    kick(service, polish.candidates, random);
    yield* search.descend(control);
    search.work += service.serving.clients;
    const newCost = service.cost();
    if (newCost < plan.cost) plan = cheaperPlan(plan, yield* service.toPlan(control));
    if (newCost <= cost + polish.tolerated * random.unit()) {
      cost = newCost;
      open = service.listOpen();
    } else {
      for (const u of open) if (!service.serving.isOpen[u]) service.move(u, NONE);
      const kept = new Set(open);
      for (const u of service.listOpen().filter((other) => !kept.has(other))) service.move(NONE, u);
    }
    yield;
  }
  return plan;
}

export function polishPlan(polish: Polish, control: Control): Steps<Plan> {
  return iterate(new LocalSearch(polish.problem, polish), polish, control);
}
