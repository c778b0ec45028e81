// What the stages of the root hand on to each other.

import { CLOSED, FREE } from "../../model/selection.js";
import type { Part } from "../../runtime/control.js";
import type { Steps } from "../../runtime/steps.js";
import type { BoundedRoot } from "../../tree/contract.js";
import type { ProofCuts } from "../../tree/proof-lines.js";
import type { ProblemContext } from "../context.js";
import type { Plan } from "../plan.js";
import { type Flip, Lagrangian } from "./lagrangian.js";
import type { Diver } from "./large/diver.js";
import type { CutRounds } from "./large/rounds.js";
import { Planner } from "./planner.js";
import type { CapacitatedProblem } from "./problem.js";
import { VolumeAscent } from "./volume.js";

export interface RootAim {
  /** It ends when some rounds in a row gain less than this share of the bound. */
  tolerance: number;
  /** Whether the bound is the answer, which z alone must prove, and not only the start of a tree. */
  provesByPrices: boolean;
  maxSteps: number;
  wantsPlan: boolean;

  isGoodEnough(cost: number, bound: number): boolean;
}

/** A search for plans that needs no prices, in parts. */
export interface PlanSearch {
  /** Whether it has yet to find its first decent plan. */
  readonly isFirst: boolean;
  /** Whether, by that plan, dives would add nothing. */
  readonly isEnough: boolean;
  /** `known` is the best plan from anywhere. */
  nextPart(known: Plan, absorb: (plan: Plan) => void): Part;
}

export type Stage = (root: Root) => Steps<void>;

/** Each facility's bound if it opens. Infinity is kept for those that are no choice. */
export function ifEachOpens(state: Uint8Array, bound: number, flips: readonly Flip[]): Float64Array {
  const bounds = Float64Array.from(state, (side) => (side === FREE ? bound : Infinity));
  for (const [u, side, flipped] of flips)
    if (side === CLOSED) bounds[u] = Math.min(Number.MAX_VALUE, Math.max(bound, flipped));
  return bounds;
}

export class Root {
  readonly lagrangian: Lagrangian;
  readonly ascent: VolumeAscent;
  readonly planner: Planner;

  /** The best prices that were certified, their bound, and the average opening of each facility. */
  z: Float64Array;
  bound = -Infinity;
  x: Float64Array;
  limitPrices: Float64Array | undefined;
  /** The prices from which the next stage goes on. */
  latest: Float64Array;
  steps = 0;
  isConverged = false;
  /** Whether plans are to come from dives, and whether one has. */
  dives = false;
  hasPlanned = false;
  /** Whether the Lagrangian ended at `z`, with all facilities. */
  holdsSlacks = false;
  /** Of a large problem: its sweeps, and the dives that they guide. */
  sweeping!: { rounds: CutRounds; diver: Diver };
  /** The best bound with cuts, if it is above `bound`; and the same for each free facility if it opens. */
  lifted: { bound: number; cuts: ProofCuts; ifOpen: Float64Array } | undefined;

  constructor(
    readonly problem: CapacitatedProblem,
    readonly context: ProblemContext,
    readonly aim: RootAim,
  ) {
    this.lagrangian = new Lagrangian(problem);
    this.ascent = new VolumeAscent(this.lagrangian);
    this.planner = new Planner(problem, context.settings.seed, context.control);

    this.z = this.latest = problem.cheapest;
    this.x = new Float64Array(problem.fixing.length);
  }

  get best(): number {
    return this.lifted?.bound ?? this.bound;
  }

  /** Whether the bound meets the plan, or shows that there is none. It also tells the progress. */
  isSettled(): boolean {
    const { cost } = this.planner.best;
    Object.assign(this.context.control.progress, { bound: this.best, upperBound: cost < Infinity ? cost : undefined });
    return this.bound > this.problem.noPlanAbove || this.aim.isGoodEnough(cost, this.best);
  }

  goesOn(): boolean {
    return !this.isSettled() && this.context.control.stop === undefined;
  }

  /** Whether an ascent may take another round. */
  mayAscend(): boolean {
    return this.context.control.stop === undefined && this.steps < this.aim.maxSteps && !this.isConverged;
  }

  /** Whether an ascent has come to rest short of what was asked, so that another method should go on. */
  needsFinish(): boolean {
    return this.aim.provesByPrices && this.isConverged && !this.isSettled();
  }

  /** The Lagrangian must have valued them last, unless `certifyBest` is to follow. */
  keep(z: Float64Array, bound: number): void {
    if (bound > this.bound) [this.z, this.bound, this.limitPrices] = [z, bound, this.lagrangian.limitPrices?.slice()];
  }

  /** What a tree begins with. */
  forTree(): BoundedRoot<Plan> {
    const { z, x, bound, lagrangian, planner, holdsSlacks, lifted } = this;
    function* boundsIfOpen(within: number): Steps<Float64Array> {
      return (
        lifted?.ifOpen ??
        ifEachOpens(lagrangian.state, bound, holdsSlacks ? lagrangian.flips((one) => one > bound + within) : [])
      );
    }
    return {
      z,
      x,
      bound: this.best,
      cuts: lifted?.cuts,
      limitPrices: this.limitPrices,
      plan: planner.best,
      tuning: {},
      boundsIfOpen,
    };
  }
}
