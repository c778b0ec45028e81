import type { Findings } from "../model/findings.js";
import type { InstanceData } from "../model/instance.js";
import type { Part } from "../runtime/control.js";
import { relativeGap, roundingFloor, totalSize } from "../runtime/rounding.js";
import type { Steps } from "../runtime/steps.js";
import type { TreeProblem } from "../tree/contract.js";
import { TreeSearch } from "../tree/search.js";
import { NONE_FITS } from "./capacitated/shortage.js";
import { CapacitatedTree } from "./capacitated/tree-problem.js";
import { conclude, isCutOff } from "./conclusion.js";
import { uncapacitatedTreeFor } from "./covering/tree-problem.js";
import type { Job, JobContext, SavedJob } from "./job.js";
import { NoPlan } from "./no-plan.js";
import type { Plan } from "./plan.js";
import type { Problem } from "./problem.js";
import type { Arrangement } from "./uncapacitated/arrangement.js";

function blurredText({ instance, cheapest }: Problem): string {
  const mayCancel = [instance.openingCosts, cheapest].some((costs) => costs.some((cost) => cost < 0));
  const cause = mayCancel ? "costs that cancel" : "costs of very different sizes";
  return `the whole tree was searched, but ${cause} leave too few digits to prove the plan optimal; the bound holds`;
}

/** The best plan, by branch-and-bound. */
export class SolveJob implements Job {
  readonly partsShare = 1;
  readonly tree: TreeSearch<Plan>;
  /** The instance that was asked about, if the tree is of another. */
  protected asked: InstanceData | undefined;
  private readonly problem: TreeProblem<Plan> & { arrangement: Arrangement | undefined };

  constructor(
    private readonly context: JobContext,
    problem = context.instance.capacityUnits ? new CapacitatedTree(context) : uncapacitatedTreeFor(context),
  ) {
    const { seed, gap = 0, timeLimit, cutoff, nodeLimit } = context.settings;
    const { limit, startPlan } = context;
    this.problem = problem;
    const start = problem.arrangement?.facilitiesIn(startPlan) ?? startPlan;
    const options = { seed, gap, limit, cutoff, nodeLimit, startPlan: start, isTimed: timeLimit !== undefined };
    this.tree = new TreeSearch(problem, options, context.control);
  }

  /** The best so far. */
  plan(): Plan {
    return this.problem.arrangement?.planOut(this.tree.plan) ?? this.tree.plan;
  }

  begin(saved?: SavedJob): Steps<void> {
    return this.tree.begin(saved?.tree);
  }

  hasParts(): boolean {
    return this.tree.hasParts();
  }

  nextPart(): Part {
    return this.tree.nextPart();
  }

  save(): SavedJob {
    return { tree: this.tree.save() };
  }

  /** The same in the terms of the instance that was asked about. */
  shownPlan(): Plan {
    return this.plan();
  }

  // biome-ignore lint/correctness/useYield: the other job's end does pause
  *finish(): Steps<Findings> {
    const { instance, settings, control } = this.context;
    const { arrangement } = this.problem;
    const { root, isExhausted, prepared, nodes } = this.tree;
    const plan = this.shownPlan();
    const bound = this.tree.treeBound();
    const { noPlanAbove = Infinity } = this.problem;
    const z = arrangement?.pricesOut(root.z) ?? root.z;
    const limitPrices = root.tuning.limitPrices as Float64Array | undefined;
    if (isExhausted && bound > noPlanAbove)
      throw root.bound > noPlanAbove && !this.tree.hasCuts
        ? new NoPlan(NONE_FITS, z, limitPrices)
        : new NoPlan(NONE_FITS);
    const floor = 4 * roundingFloor(instance.facilities + instance.clients, totalSize(root.z) + Math.abs(plan.cost));
    const isShort = prepared?.isWhole === false && relativeGap(bound, plan.cost) > (settings.gap ?? 0);
    const isWithinGap = settings.gap && relativeGap(bound, plan.cost) <= settings.gap;
    const atTheEnd = isShort ? "memory" : isWithinGap ? "gap" : undefined;
    const stoppedBy = isExhausted ? atTheEnd : (control.stop ?? "work");
    const { summary, lists, flows, warning } = conclude(this.asked ?? instance, { bound, plan, floor, stoppedBy });

    const isBlurred = summary.status === "done" && summary.upperBound !== undefined;
    return {
      warning:
        summary.status === "done" && isCutOff(bound, settings)
          ? `no plan costs ${settings.cutoff} or less, so the search ended without looking for the best`
          : isBlurred
            ? blurredText(this.context.problem)
            : warning,
      flows,
      limitPrices,
      summary: { ...summary, nodes },
      rootBound: this.tree.hasCuts || this.asked ? undefined : root.bound,
      lists: {
        ...lists,
        z,
        x: arrangement?.facilityValuesOut(root.x) ?? root.x,
      },
    };
  }
}
