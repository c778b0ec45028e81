import { withOutsideSite } from "../../costs/coverings.js";
import type { Findings } from "../../model/findings.js";
import { UNSERVED } from "../../model/instance.js";
import type { Flow } from "../../model/result.js";
import type { Fixings } from "../../model/selection.js";
import { unwatched } from "../../runtime/control.js";
import { positionsWhere, toList } from "../../runtime/memory.js";
import { runSteps, type Steps } from "../../runtime/steps.js";
import { planFromShares } from "../capacitated/plan.js";
import { withCapacities } from "../capacitated/problem.js";
import type { JobContext, SavedJob } from "../job.js";
import { NoPlan } from "../no-plan.js";
import { type Plan, pricePlan } from "../plan.js";
import { poseProblem } from "../problem.js";
import { SolveJob } from "../solve-job.js";
import { ShareTree } from "./share.js";

/** A cover of a share of the demand. Its tree has one more site, for those who are left out, which the result hides. */
export class ShareJob extends SolveJob {
  private constructor(
    wider: JobContext,
    private readonly own: JobContext,
    hidden: Uint8Array | undefined,
  ) {
    super(
      wider,
      new ShareTree(wider, own.instance.capacityUnits || own.instance.rule ? undefined : own.problem, hidden),
    );
    this.asked = own.instance;
  }

  /** It does without the `hidden` sites. */
  static *for(context: JobContext, { open, closed: barred }: Fixings, hidden?: Uint8Array): Steps<ShareJob> {
    const instance = yield* withOutsideSite(context.instance, hidden);
    const closed = hidden ? toList(positionsWhere(hidden.length, (u) => hidden[u] === 1)) : barred;
    const outside = context.instance.facilities;
    const problem = yield* poseProblem(instance, { open: [...open, outside], closed }, context.control);
    const startPlan = context.startPlan && [...context.startPlan, outside];
    return new ShareJob({ ...context, instance, problem, startPlan }, context, hidden);
  }

  override *begin(saved?: SavedJob): Steps<void> {
    try {
      yield* super.begin(saved);
    } catch (error) {
      throw this.reworded(error);
    }
  }

  override *finish(): Steps<Findings> {
    try {
      const findings = yield* super.finish();
      findings.lists.x = toList(findings.lists.x ?? []).slice(0, -1);
      return findings;
    } catch (error) {
      throw this.reworded(error);
    }
  }

  override shownPlan(): Plan {
    const plan = this.plan();
    const { instance, problem } = this.own;
    const outside = instance.facilities;
    if (plan.cost === Infinity) return plan;
    if (instance.capacityUnits) {
      const shares = plan.flows?.map(([v, u, share]): Flow => [v, u === outside ? UNSERVED : u, share]) ?? [];
      return planFromShares(
        withCapacities(problem),
        plan.open.filter((u) => u !== outside),
        shares,
      );
    }
    const chosen = new Uint8Array(outside);
    for (const u of plan.open) chosen[u] = 1;
    return runSteps(pricePlan(problem, chosen, unwatched()));
  }

  private reworded(error: unknown): unknown {
    if (!(error instanceof NoPlan)) return error;
    const { settings, instance } = this.own;
    const limits = instance.capacityUnits ? " and within their capacities" : "";
    const share = Number((100 * (settings.share ?? 1)).toPrecision(12));
    return new NoPlan(
      `all the sites that may open cannot serve ${share}% of the demand within ${settings.within}${limits}`,
      error.z,
      error.limitPrices,
    );
  }
}
