// Uncapacitated facility location, behind the tree's contract.

import { pairsByFacility } from "../../../costs/by-facility.js";
import { comesFromPlaces, isDense, isSpatial } from "../../../costs/traits.js";
import { hasIntegerCosts } from "../../../model/instance.js";
import { positionsWhere, relocate } from "../../../runtime/memory.js";
import { roundingFloor } from "../../../runtime/rounding.js";
import { partOf } from "../../../runtime/scheduler.js";
import type { Steps } from "../../../runtime/steps.js";
import type { BoundedRoot, PreparedProblem, TreeProblem } from "../../../tree/contract.js";
import type { ProofOrder } from "../../../tree/proof-lines.js";
import type { PlanOutline, RootState, TreeTerms } from "../../../tree/state.js";
import type { ProblemContext } from "../../context.js";
import { type Plan, pricePlan } from "../../plan.js";
import { costAboveAll, isOptional, type Problem } from "../../problem.js";
import { checkWarmStart } from "../../warm-start.js";
import { Arrangement } from "../arrangement.js";
import { certify } from "../certificate.js";
import type { LpBound } from "../lp/lp.js";
import { boundByLp, keepRows } from "../lp/start.js";
import { type Aim, planForLp } from "../plans/find-plan.js";
import { POLISH } from "../plans/iterated-search.js";
import type { Penalties } from "./node-bound.js";
import { SUBTREES } from "./node-solver.js";
import { sortRootRows } from "./root-rows.js";

/** The root rules out more, the closer its bound. A search for any plan below a limit needs only a rough one. */
const ROOT_TOLERANCE = 1e-9;
const LIMITED_TOLERANCE = 1e-2;
/** Beyond these, the nodes' own sweeps close the gap sooner. */
const ROOT_SWEEPS = 60;
/** A working set takes some rounds to find its facilities, and those that the root cannot rule out make long rows. */
const STRONG_ROOT_SWEEPS = 1000;
/** About a twentieth of a second, as a part of the tree takes. */
const POLISH_PART_WORK = 4_000_000;

/** After a branching x has far to go in few sweeps, which a stiffer penalty than the root's hastens. */
const STIFFENING = 6;

/** ρ_u × load_u for strong branching, whose root has run so long that its own ρ tells nothing. */
const STRONG_STIFFNESS = 50;

function needsStrongBranching({ instance, rule }: Problem): boolean {
  return !isDense(instance) || (rule !== undefined && comesFromPlaces(instance));
}

function nodePenalties(problem: Problem, { x, penalty, rho, certified }: LpBound): Penalties {
  let [stiffness, opened] = [0, 0];
  for (let u = 0; u < x.length && needsStrongBranching(problem); u++) {
    if (!isOptional(problem, u)) continue;
    stiffness += x[u] * penalty[u] * (problem.opening[u] - certified.slack[u]);
    opened += x[u];
  }
  const wanted = stiffness > 0 ? (STRONG_STIFFNESS * opened) / stiffness : STIFFENING;
  const factor = Math.min(1e280, Math.max(1e-295, rho * wanted)) / rho;
  return { penalty: penalty.map((value) => factor * value), rho: factor * rho };
}

export class UncapacitatedTree implements TreeProblem<Plan> {
  readonly arrangement: Arrangement;
  readonly facilities: number;
  readonly isIntegral: boolean;
  readonly mayExhaustMemory: boolean;
  readonly noPlanAbove: number | undefined;
  readonly proofOrder: ProofOrder;

  constructor(protected readonly context: ProblemContext) {
    const { instance, problem, lift } = context;
    this.arrangement = new Arrangement(problem);
    const { clients: clientAt, facilities: facilityAt } = this.arrangement.moved ?? {};
    this.facilities = instance.facilities;
    this.isIntegral = hasIntegerCosts(instance);
    this.mayExhaustMemory = !isDense(instance);
    this.noPlanAbove = problem.rule?.limits && costAboveAll(problem);
    this.proofOrder = { clients: instance.clients, clientAt, facilityAt, lift };
  }

  protected get rootSweeps(): number {
    return needsStrongBranching(this.arrangement.problem) ? STRONG_ROOT_SWEEPS : ROOT_SWEEPS;
  }

  *boundRoot(isGoodEnough: (cost: number, bound: number) => boolean): Steps<BoundedRoot<Plan>> {
    const { instance, settings, start, control, limit, cover } = this.context;
    const { arrangement } = this;
    const { problem } = arrangement;
    const { seed } = settings;
    const from = arrangement.startIn(start && checkWarmStart(instance, start));
    const tolerance = limit === undefined ? ROOT_TOLERANCE : LIMITED_TOLERANCE;
    const lp = yield* boundByLp(
      problem,
      from,
      { tolerance, maxSweeps: this.rootSweeps, seed, cutoff: this.noPlanAbove },
      control,
    );
    const { bound, limitPrices } = lp.certified;
    control.onPhase?.("plan");
    const aim: Aim = {
      isGoodEnough: (cost) => isGoodEnough(cost, bound),
      seed,
      cover: arrangement.facilitiesIn(cover),
    };
    const plan = yield* planForLp(problem, lp, aim, control);
    keepRows(instance, lp);
    const boundsIfOpen = (gap: number): Steps<Float64Array> => this.boundsIfOpen(lp, gap);
    return { z: lp.z, x: lp.x, bound, limitPrices, plan, tuning: nodePenalties(problem, lp), boundsIfOpen };
  }

  fits({ z, tuning: { penalty, rho } }: RootState): boolean {
    const hasPenalties =
      penalty instanceof Float64Array && penalty.length === this.facilities && typeof rho === "number";
    return hasPenalties && z.length === this.arrangement.problem.instance.clients;
  }

  planOf({ open }: PlanOutline): Steps<Plan> {
    const chosen = new Uint8Array(this.facilities);
    for (const u of open) chosen[u] = 1;
    return pricePlan(this.arrangement.problem, chosen, this.context.control);
  }

  *prepare({ root }: TreeTerms): Steps<PreparedProblem<Plan> | undefined> {
    const { control, allocate } = this.context;
    const { problem } = this.arrangement;
    const { rows, areCut } = yield* sortRootRows(problem, root, control, allocate);
    if (control.stop !== undefined) return undefined;
    const columns = isDense(problem.instance) ? undefined : pairsByFacility(rows, this.facilities);
    const own = { problem, rows, columns, usesStrongBranching: needsStrongBranching(problem) };
    const shared = allocate && columns ? relocate(own, allocate) : own;
    if (allocate && columns) Object.assign(root, relocate(root, allocate));
    const candidates = positionsWhere(this.facilities, (u) => !root.ruledOut[u]);
    control.onPhase?.("tree");
    return {
      isWhole: !areCut,
      explorePart: (exploration, absorb) => partOf(SUBTREES, { shared, exploration }, absorb),
      polishPart: ({ open }, seed, tolerated, absorb) =>
        partOf(POLISH, { ...shared, candidates, open, seed, tolerated, work: POLISH_PART_WORK }, absorb),
    };
  }

  /** Opening a facility adds at least its slack. */
  protected *boundsIfOpen(lp: Pick<LpBound, "z" | "room" | "certified">, gap: number): Steps<Float64Array> {
    const { problem } = this.arrangement;
    const { control } = this.context;
    // That needs each slack that is below the gap, of which the first certificate of places had only estimates.
    const looksAgain = isSpatial(problem.instance) && control.stop === undefined;
    const { bound, slack, displaced, fee } = looksAgain
      ? yield* certify(problem, lp.z, control, gap, lp.room, lp.certified.limitPrices)
      : lp.certified;
    return problem.opening.map((cost, u) => {
      if (!isOptional(problem, u)) return Infinity;
      const own = fee?.[u] ?? 0;
      const size = Math.abs(cost) + Math.abs(own) + Math.abs(displaced) + Math.abs(bound);
      return bound + Math.max(0, slack[u] + own - displaced - roundingFloor(problem.instance.clients, size));
    });
  }
}
