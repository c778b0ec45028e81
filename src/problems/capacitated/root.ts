import { finderOf, scopeWith } from "../../costs/scope.js";
import { CLOSED, FREE } from "../../model/selection.js";
import { positionsWhere, toList } from "../../runtime/memory.js";
import type { Control, Steps } from "../../runtime/steps.js";
import { itemsPerStep } from "../../runtime/steps.js";
import type { BoundedRoot } from "../../tree/contract.js";
import { NoPlan } from "../no-plan.js";
import { nearestSize } from "../opening-rule.js";
import { checkWarmStart } from "../uncapacitated/lp/start.js";
import type { ProblemContext } from "../uncapacitated/nodes/tree-problem.js";
import type { Plan } from "../uncapacitated/plans/plan.js";
import { dilate } from "./dilation.js";
import { type Flip, Lagrangian } from "./lagrangian.js";
import { greedyPlan } from "./plan.js";
import { Planner } from "./planner.js";
import type { CapacitatedProblem } from "./problem.js";
import { spreadSet } from "./sets.js";
import { checkRoom, NONE_FITS } from "./shortage.js";
import type { AscentPace } from "./volume.js";
import { VolumeAscent } from "./volume.js";

// The bound of the whole problem, and a first plan.
/** The ascent runs in rounds. Between them come plans. */
const ROUND_PACE: AscentPace = {
  steps: 50,
  farthest: 0.1,
  firstStep: 0.1,
  patience: 5,
  memory: 0.3,
  window: 1000,
  horizon: 0,
};
/** Once a round gains less than this share of the bound, the averages reach ever further back, which ends closer. */
const SLOW_GAIN = 0.01;
const MEMORY_FALL = 0.8;
const MOST_PATIENCE = 12;
const LEAST_MEMORY = 0.002;
const LEAST_STEP = 1e-6;
/** Once a round gains less than this share, the prices are good enough to guide a plan. */
const PLANNING_GAIN = 0.004;
/** The ascent gains by fits and starts, so it ends only after so many rounds without a gain. */
const IDLE_ROUNDS = 3;
const THOROUGH_IDLE_ROUNDS = 10;
/** With more clients, finishing by dilation would take many times as long as the ascent. */
export const MOST_DILATED = 200;

export interface RootAim {
  /** It ends when some rounds in a row gain less than this share of the bound. */
  tolerance: number;
  /** Whether the bound is the answer, which z alone must prove, and not only the start of a tree. */
  isThorough: boolean;
  maxSteps: number;
  wantsPlan: boolean;
  isGoodEnough(cost: number, bound: number): boolean;
}

/** Each client pays its least cost, and the share of that facility's opening cost that it fills. */
function* firstPrices(
  { instance, fixing, rooms, sizes, cheapest, need }: CapacitatedProblem,
  control: Control,
): Steps<Float64Array> {
  const { openingCosts, clients, rule } = instance;
  const usable = positionsWhere(fixing.length, (u) => fixing[u] !== CLOSED && rooms[u] > 0);
  const rents = Float64Array.from(usable, (u) => Math.max(0, openingCosts[u]) / rooms[u]).sort();
  const rent = rents[rents.length >> 3] ?? 0;
  // About so many open, so a client's facility is about this far down its row.
  const meanRoom = usable.reduce((sum, u) => sum + rooms[u], 0) / usable.length;
  const rank = Math.min(8, Math.ceil(usable.length / (2 * nearestSize(rule, Math.max(1, need / meanRoom))))) || 1;
  const finder = finderOf(scopeWith(instance, usable));
  const z = new Float64Array(clients);
  for (let v = 0; v < clients; v++) {
    const near =
      usable.length > 0 && control.stop === undefined ? finder.estimate(v, cheapest[v], rank, Infinity) : Infinity;
    z[v] = cheapest[v] + rent * sizes[v] + (near < Infinity ? 0.1 * (near - cheapest[v]) : 0);
    if (v % itemsPerStep(finder.cellsPerRow) === 0) yield;
  }
  return z;
}

/** Each facility's bound if it opens. Infinity is kept for those that are no choice. */
export function ifEachOpens(state: Uint8Array, bound: number, flips: readonly Flip[]): Float64Array {
  const bounds = Float64Array.from(state, (side) => (side === FREE ? bound : Infinity));
  for (const [u, side, flipped] of flips)
    if (side === CLOSED) bounds[u] = Math.min(Number.MAX_VALUE, Math.max(bound, flipped));
  return bounds;
}

export class CapacitatedRoot {
  readonly lagrangian: Lagrangian;
  readonly planner: Planner;
  /** The best prices that were certified, their bound, and the average opening of each facility. */
  z: Float64Array;
  bound = -Infinity;
  x: Float64Array;
  steps = 0;
  isConverged = false;
  /** Whether the Lagrangian ended at `z`, with all facilities. */
  holdsSlacks = false;
  private readonly ascent: VolumeAscent;

  constructor(
    readonly problem: CapacitatedProblem,
    protected readonly context: ProblemContext,
  ) {
    this.lagrangian = new Lagrangian(problem);
    this.ascent = new VolumeAscent(this.lagrangian);
    this.planner = new Planner(problem, context.settings.seed, context.control);
    this.z = problem.cheapest;
    this.x = new Float64Array(problem.fixing.length);
  }

  /** Throws NoPlan if it proves that there is none. */
  *run(aim: RootAim): Steps<void> {
    const { problem, lagrangian, planner } = this;
    const { control, instance, start } = this.context;
    control.onPhase?.("ascent");
    const warm = start && Float64Array.from(checkWarmStart(instance, start).z);
    const z = warm ?? (yield* firstPrices(problem, control));
    yield* checkRoom(lagrangian, planner, z, instance, control);
    // No load is rounded at the least costs, so they prove an optimum of 0 where nothing else can.
    this.keep(problem.cheapest, yield* lagrangian.survey(problem.cheapest));
    yield* this.climb(z, aim);
    if (this.bound > problem.ceiling) throw new NoPlan(NONE_FITS, this.z);
  }

  /** What a tree begins with. */
  forTree(): BoundedRoot<Plan> {
    const { z, x, bound, lagrangian, planner, holdsSlacks } = this;
    function* boundsIfOpen(within: number): Steps<Float64Array> {
      return ifEachOpens(lagrangian.state, bound, holdsSlacks ? lagrangian.flips((one) => one > bound + within) : []);
    }
    return { z, x, bound, plan: planner.best, tuning: {}, boundsIfOpen };
  }

  /** From the first prices to the best ones, with plans on the way. */
  protected *climb(first: Float64Array, aim: RootAim): Steps<void> {
    const { problem, planner, ascent } = this;
    const { control } = this.context;
    let z = first;
    if (aim.wantsPlan && planner.best.cost === Infinity) yield* this.firstPlan(z, problem.fixing);
    const pace = { ...ROUND_PACE };
    let [idle, planned, reached] = [0, 0, -Infinity];
    for (let round = 1; control.stop === undefined && this.steps < aim.maxSteps && !this.isConverged; round++) {
      const before = reached;
      pace.steps = Math.min(pace.steps, aim.maxSteps - this.steps);
      // An ascent that has stalled may only have too short a step, too long a memory, or steps that suit the wrong clients.
      const restarts = round === 1 || idle % 3 === 2;
      if (restarts && round > 1) {
        Object.assign(pace, { firstStep: ROUND_PACE.firstStep / idle, memory: ROUND_PACE.memory / idle });
        this.ascent.evenness = this.ascent.evenness ? undefined : 1;
      }
      z = yield* this.ascend(z, pace, restarts);
      reached = Math.max(reached, ascent.value);
      const gained = (share: number): boolean => reached - before > share * Math.abs(reached);
      pace.firstStep = Math.max(this.ascent.step, LEAST_STEP);
      if (!gained(SLOW_GAIN)) pace.memory = Math.max(LEAST_MEMORY, pace.memory * MEMORY_FALL);
      pace.patience = Math.max(ROUND_PACE.patience, Math.min(MOST_PATIENCE, 2 / pace.memory));
      if (aim.wantsPlan && !gained(PLANNING_GAIN) && round >= 3 * planned) {
        planned = round;
        yield* this.improvePlan(z);
        this.lagrangian.enter(problem.fixing.slice());
        this.lagrangian.list(ascent.z, ascent.scale);
      }
      idle = gained(aim.tolerance) ? 0 : idle + 1;
      const { cost } = planner.best;
      this.isConverged =
        idle >= (aim.isThorough && problem.sizes.length > MOST_DILATED ? THOROUGH_IDLE_ROUNDS : IDLE_ROUNDS) ||
        this.bound > problem.ceiling ||
        aim.isGoodEnough(cost, this.bound);
      this.show(this.bound);
    }
    const isSettled = this.bound > problem.ceiling || aim.isGoodEnough(planner.best.cost, this.bound);
    if (aim.isThorough && this.isConverged && !isSettled) yield* this.finish(aim);
    if (aim.wantsPlan && planned === 0 && !aim.isGoodEnough(planner.best.cost, this.bound)) yield* this.improvePlan(z);
    yield* this.certify();
  }

  /** Values the best prices straight from the store, and leaves their slacks in the Lagrangian. */
  protected *certify(): Steps<void> {
    this.context.control.onPhase?.("check");
    this.lagrangian.enter(this.problem.fixing.slice());
    this.bound = yield* this.lagrangian.survey(this.z);
    this.holdsSlacks = true;
  }

  protected show(bound: number): void {
    const { cost } = this.planner.best;
    Object.assign(this.context.control.progress, { bound, upperBound: cost < Infinity ? cost : undefined });
  }

  private *ascend(from: Float64Array, pace: AscentPace, restarts: boolean): Steps<Float64Array> {
    const { lagrangian, ascent, planner } = this;
    if (restarts) {
      lagrangian.enter(this.problem.fixing.slice());
      ascent.begin(from);
    }
    const before = ascent.steps;
    yield* ascent.run(pace, planner, this.context.control);
    this.steps += Math.max(1, ascent.steps - before);
    this.x = ascent.x.slice();
    const z = ascent.z.slice();
    this.keep(z, ascent.value);
    return z;
  }

  /** Goes on by another method, since the volume algorithm may have stalled. */
  protected *finish({ tolerance, maxSteps }: RootAim): Steps<void> {
    const { lagrangian, planner, problem, bound } = this;
    lagrangian.enter(problem.fixing.slice());
    const precision = 0.1 * Math.max(tolerance, 1e-12) * Math.abs(bound);
    const limits = {
      maxSteps: Math.min(maxSteps - this.steps, 100 * (this.z.length + 10)),
      precision,
      goal: planner.cutoff - precision,
    };
    lagrangian.choice.isConcave = true;
    const { z, value, steps } = yield* dilate(lagrangian, this.z, limits, this.context.control);
    lagrangian.choice.isConcave = false;
    this.keep(z, value);
    this.steps += steps;
  }

  protected keep(z: Float64Array, bound: number): void {
    if (bound > this.bound) [this.z, this.bound] = [z, bound];
  }

  /** So that a run has a plan however soon it is stopped. It prefers the facilities that `working` does not close. */
  protected *firstPlan(z: Float64Array, working: Uint8Array): Steps<void> {
    const { lagrangian, planner, problem, ascent } = this;
    lagrangian.enter(working.slice());
    ascent.begin(z);
    const all = toList(positionsWhere(problem.fixing.length, (u) => problem.fixing[u] !== CLOSED));
    for (const open of [spreadSet(lagrangian, ascent.x), all])
      if (planner.best.cost === Infinity && planner.allows(open)) planner.offer(greedyPlan(problem, open));
    if (planner.best.cost === Infinity) yield* planner.trySet(all, z);
  }

  /** Dives by the volume algorithm, among the facilities that `working` does not close. */
  protected *improvePlan(z: Float64Array, working = this.problem.fixing): Steps<void> {
    const { lagrangian, planner } = this;
    this.context.control.onPhase?.("plan");
    const plans = new VolumeAscent(lagrangian);
    lagrangian.enter(working.slice());
    plans.begin(z);
    yield* planner.dive(lagrangian, plans, working.slice(), { z, x: this.x }, 0);
    yield* planner.relocate(lagrangian, working, z, 2);
    this.context.control.onPhase?.("ascent");
  }
}
