// Iterated local search: perturb a local optimum, descend, and judge what comes of it.

import type { RowSource } from "../../../costs/by-facility.js";
import { NONE } from "../../../loops/portable.js";
import type { Control, Work } from "../../../runtime/control.js";
import { positionsWhere } from "../../../runtime/memory.js";
import { Random } from "../../../runtime/random.js";
import type { Steps } from "../../../runtime/steps.js";
import { cheaperPlan, type Plan } from "../../plan.js";
import { isOptional, type Problem } from "../../problem.js";
import { LocalSearch, planFrom } from "./local-search.js";
import { type Snapshot, snapshotOf, undoLosses } from "./regions.js";
import type { Service } from "./service.js";

/** The chance of a change at a facility, for each unit by which the plan differs from x there. */
const SHAKE = 0.2;
/** One shake for this many sweeps of the bound keeps the plan the cheaper of the two. */
const SWEEPS_PER_SHAKE = 20;
/** Shaking ends once it closes less than this share of the gap. */
const LEAST_SHAKE_GAIN = 0.03;
/** Of a kick's moves, the share that are swaps. The rest only add, which is how a plan gains a facility. */
const SWAP_SHARE = 0.7;

export interface Perturbation {
  /** Whether one more round is worth its work. */
  isDue(): boolean;
  perturb(): void;
  /** After the descent: keeps the new plan, or goes back. */
  judge(): Steps<void> | undefined;
}

export function* iterate(search: LocalSearch, perturbation: Perturbation, control: Control): Steps<void> {
  while (control.stop === undefined && perturbation.isDue()) {
    perturbation.perturb();
    yield* search.descend(control);
    yield* perturbation.judge() ?? [undefined];
  }
}

/** A few random moves among the candidates, enough to leave a local optimum. */
function kick(service: Service, candidates: Int32Array, random: Random): void {
  for (let moves = 2 + random.below(5); moves > 0; moves--) {
    const added = candidates[random.below(candidates.length)];
    const swaps = service.size > 0 && random.unit() < SWAP_SHARE;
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

/** Kicks the plan, and goes on from the new one unless it is clearly worse. */
export function* polish(
  search: LocalSearch,
  aim: Omit<Polish, keyof RowSource | "problem">,
  control: Control,
): Steps<Plan> {
  const { service } = search;
  const random = new Random(aim.seed);
  let plan = yield* planFrom(search, aim.open, control);
  let [open, cost] = [service.listOpen(), service.cost()];
  function* judge(): Steps<void> {
    search.work += service.serving.clients;
    const newCost = service.cost();
    if (newCost < plan.cost) plan = cheaperPlan(plan, yield* service.toPlan(control));
    if (newCost <= cost + aim.tolerated * random.unit()) [open, cost] = [service.listOpen(), newCost];
    else service.moveTo(open);
    yield;
  }
  const perturb = (): void => kick(service, aim.candidates, random);
  yield* iterate(search, { isDue: () => search.work < aim.work, perturb, judge }, control);
  return plan;
}

export const POLISH: Work<Polish, Plan> = {
  name: "polish",
  run: (input, control) => polish(new LocalSearch(input.problem, input), input, control),
};

/** How long to go on after the first descent. */
export interface PlanEffort {
  sweeps: number;
  bound: number;
  isGoodEnough(cost: number): boolean;
  seed: number;
}

/** Changes the plan in many scattered places at once, towards x, and keeps each region's change only if it saves. */
export function shake(search: LocalSearch, x: Float64Array, effort: PlanEffort, control: Control): Steps<void> {
  const { service } = search;
  const { isOpen } = service.serving;
  const random = new Random(effort.seed);
  const candidates = positionsWhere(x.length, (u) => isOptional(service.problem, u) && (x[u] > 0 || isOpen[u] === 1));
  let [cost, left] = [service.cost(), effort.sweeps / SWEEPS_PER_SHAKE];
  let before: Snapshot;
  const perturb = (): void => {
    before = snapshotOf(service.serving);
    for (const u of candidates) if (random.unit() < SHAKE * Math.abs(x[u] - isOpen[u])) service.toggle(u);
  };
  const judge = (): undefined => {
    undoLosses(service, before);
    const newCost = service.cost();
    left = cost - newCost < LEAST_SHAKE_GAIN * (cost - effort.bound) ? 0 : left - 1;
    cost = newCost;
  };
  return iterate(search, { isDue: () => left > 0 && !effort.isGoodEnough(cost), perturb, judge }, control);
}
