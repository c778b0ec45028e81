import { nearestOpen } from "../../costs/minima.js";
import { type Part, unwatched } from "../../runtime/control.js";
import { pick, positionsWhere } from "../../runtime/memory.js";
import { partOf } from "../../runtime/scheduler.js";
import { runSteps, type Steps } from "../../runtime/steps.js";
import type { BoundedRoot, PreparedProblem } from "../../tree/contract.js";
import type { TreeTerms } from "../../tree/state.js";
import { planFromChoices } from "../capacitated/plan.js";
import type { CapacitatedProblem } from "../capacitated/problem.js";
import type { PlanSearch } from "../capacitated/root-state.js";
import { CapacitatedTree } from "../capacitated/tree-problem.js";
import type { ProblemContext } from "../context.js";
import type { Plan } from "../plan.js";
import type { Problem } from "../problem.js";
import { ANNEALING, greedySites } from "./annealing.js";
import { costOf } from "./pieces.js";
import { type CoverSets, setsOf } from "./sets.js";
import { isHopeless, searchWork } from "./tree-problem.js";

// A cover of a share of the demand. Those who are left out are served by one more site, which costs nothing and holds
// only the demand that may be left out. That makes it a problem with capacities, whose bound and tree it takes.
/** Its instance has that site last. Without real capacities, annealing finds far better plans than flows do. */
export class ShareTree extends CapacitatedTree {
  /** `plain` is the problem without that site, if it has neither capacities nor limits of its own. */
  constructor(
    context: ProblemContext,
    private readonly plain: Problem | undefined,
    private readonly hidden: Uint8Array | undefined,
  ) {
    super(context);
  }

  override *boundRoot(isGoodEnough: (cost: number, bound: number) => boolean): Steps<BoundedRoot<Plan>> {
    yield* this.findSearch();
    return yield* super.boundRoot(isGoodEnough);
  }

  override *prepare(terms: TreeTerms): Steps<PreparedProblem<Plan>> {
    yield* this.findSearch();
    const { explorePart, ...plans } = yield* super.prepare(terms);
    const { settings, instance } = this.context;
    return this.search && isHopeless(instance.clients, settings) ? plans : { ...plans, explorePart };
  }

  private *findSearch(): Steps<void> {
    const { plain, problem, context } = this;
    if (plain === undefined || this.search instanceof ShareSearch) return;
    const sets = yield* setsOf(plain, (u) => plain.opening[u] === 0, context.control, this.hidden);
    if (sets) this.search = new ShareSearch(problem, plain, sets, context.settings.seed);
  }
}

/** The first search is this much shorter than the others. */
const FIRST_EFFORT = 0.2;

class ShareSearch implements PlanSearch {
  private best: number[] | undefined;
  private parts = 0;
  readonly isEnough = true;

  constructor(
    private readonly problem: CapacitatedProblem,
    private readonly plain: Problem,
    private readonly sets: CoverSets,
    private readonly seed: number,
  ) {}

  get isFirst(): boolean {
    return this.parts === 0;
  }

  nextPart(_known: Plan, absorb: (plan: Plan) => void): Part {
    const { sets, plain } = this;
    const [effort, seed] = [this.isFirst ? FIRST_EFFORT : 1, this.seed + this.parts++];
    const { demandUnits, capacityUnits } = this.problem;
    const outside = capacityUnits.length - 1;
    const [weights, maxUncovered] = [pick(demandUnits, sets.clients), capacityUnits[outside]];
    this.best ??= greedySites(sets, weights, (lacking) => lacking > maxUncovered);
    const aim = {
      weights,
      start: this.best,
      maxUncovered,
      seed,
      work: effort * searchWork(sets.sitesOf.member.length),
    };
    return partOf(ANNEALING, { sets, aim }, (found) => {
      if (costOf(sets, found) < costOf(sets, this.best as number[])) this.best = found;
      const open = [...positionsWhere(outside, (u) => plain.opening[u] === 0), ...found.map((u) => sets.sites[u])].sort(
        (a, b) => a - b,
      );
      const { least, best } = runSteps(nearestOpen(plain.instance, open, unwatched()));
      absorb(
        planFromChoices(
          this.problem,
          [...open, outside],
          best.map((u, v) => (least[v] < Infinity ? u : outside)),
        ),
      );
    });
  }
}
