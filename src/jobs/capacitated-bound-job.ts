import type { Findings } from "../model/findings.js";
import { withCapacities } from "../problems/capacitated/problem.js";
import { boundWithCapacities } from "../problems/capacitated/root.js";
import { coolingsFor } from "../problems/capacitated/search/cooling.js";
import { conclude, isCutOff, provesOptimal } from "../problems/conclusion.js";
import type { Job, JobContext, SavedJob } from "../problems/job.js";
import { relativeGap, roundingFloor, totalSize } from "../runtime/rounding.js";
import type { Steps } from "../runtime/steps.js";

/** Without a time limit, the ascent takes at most so many steps. It mostly ends far sooner. */
const DEFAULT_STEPS = 20_000;

/** A Lagrangian bound with capacities, and a plan. It has no parts. */
export class CapacitatedBoundJob implements Job {
  readonly partsShare = 1;

  constructor(private readonly context: JobContext) {}

  *begin(): Steps<void> {}

  hasParts(): boolean {
    return false;
  }

  nextPart(): never {
    throw new Error("a bound with capacities has no parts");
  }

  save(): SavedJob {
    return {};
  }

  *finish(): Steps<Findings> {
    const { instance, problem, settings, control } = this.context;
    const { tolerance = 0, upperBound: wantsPlan, timeLimit } = settings;
    const maxSteps = settings.maxSweeps ?? (timeLimit === undefined ? DEFAULT_STEPS : Infinity);
    const isGoodEnough = (cost: number, bound: number): boolean =>
      isCutOff(bound, settings) ||
      (cost < Infinity && (relativeGap(bound, cost) <= tolerance || provesOptimal(instance, bound, cost)));
    const posed = withCapacities(problem);
    const search = wantsPlan ? coolingsFor(posed, this.context) : undefined;
    const aim = { tolerance, provesByPrices: true, maxSteps, wantsPlan, isGoodEnough };
    const root = yield* boundWithCapacities(posed, this.context, aim, search);
    const { z, x, bound, steps, isConverged, planner, lagrangian } = root;
    const findings = conclude(instance, {
      bound,
      plan: wantsPlan && !isCutOff(bound, settings) ? planner.best : undefined,
      floor: 4 * roundingFloor(z.length + x.length, totalSize(z) + Math.abs(bound)),
      stoppedBy: isCutOff(bound, settings) ? "cutoff" : isConverged ? undefined : (control.stop ?? "work"),
    });
    findings.summary.sweeps = steps;
    findings.limitPrices = root.limitPrices;
    Object.assign(findings.lists, { z, x, slack: root.holdsSlacks ? lagrangian.slack : undefined });
    return findings;
  }
}
