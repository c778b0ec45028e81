import { facilityName, hasIntegerCosts, type InstanceData } from "../model/instance.js";
import { relativeGap } from "../model/rounding.js";
import type { StopReason } from "../model/steps.js";
import type { Plan } from "../solve/plan.js";
import type { Findings } from "./job.js";

/** To 1e-9 relative or, where all costs are integers, by rounding the bound up. */
export function provesOptimal(instance: InstanceData, bound: number, cost: number): boolean {
  return relativeGap(bound, cost) <= 1e-9 || (Math.ceil(bound) >= cost && hasIntegerCosts(instance));
}

export interface Conclusion {
  bound: number;
  plan: Plan | undefined;
  /** A difference that is only rounding. */
  floor: number;
  stoppedBy: StopReason | undefined;
  isOptimal?: boolean;
}

/** The status, the bound and the plan, as a result gives them. */
export function conclude(instance: InstanceData, { bound, plan, floor, stoppedBy, isOptimal }: Conclusion): Findings {
  const optimal = isOptimal || (plan !== undefined && provesOptimal(instance, bound, plan.cost));
  const summary: Findings["summary"] =
    optimal || stoppedBy === undefined
      ? { status: optimal ? "optimal" : "done", bound }
      : { status: "stopped", stoppedBy, bound };
  if (plan === undefined) return { summary, lists: {} };
  summary.upperBound = plan.cost;
  summary.gap = relativeGap(bound, plan.cost, floor);
  summary.open = plan.open;
  summary.openNames = plan.open.map((u) => facilityName(instance, u));
  summary.openingCost = plan.openingCost;
  summary.servingCost = plan.servingCost;
  return { summary, lists: { assignment: plan.assignment } };
}
