// The stages of the root that serve problems of every size.

import { CLOSED, marksOf } from "../../model/selection.js";
import { positionsWhere, toList } from "../../runtime/memory.js";
import type { Steps } from "../../runtime/steps.js";
import { dilate } from "./dilation.js";
import { greedyPlan } from "./plan.js";
import { isLarge, MOST_LISTED } from "./problem.js";
import type { Root } from "./root-state.js";
import { drawnSet, fittedSet, spreadSet } from "./sets.js";
import { type AscentPace, VolumeAscent } from "./volume.js";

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
const PATIENT_IDLE_ROUNDS = 10;
/** With more clients, finishing by dilation would take many times as long as the ascent. */
export const MOST_DILATED = 200;

/** An ascent that has stalled may only have too short a step, too long a memory, or steps that suit the wrong clients. So it begins anew in the last of every so many idle rounds. */
const IDLE_ROUNDS_PER_RESTART = 3;
/** Each plan waits until the ascent has run so many times as long as at the last. */
const PLAN_SPACING = 3;

/** So that a run has a plan however soon it is stopped. It prefers the facilities that `working` does not close. */
export function* planAtOnce(root: Root, working = root.problem.fixing): Steps<void> {
  const { lagrangian, planner, problem, ascent, latest: z } = root;
  if (!root.aim.wantsPlan || (planner.best.cost < Infinity && working === problem.fixing)) return;
  const all = toList(positionsWhere(problem.fixing.length, (u) => problem.fixing[u] !== CLOSED));
  // The columns of all facilities of a large problem would take too long, and too much memory.
  const mayList =
    !isLarge(problem) || marksOf(working, CLOSED) > marksOf(problem.fixing, CLOSED) || all.length <= MOST_LISTED;
  if (mayList) {
    lagrangian.enter(working.slice());
    ascent.begin(z);
  }
  const first = mayList ? spreadSet(lagrangian, ascent.x) : drawnSet(problem, planner.random);
  for (const open of [fittedSet(problem, first), all])
    if (planner.best.cost === Infinity && planner.allows(open)) planner.offer(yield* greedyPlan(problem, open));
  if (planner.best.cost === Infinity && mayList) yield* planner.trySet(all, z);
}

/** Dives by the volume algorithm, among the facilities that `working` does not close. */
export function* improvePlan(root: Root, working = root.problem.fixing): Steps<void> {
  const { lagrangian, planner, latest: z, x, context } = root;
  context.control.onPhase?.("plan");
  const plans = new VolumeAscent(lagrangian);
  lagrangian.enter(working.slice());
  plans.begin(z);
  yield* planner.dive(lagrangian, plans, working.slice(), { z, x }, 0);
  yield* planner.relocate(lagrangian, working, z, 2);
  root.hasPlanned = true;
  context.control.onPhase?.("ascent");
}

function* ascendOneRound(root: Root, pace: AscentPace, restarts: boolean): Steps<void> {
  const { lagrangian, ascent, planner, problem } = root;
  if (restarts) {
    lagrangian.enter(problem.fixing.slice());
    ascent.begin(root.latest);
  }
  const before = ascent.steps;
  yield* ascent.run(pace, planner, root.context.control);
  root.steps += Math.max(1, ascent.steps - before);
  root.x = ascent.x.slice();
  root.latest = ascent.z.slice();
  root.keep(root.latest, ascent.value);
}

/** From the prices in hand to the best ones, with plans on the way. */
export function* ascendByVolume(root: Root): Steps<void> {
  const { problem, ascent, lagrangian, aim } = root;
  const pace = { ...ROUND_PACE };
  const mostIdle = aim.provesByPrices && problem.demandUnits.length > MOST_DILATED ? PATIENT_IDLE_ROUNDS : IDLE_ROUNDS;
  let [idle, planned, reached] = [0, 0, -Infinity];
  for (let round = 1; root.mayAscend(); round++) {
    const before = reached;
    pace.steps = Math.min(pace.steps, aim.maxSteps - root.steps);
    const hasStalled = (idle + 1) % IDLE_ROUNDS_PER_RESTART === 0;
    if (hasStalled) {
      Object.assign(pace, { firstStep: ROUND_PACE.firstStep / idle, memory: ROUND_PACE.memory / idle });
      ascent.evenness = ascent.evenness ? undefined : 1;
    }
    yield* ascendOneRound(root, pace, round === 1 || hasStalled);
    reached = Math.max(reached, ascent.value);
    const gained = (share: number): boolean => reached - before > share * Math.abs(reached);
    pace.firstStep = Math.max(ascent.step, LEAST_STEP);
    if (!gained(SLOW_GAIN)) pace.memory = Math.max(LEAST_MEMORY, pace.memory * MEMORY_FALL);
    pace.patience = Math.max(ROUND_PACE.patience, Math.min(MOST_PATIENCE, 2 / pace.memory));
    if (root.dives && !gained(PLANNING_GAIN) && round >= PLAN_SPACING * planned) {
      planned = round;
      yield* improvePlan(root);
      lagrangian.enter(problem.fixing.slice());
      lagrangian.list(ascent.z, ascent.scale);
    }
    idle = gained(aim.tolerance) ? 0 : idle + 1;
    root.isConverged = root.isSettled() || idle >= mostIdle;
  }
}

/** Goes on by another method, since the volume algorithm may have stalled. */
export function* finishByDilation(root: Root): Steps<void> {
  if (!root.needsFinish()) return;
  const { lagrangian, planner, problem, bound, aim } = root;
  lagrangian.enter(problem.fixing.slice());
  const precision = 0.1 * Math.max(aim.tolerance, 1e-12) * Math.abs(bound);
  const maxSteps = Math.min(aim.maxSteps - root.steps, 100 * (root.z.length + 10));
  lagrangian.choice.isConcave = true;
  const { z, value, steps } = yield* dilate(
    lagrangian,
    root.z,
    { maxSteps, precision, goal: planner.cutoff - precision },
    root.context.control,
  );
  lagrangian.choice.isConcave = false;
  root.keep(z, value);
  root.steps += steps;
}

/** For an ascent that ended before its prices had guided a plan. */
export function* planAtLast(root: Root): Steps<void> {
  const { aim, planner, bound } = root;
  if (root.dives && !root.hasPlanned && !aim.isGoodEnough(planner.best.cost, bound)) yield* improvePlan(root);
}

/** Values the best prices straight from the store, and leaves their slacks in the Lagrangian. */
export function* certifyBest(root: Root): Steps<void> {
  root.context.control.onPhase?.("check");
  root.lagrangian.enter(root.problem.fixing.slice());
  root.bound = yield* root.lagrangian.survey(root.z);
  root.limitPrices = root.lagrangian.limitPrices?.slice();
  root.holdsSlacks = true;
}
