import { FREE, OPEN } from "../../model/selection.js";
import { type Control, unwatched, type Work } from "../../runtime/control.js";
import { toList } from "../../runtime/memory.js";
import { totalSize } from "../../runtime/rounding.js";
import type { Steps } from "../../runtime/steps.js";
import type { Candidate } from "../../tree/branching.js";
import type { Exploration, NodeSolver, TreeReport } from "../../tree/contract.js";
import { explore } from "../../tree/explore.js";
import type { Pruner } from "../../tree/pruning.js";
import type { NodeStart } from "../../tree/subtree.js";
import type { Plan } from "../plan.js";
import { WHOLE_MARGIN } from "./knapsack.js";
import { Lagrangian } from "./lagrangian.js";
import { PairChoices } from "./pair-choices.js";
import { planFromArcs } from "./plan.js";
import { Planner } from "./planner.js";
import type { CapacitatedProblem } from "./problem.js";
import { pricesOfShortage } from "./shortage.js";
import { type AscentPace, VolumeAscent } from "./volume.js";

// A node of the tree: its bound by the volume algorithm, its plans, and what to branch on.
const NODE_PACE: AscentPace = {
  steps: 60,
  farthest: 0.003,
  firstStep: 0.5,
  patience: 3,
  memory: 0.1,
  window: 12,
  horizon: 100,
};
/** Plans may take this share of the bounds' work. */
const PLAN_SHARE = 0.08;
/** So many entries read are one unit of a tree's work. */
const ENTRIES_PER_WORK = 8;

/** A part dives through nodes with so many clients in all before it looks at its work. */
const DIVED_CLIENTS = 5000;

class CapacitatedNodes implements NodeSolver<Plan> {
  readonly mostLevels: number;
  readonly usesStrongBranching = false;
  readonly point: VolumeAscent;
  readonly prices: Float64Array;
  isLeaf = false;
  private readonly lagrangian: Lagrangian;
  private readonly planner: Planner;
  private readonly pairs: PairChoices | undefined;
  private pairChoice: Candidate | undefined;

  constructor(
    private readonly problem: CapacitatedProblem,
    seed: number,
    private readonly pruner: Pruner,
    private readonly control: Control,
  ) {
    this.mostLevels = Math.ceil(DIVED_CLIENTS / problem.demandUnits.length);
    this.lagrangian = new Lagrangian(problem);
    this.point = new VolumeAscent(this.lagrangian);
    this.prices = this.point.z;
    this.planner = new Planner(problem, seed, control);
    this.pairs = problem.isSingleSource ? new PairChoices(this.lagrangian, this.point, this.planner) : undefined;
  }

  get work(): number {
    return (this.lagrangian.work + this.planner.work) / ENTRIES_PER_WORK;
  }

  get limitPrices(): Float64Array | undefined {
    return this.lagrangian.limitPrices;
  }

  *bound({ state, pairs, z, x }: NodeStart): Steps<number> {
    const { lagrangian, point: ascent, planner, pruner, control } = this;
    // The tree holds a facility that was no choice at the root as closed.
    for (let u = 0; u < state.length; u++) if (this.problem.fixing[u] === OPEN) state[u] = OPEN;
    if (!lagrangian.enter(state, pairs)) return Infinity;
    planner.cutoff = Math.min(planner.cutoff, pruner.incumbent);
    const isSettled = lagrangian.free.length === 0;
    this.isLeaf = isSettled && this.pairs === undefined;
    this.pairChoice = undefined;
    if (this.isLeaf) return yield* this.boundByFlows(z);
    ascent.begin(z, x);
    yield* ascent.run(NODE_PACE, pruner, control);
    if (pruner.wouldDrop(ascent.value)) return ascent.value;
    // Where only rounding parts the bound from a plan that costs about 0, no branch would help.
    this.isLeaf = pruner.incumbent - ascent.value <= 4 * WHOLE_MARGIN * totalSize(ascent.z);
    if (isSettled && this.pairs && !this.isLeaf) {
      this.pairChoice = this.pairs.choose();
      this.isLeaf = this.pairChoice === undefined;
    }

    return ascent.value;
  }

  /** With every facility fixed, the flows' own prices give the exact bound. It runs to its end, since no branch is left. */
  private *boundByFlows(z: Float64Array): Steps<number> {
    const { lagrangian, point: ascent, planner, problem, pruner } = this;
    const { transport } = planner;
    ascent.begin(z);
    if (pruner.wouldDrop(ascent.value)) return ascent.value;
    const cost = yield* transport.solve(toList(lagrangian.sites), z, Infinity, unwatched());
    if (cost < planner.cutoff) planner.offer(planFromArcs(problem, transport.arcs, transport.flow));
    ascent.begin(transport.shortage ? pricesOfShortage(problem, transport.shortage) : transport.clientPrices());
    return ascent.value;
  }

  visitFlips(_: number, visit: (u: number, side: number, flippedBound: number) => void): void {
    this.lagrangian.refine(this.prices);
    for (const flip of this.lagrangian.flips((bound) => this.pruner.wouldDrop(bound))) visit(...flip);
  }

  candidates({ state, x }: NodeStart): Candidate[] {
    if (this.pairChoice) return [this.pairChoice];
    const { free, slack, choice } = this.lagrangian;
    const { openingCosts } = this.problem.instance;
    return Array.from(
      free.filter((u) => state[u] === FREE),
      (facility): Candidate => {
        const share = x[facility];
        const load = openingCosts[facility] - slack[facility] + choice.roomPrice * this.problem.capacityUnits[facility];
        // The small term lets the load decide among facilities that all look decided.
        return { facility, share, stake: (Math.min(share, 1 - share) + 1e-6) * load };
      },
    );
  }

  *findPlan(): Steps<Plan | undefined> {
    const { planner, lagrangian, pruner } = this;
    if (!this.isLeaf && planner.work <= PLAN_SHARE * lagrangian.work) yield* planner.tryChosen(lagrangian, this.prices);
    return planner.best.cost < pruner.incumbent ? planner.best : undefined;
  }
}

export const CAPACITATED_SUBTREES: Work<{ problem: CapacitatedProblem; exploration: Exploration }, TreeReport<Plan>> = {
  name: "capacitated subtrees",
  run: ({ problem, exploration }, control) =>
    explore(
      exploration,
      (pruner) => new CapacitatedNodes(problem, exploration.terms.seed + exploration.firstId, pruner, control),
      control,
    ),
};
