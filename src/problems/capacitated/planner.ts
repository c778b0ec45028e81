import { OPEN } from "../../model/selection.js";
import type { Control } from "../../runtime/control.js";
import { toList } from "../../runtime/memory.js";
import { Random, scramble } from "../../runtime/random.js";
import { sumOf } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import type { Point } from "../../tree/subtree.js";
import type { Plan } from "../plan.js";
import { AssignmentSearch } from "./assignment-search.js";
import type { Lagrangian } from "./lagrangian.js";
import { NO_PLAN_YET, planFromArcs, planFromChoices } from "./plan.js";
import { type CapacitatedProblem, scalesOf } from "./problem.js";
import { allowsSet, fittedSet, type Relocation, rankedMoves } from "./sets.js";
import { Transport } from "./transport.js";
import type { AscentPace, VolumeAscent } from "./volume.js";

// Plans: a set of facilities is priced by its flows, and sets come from the Lagrangian and from moving a plan's sites.
/** Rounds of the search for single sources: for a first look at a set, and for one that comes near the best plan. */
const FIRST_ROUNDS = 40;
const LATER_ROUNDS = 400;
/** A dive opens at once every facility whose average opening is above this. */
const NEARLY_OPEN = 0.85;
const DIVE_PACE: AscentPace = {
  steps: 25,
  farthest: 0.01,
  firstStep: 0.3,
  patience: 4,
  memory: 0.1,
  window: 1000,
  horizon: 0,
};
/** Of the moves of one site to another place, so many are tried that are not expected to pay. */
const HOPEFUL_MOVES = 20;

/** A dive tries its set of facilities once their average openings are this near to whole ones, in sum. */
const MOST_DOUBT = 4;
/** The first penalty on a unit too much, as a share of what a unit's price stands above its least cost. */
const FIRST_PENALTY = 0.05;

/** Each such try takes a time in proportion to the clients, so with many it tries fewer. */
const HOPEFUL_CLIENTS = 40_000;

export class Planner {
  best: Plan = NO_PLAN_YET;
  /** Only a plan that costs less is wanted. */
  cutoff: number;
  readonly transport: Transport;
  readonly random: Random;
  private readonly assigner: AssignmentSearch;
  /** The prices of room when the best plan was found, from which the flows of a set like it start. */
  private bestPrices: Float64Array | undefined;
  private readonly tried = new Set<number>();

  constructor(
    private readonly problem: CapacitatedProblem,
    seed: number,
    private readonly control: Control,
  ) {
    this.cutoff = problem.noPlanAbove;
    this.random = new Random(seed);
    this.transport = new Transport(problem);
    this.assigner = new AssignmentSearch(problem, this.transport, this.random);
  }

  get work(): number {
    return this.transport.work + this.assigner.work;
  }

  /** Returns whether it is the best so far. */
  offer(plan: Plan): boolean {
    if (!(plan.cost < this.cutoff)) return false;
    this.best = plan;
    this.bestPrices = this.transport.facilityPrice.slice();
    this.cutoff = plan.cost;
    return true;
  }

  allows(open: readonly number[]): boolean {
    return allowsSet(this.problem, open);
  }

  /** Looks for a better plan with these facilities, in rising order, unless it has before. Returns whether it found one. */
  *trySet(open: readonly number[], z: Float64Array, effort = 1): Steps<boolean> {
    const { problem, transport, assigner, control } = this;
    const { instance, demandUnits } = problem;
    // Two sets may share a hash, which only costs a try.
    const hash = open.reduce((mixed, u) => scramble(mixed + u + 1), effort);
    if (!this.allows(open) || this.tried.has(hash)) return false;
    this.tried.add(hash);
    const split = yield* transport.solve(open, z, this.cutoff, control);
    if (!(split < this.cutoff)) return false;
    if (!problem.isSingleSource) return this.offer(planFromArcs(problem, transport.arcs, transport.flow));
    const opening = open.reduce((sum, u) => sum + instance.openingCosts[u], 0);
    const unitPenalty = (FIRST_PENALTY * sumOf(scalesOf(problem, z))) / (sumOf(demandUnits) || 1);
    let isBetter = false;
    for (const rounds of [FIRST_ROUNDS, LATER_ROUNDS]) {
      const cost = opening + (yield* assigner.run(effort * rounds, unitPenalty, control));
      const chosen = assigner.best.map((arc) => transport.arcs.facilityOf(arc));
      if (cost < this.cutoff && this.offer(planFromChoices(problem, open, chosen))) isBetter = true;
      if (cost - split > 2 * (this.cutoff - split) && this.cutoff < problem.noPlanAbove) break;
    }
    return isBetter;
  }

  /** The set that the Lagrangian chose last. */
  tryChosen(lagrangian: Lagrangian, z: Float64Array): Steps<boolean> {
    const share = (u: number): number => lagrangian.opening(u);
    return this.trySet(fittedSet(this.problem, toList(lagrangian.sites.filter(share)), share), z);
  }

  /** Opens the facilities that the ascent favours, a few at a time, and ascends again after each. It changes `state`. */
  *dive(lagrangian: Lagrangian, ascent: VolumeAscent, state: Uint8Array, from: Point, noise: number): Steps<void> {
    let { z, x } = from;
    while (this.control.stop === undefined && lagrangian.enter(state)) {
      const { free } = lagrangian;
      const favoured = toList(free.filter((u) => x[u] > 0.01));
      const keys = new Map(favoured.map((u) => [u, x[u] * (1 + noise * this.random.unit())]));
      favoured.sort((a, b) => (keys.get(b) as number) - (keys.get(a) as number));
      const least = Math.ceil(favoured.reduce((sum, u) => sum + x[u], 0) / 16);
      for (const [i, u] of favoured.entries()) if (i < least || x[u] > NEARLY_OPEN + noise) state[u] = OPEN;
      if (!lagrangian.enter(state)) return;
      ascent.begin(z, x);
      yield* ascent.run(DIVE_PACE, this, this.control);
      if (ascent.value > this.cutoff) return;
      ({ z, x } = ascent);
      const doubt = lagrangian.free.reduce((sum, u) => sum + Math.min(x[u], 1 - x[u]), 0);
      if (doubt < MOST_DOUBT) yield* this.tryChosen(lagrangian, z);
      for (const [u, side, bound] of lagrangian.flips(() => true)) if (bound > this.cutoff) state[u] = side;
      if (favoured.length === 0) return;
    }
  }

  /** Moves the best plan's sites to where their clients cost less, while that helps, among those that `state` does not close. */
  *relocate(lagrangian: Lagrangian, state: Uint8Array, z: Float64Array, reach: number): Steps<void> {
    if (!lagrangian.enter(state.slice())) return;
    lagrangian.list(
      z,
      scalesOf(this.problem, z).map((scale) => reach * scale),
    );
    const { facilityPrice } = this.transport;
    for (let isBetter = this.best.cost < Infinity; isBetter && this.control.stop === undefined; ) {
      const prices = this.bestPrices ?? facilityPrice.slice();
      const moves = rankedMoves(lagrangian, this.best, prices);
      const moved = (some: readonly Relocation[]): number[] => {
        const open = new Set(this.best.open);
        facilityPrice.set(prices);
        for (const { from, to } of some) {
          if (!open.has(from) || open.has(to)) continue;
          open.add(to).delete(from);
          facilityPrice[to] = prices[from];
        }
        for (const u of lagrangian.sites) if (this.problem.fixing[u] === OPEN) open.add(u);
        return [...open].sort((a, b) => a - b);
      };
      const paying = moves.filter(({ change }) => change < 0);
      isBetter = paying.length > 1 && (yield* this.trySet(moved(paying), z));
      for (const move of isBetter
        ? []
        : moves.slice(0, paying.length + Math.min(HOPEFUL_MOVES, HOPEFUL_CLIENTS / z.length)))
        if (this.control.stop === undefined && (yield* this.trySet(moved([move]), z))) isBetter = true;
    }
  }
}
