import { costAt } from "../../costs/lookup.js";
import { hasIntegerCosts } from "../../model/instance.js";
import { MAX_COST } from "../../model/option-types.js";
import { CLOSED, FREE, marksOf, OPEN } from "../../model/selection.js";
import { unwatched, type Work } from "../../runtime/control.js";
import { positionsWhere, relocate } from "../../runtime/memory.js";
import { relativeGap } from "../../runtime/rounding.js";
import { partOf } from "../../runtime/scheduler.js";
import type { Steps } from "../../runtime/steps.js";
import type { BoundedRoot, PreparedProblem, TreeProblem } from "../../tree/contract.js";
import { ProofLines, type ProofOrder } from "../../tree/proof-lines.js";
import type { PlanOutline, RootState, TreeTerms } from "../../tree/state.js";
import type { ProblemContext } from "../context.js";
import { NoPlan } from "../no-plan.js";
import type { Plan } from "../plan.js";
import { Lagrangian } from "./lagrangian.js";
import { CAPACITATED_SUBTREES } from "./node-solver.js";
import { planFromChoices } from "./plan.js";
import { Planner } from "./planner.js";
import { type CapacitatedProblem, isLarge, MOST_LISTED, withCapacities } from "./problem.js";
import { boundWithCapacities } from "./root.js";
import type { PlanSearch } from "./root-state.js";
import { coolingsFor } from "./search/cooling.js";
import { neighbourhood } from "./sets.js";
import { VolumeAscent } from "./volume.js";

// Facility location with capacities, behind the tree's contract.
/** The root rules out more, the closer its bound. Beyond these, the nodes' own steps close the gap sooner. */
const ROOT_TOLERANCE = 1e-3;
const ROOT_STEPS = 3000;

interface FlipRequest extends Pick<RootState, "z" | "ruledOut"> {
  problem: CapacitatedProblem;
  plan: Plan;
  seed: number;
}

/** The fixings, with those closed that are ruled out, or that are too far from client v to be listed. */
function usableNear({ problem, plan, ruledOut }: FlipRequest, v: number): Uint8Array {
  const state = problem.fixing.map((side, u) => (side === FREE && ruledOut[u] ? CLOSED : side));
  if (!isLarge(problem)) return state;
  const isOpen = new Set(plan.open);
  const others = positionsWhere(state.length, (u) => state[u] === FREE && !isOpen.has(u));
  const costs = Float64Array.from(state, (_, u) => Math.min(MAX_COST, costAt(problem.instance, v, u)));
  for (const u of others.sort((a, b) => costs[a] - costs[b]).subarray(MOST_LISTED)) state[u] = CLOSED;
  return state;
}

export const CAPACITATED_POLISH: Work<FlipRequest, Plan> = {
  name: "capacitated polish",
  *run(polish, control): Steps<Plan> {
    const { problem, plan, z, seed } = polish;
    const lagrangian = new Lagrangian(problem);
    const ascent = new VolumeAscent(lagrangian);
    const planner = new Planner(problem, seed, control);
    planner.offer(plan);
    if (problem.isSingleSource) yield* planner.trySet(plan.open, z, 4);
    const centre = planner.random.below(problem.demandUnits.length);
    const usable = usableNear(polish, centre);
    const state = usable.slice();
    const freed = neighbourhood(problem, plan, centre, 2, planner.random);
    for (const u of plan.open) if (!freed.has(u) && state[u] === FREE) state[u] = OPEN;
    yield* planner.dive(lagrangian, ascent, state, { z, x: new Float64Array(state.length) }, 0.5);
    if (planner.best !== plan) yield* planner.relocate(lagrangian, usable, z, 1);
    return planner.best;
  },
};

export class CapacitatedTree implements TreeProblem<Plan> {
  readonly facilities: number;
  readonly isIntegral: boolean;
  readonly mayExhaustMemory = true;
  readonly noPlanAbove: number;
  readonly proofOrder: ProofOrder;
  /** It keeps the instance's own order. */
  readonly arrangement = undefined;
  protected readonly problem: CapacitatedProblem;

  protected search: PlanSearch | undefined;

  constructor(protected readonly context: ProblemContext) {
    const { instance } = context;
    this.problem = withCapacities(context.problem);
    this.search = coolingsFor(this.problem, context);
    this.facilities = instance.facilities;
    this.isIntegral = hasIntegerCosts(instance);
    this.noPlanAbove = this.problem.noPlanAbove;
    this.proofOrder = { clients: instance.clients };
  }

  *boundRoot(isOptimal: (cost: number, bound: number) => boolean): Steps<BoundedRoot<Plan>> {
    const { gap = 0 } = this.context.settings;

    const isGoodEnough = (cost: number, bound: number): boolean =>
      cost < Infinity && (isOptimal(cost, bound) || relativeGap(bound, cost) <= 0.999 * gap);
    const aim = {
      tolerance: ROOT_TOLERANCE,
      provesByPrices: false,
      maxSteps: ROOT_STEPS,
      wantsPlan: true,

      isGoodEnough,
    };
    try {
      return (yield* boundWithCapacities(this.problem, this.context, aim, this.search)).forTree();
    } catch (error) {
      // The whole proof that there is no plan is then one leaf.
      const lines = new ProofLines({ ...this.proofOrder, steps: [] });
      if (error instanceof NoPlan && error.z) lines.write(0, { z: error.z, limitPrices: error.limitPrices });
      this.context.control.proof?.(lines.text);
      throw error;
    }
  }

  fits({ z }: RootState): boolean {
    return z.length === this.problem.demandUnits.length;
  }

  *planOf({ open, chosen }: PlanOutline): Steps<Plan> {
    const { problem } = this;
    if (chosen) return planFromChoices(problem, open, chosen);
    const planner = new Planner(problem, 1, unwatched());
    if (open.length > 0 || problem.need === 0) yield* planner.trySet(open, problem.cheapest);
    return planner.best;
  }

  *prepare({ root: { z, ruledOut } }: TreeTerms): Steps<PreparedProblem<Plan>> {
    const { allocate, control, settings } = this.context;
    const problem = allocate ? relocate(this.problem, allocate) : this.problem;
    control.onPhase?.("tree");
    const { search } = this;
    // Where both serve, a polish that gained is tried again, and one that did not gives way to the other.
    let isSearchsTurn = search?.isEnough === true;
    const plans: PreparedProblem<Plan> = {
      isWhole: true,
      polishPart: (plan, seed, _, absorb) => {
        const judge = (found: Plan): void => {
          if (!(found.cost < plan.cost)) isSearchsTurn = search !== undefined && (search.isEnough || !isSearchsTurn);
          absorb(found);
        };
        return isSearchsTurn
          ? (search as PlanSearch).nextPart(plan, judge)
          : partOf(CAPACITATED_POLISH, { problem, plan, z, ruledOut, seed }, judge);
      },
    };
    // Among so many facilities no branch would lift the bound in the time that is given.
    const isTimed = settings.timeLimit !== undefined && settings.nodeLimit === undefined;
    if (isTimed && isLarge(problem) && marksOf(ruledOut, 0) > MOST_LISTED) return plans;
    return {
      ...plans,
      explorePart: (exploration, absorb) => partOf(CAPACITATED_SUBTREES, { problem, exploration }, absorb),
    };
  }
}
