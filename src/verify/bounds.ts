// How the bound of each question is checked: by its prices z, or by the lines of a proof.

import { coveringBelow, withOutsideSite } from "../costs/coverings.js";
import { byDistance } from "../costs/scenario.js";
import type { InstanceData } from "../model/instance.js";
import { MAX_COST } from "../model/option-types.js";
import type { QuestionName } from "../model/options.js";
import { runSteps } from "../runtime/steps.js";
import { exactCapacitatedDual } from "./capacitated.js";
import { type Fixed, ruleLeft } from "./count.js";
import { CenterProof, piecewiseBound } from "./covering.js";
import { exactDual } from "./evaluate.js";
import { Exact } from "./exact.js";
import { Fees } from "./fees.js";
import { type LineCheck, ProofCheck } from "./proof.js";

export interface BoundCheck {
  /** The instance whose plans the bound is about, and its fixings. */
  instance: InstanceData;
  fixed: Fixed;
  /** What z proves. Undefined, for infinite, if the fixings leave no plan. */
  byPrices(z: ArrayLike<number>, claimed: number, limitPrices: number[]): Exact | undefined;
  byTree(claimed: number): LineCheck;
}

function costCheck(instance: InstanceData, fixed: Fixed): BoundCheck {
  return {
    instance,
    fixed,
    byPrices(z: ArrayLike<number>, _claimed: number, limitPrices: number[]): Exact | undefined {
      const value = (instance.capacityUnits ? exactCapacitatedDual : exactDual)(
        instance,
        z,
        fixed,
        new Fees(instance, limitPrices),
      );
      const rounded = value && piecewiseBound(instance, z, fixed);
      return rounded && value.isBelow(rounded) ? rounded : value;
    },
    byTree: (bound) =>
      new ProofCheck(instance, { bound, fixed }, (z) => piecewiseBound(instance, z, fixed)?.roundedDown()),
  };
}

/** The radius is at least r exactly if more than p sites are needed to have everyone nearer than r. */
function centerCheck(instance: InstanceData, fixed: Fixed): BoundCheck {
  return {
    instance,
    fixed,
    byPrices(z: ArrayLike<number>, claimed: number): Exact {
      const covering = coveringBelow(instance, claimed);
      const sites = exactDual(covering, z, fixed, new Fees(covering));
      return Exact.of(sites && Exact.of(ruleLeft(instance, 0).most).isBelow(sites) ? claimed : -MAX_COST);
    },
    byTree: (bound) => new CenterProof(instance, { bound, fixed }),
  };
}

/** Those whom a cover of a share leaves out are served by one more site. */
function coverCheck(instance: InstanceData, fixed: Fixed): BoundCheck {
  if (instance.maxUncovered === undefined) return costCheck(instance, fixed);
  return costCheck(runSteps(withOutsideSite(instance)), {
    ...fixed,
    open: new Set([...fixed.open, instance.facilities]),
  });
}

export const BOUND_CHECKS: Record<QuestionName, (instance: InstanceData, fixed: Fixed) => BoundCheck> = {
  solve: costCheck,
  evaluate: costCheck,
  cover: coverCheck,
  center: (instance, fixed) => centerCheck(byDistance(instance), fixed),
};
