// The bound of the whole problem, and a first plan: a list of stages, which depends on the problem's size.

import { finderOf, scopeWith } from "../../costs/scope.js";
import { CLOSED } from "../../model/selection.js";
import type { Control, Part } from "../../runtime/control.js";
import { positionsWhere } from "../../runtime/memory.js";
import { runPart } from "../../runtime/scheduler.js";
import { itemsPerStep, type Steps } from "../../runtime/steps.js";
import { besidePlans } from "../../runtime/turns.js";
import type { ProblemContext } from "../context.js";
import { NoPlan } from "../no-plan.js";
import { nearestSize } from "../opening-rule.js";
import { checkWarmStart } from "../warm-start.js";
import { certifyIfNeeded, closeGap, finishBySweeps, liftByWholes, relaxBySweeps } from "./large/stages.js";
import { type CapacitatedProblem, isLarge } from "./problem.js";
import { type PlanSearch, Root, type RootAim, type Stage } from "./root-state.js";
import { checkReach, checkTotal, NONE_FITS } from "./shortage.js";
import { ascendByVolume, certifyBest, finishByDilation, MOST_DILATED, planAtLast, planAtOnce } from "./stages.js";

/** Each client pays its least cost, and the share of that facility's opening cost that it fills. */
function* firstPrices(
  { instance, fixing, capacityUnits, demandUnits, cheapest, need }: CapacitatedProblem,
  control: Control,
): Steps<Float64Array> {
  const { openingCosts, clients, rule } = instance;
  const usable = positionsWhere(fixing.length, (u) => fixing[u] !== CLOSED && capacityUnits[u] > 0);
  const rents = Float64Array.from(usable, (u) => Math.max(0, openingCosts[u]) / capacityUnits[u]).sort();
  const rent = rents[rents.length >> 3] ?? 0;
  // About so many open, so a client's facility is about this far down its row.
  const meanRoom = usable.reduce((sum, u) => sum + capacityUnits[u], 0) / usable.length;
  const rank = Math.min(8, Math.ceil(usable.length / (2 * nearestSize(rule, Math.max(1, need / meanRoom))))) || 1;
  const finder = finderOf(scopeWith(instance, usable));
  const z = new Float64Array(clients);
  for (let v = 0; v < clients; v++) {
    const near =
      usable.length > 0 && control.stop === undefined ? finder.estimate(v, cheapest[v], rank, Infinity) : Infinity;
    z[v] = cheapest[v] + rent * demandUnits[v] + (near < Infinity ? 0.1 * (near - cheapest[v]) : 0);
    if (v % itemsPerStep(finder.cellsPerRow) === 0) yield;
  }
  return z;
}

/** Throws NoPlan if the capacities fall short in sum. */
function* begin(root: Root): Steps<void> {
  const { problem, lagrangian, context } = root;
  context.control.onPhase?.("ascent");
  checkTotal(lagrangian, context.instance);
  // No load is rounded at the least costs, so they prove an optimum of 0 where nothing else can.
  root.keep(problem.cheapest, yield* lagrangian.survey(problem.cheapest));
}

/** Throws NoPlan if some clients have too little room in reach. */
function* findFirstPrices(root: Root): Steps<void> {
  const { problem, lagrangian, planner } = root;
  const { control, instance, start } = root.context;
  root.latest = start ? Float64Array.from(checkWarmStart(instance, start).z) : yield* firstPrices(problem, control);
  yield* checkReach(lagrangian, planner, root.latest, instance, control);
}

/** Few clients: the volume algorithm comes near quickly, and dilation gets the last digits. */
const SMALL: Stage[] = [planAtOnce, ascendByVolume, finishByDilation, planAtLast, certifyBest];
/** Dilation would take many times as long as the ascent, so the sweeps finish. */
const MEDIUM: Stage[] = [planAtOnce, ascendByVolume, finishBySweeps, planAtLast, certifyBest];
/** The sweeps solve the relaxation far sooner than the volume algorithm, which only looks for more. Cuts and dives follow. */
const LARGE: Stage[] = [relaxBySweeps, liftByWholes, closeGap, certifyIfNeeded];

/** Of the root's time, where all plans come from a search. */
const SEARCH_SHARE = 0.55;

function* runStages(root: Root): Steps<void> {
  const { problem } = root;
  yield* findFirstPrices(root);
  for (const stage of isLarge(problem) ? LARGE : problem.demandUnits.length > MOST_DILATED ? MEDIUM : SMALL)
    yield* stage(root);
}

/** Throws NoPlan if it proves that there is none. */
export function* boundWithCapacities(
  problem: CapacitatedProblem,
  context: ProblemContext,
  aim: RootAim,
  search?: PlanSearch,
): Steps<Root> {
  const root = new Root(problem, context, aim);
  const { planner } = root;
  const { control } = context;

  yield* begin(root);
  const planPart = (): Part | undefined =>
    search?.nextPart(planner.best, (plan) => {
      planner.offer(plan);
      root.isSettled();
    });
  control.onPhase?.("plan");
  while (search?.isFirst && root.goesOn()) yield* runPart(planPart() as Part, control);
  control.onPhase?.("ascent");
  root.dives = aim.wantsPlan && !search?.isEnough;
  yield* besidePlans(runStages(root), planPart, control, root.dives ? 0 : SEARCH_SHARE);
  if (root.bound > problem.noPlanAbove) throw new NoPlan(NONE_FITS, root.z, root.limitPrices);
  return root;
}
