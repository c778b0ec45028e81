import { nearestOpen } from "../../costs/minima.js";
import { type Part, unwatched } from "../../runtime/control.js";
import { pick, positionsWhere } from "../../runtime/memory.js";
import { partOf } from "../../runtime/scheduler.js";
import { runSteps, type Steps } from "../../runtime/steps.js";
import type { BoundedRoot, PreparedProblem } from "../../tree/contract.js";
import type { TreeTerms } from "../../tree/state.js";
import { planFromChoices } from "../capacitated/plan.js";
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
  private sets: CoverSets | undefined;
  private best: number[] | undefined;

  /** `plain` is the problem without that site, if it has no capacities of its own. */
  constructor(
    context: ProblemContext,
    private readonly plain: Problem | undefined,
  ) {
    super(context);
  }

  override *boundRoot(isGoodEnough: (cost: number, bound: number) => boolean): Steps<BoundedRoot<Plan>> {
    const plans: Plan[] = [];
    const part =
      (yield* this.hasSets()) && this.searchPart(this.context.settings.seed, 0.2, (plan) => plans.push(plan));
    if (part) part.absorb(yield* part.work.run(part.input, this.context.control));
    return yield* super.boundRoot(isGoodEnough, plans[0]?.cost < Infinity ? plans[0] : undefined);
  }

  override *prepare(terms: TreeTerms): Steps<PreparedProblem<Plan>> {
    const prepared = yield* super.prepare(terms);
    if (!(yield* this.hasSets())) return prepared;
    const { settings, instance } = this.context;
    const polishPart: PreparedProblem<Plan>["polishPart"] = (_plan, seed, _tolerated, absorb) =>
      this.searchPart(seed, 1, absorb);
    return isHopeless(instance.clients, settings) ? { isWhole: true, polishPart } : { ...prepared, polishPart };
  }

  private *hasSets(): Steps<boolean> {
    const { plain } = this;
    this.sets ??= plain && (yield* setsOf(plain, (u) => plain.opening[u] === 0, this.context.control));
    return this.sets !== undefined;
  }

  private searchPart(seed: number, effort: number, absorb: (plan: Plan) => void): Part {
    const [sets, plain] = [this.sets as CoverSets, this.plain as Problem];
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
