// With a count and forbidden pairs there may be no plan. Whether there is one is a question of set covering.

import { atRate, mayForbidPairs } from "../costs/scenario.js";
import type { InstanceData } from "../model/instance.js";
import type { Settings } from "../model/options.js";
import { isQuestion } from "../model/questions.js";
import type { Fixings } from "../model/selection.js";
import { apart, type Control, type Part } from "../runtime/control.js";
import { partsWhile, schedule } from "../runtime/scheduler.js";
import type { Steps } from "../runtime/steps.js";
import type { JobContext } from "./job.js";
import { NoPlan } from "./no-plan.js";
import { nearestSize } from "./opening-rule.js";
import { costSpan, poseProblem } from "./problem.js";
import { SolveJob } from "./solve-job.js";

/** `bound` looks this long, about a fifth of a second, before it goes on without an answer. */
const PARTS_FOR_A_BOUND = 4;
/** A bound must pass the count by this much, so that no price need be scaled beyond its digits. */
const CLEAR_EXCESS = 1e-4;

/** Runs a job of `solve` on another instance, on this thread, for at most so many parts. */
export function* solveApart(
  instance: InstanceData,
  fixings: Fixings,
  parts: number,
  control: Control,
  aim: Pick<JobContext, "limit" | "lift" | "cover"> & { seed?: number },
): Steps<SolveJob> {
  const settings: Settings = { method: "solve", seed: aim.seed ?? 1, upperBound: true };
  const job = new SolveJob({
    instance,
    problem: yield* poseProblem(instance, fixings, control),
    settings,
    control,
    ...aim,
  });
  yield* job.begin();
  let partsLeft = parts;
  const counting = (): Part => {
    partsLeft--;
    return job.nextPart();
  };
  yield* schedule(
    { ...partsWhile(job, () => control.stop === undefined && partsLeft > 0), nextPart: counting },
    control,
  );
  return job;
}

/** Searches for at most `most` facilities that serve every client. With `lift`, it writes its tree into the proof. */
function* coverWithin(context: JobContext, fixings: Fixings, most: number, lift?: JobContext["lift"]): Steps<SolveJob> {
  const { instance, settings, control } = context;
  const covering = {
    ...atRate(instance, 0),
    openingCosts: new Float64Array(instance.facilities).fill(1),
    rule: undefined,
  };
  const own = apart(control, lift && control.proof);
  const parts = isQuestion(settings.method) ? Infinity : PARTS_FOR_A_BOUND;
  const job = yield* solveApart(covering, fixings, parts, own, {
    limit: most + CLEAR_EXCESS,
    lift,
    seed: settings.seed,
  });
  control.stop ??= own.stop;
  return job;
}

/** Facilities that serve every client within the count, if that is in doubt and some were found. Throws NoPlan. */
export function* findCover(context: JobContext, fixings: Fixings): Steps<number[] | undefined> {
  const { instance, problem, control } = context;
  const most = nearestSize(instance.rule, Infinity);
  if (
    problem.rule === undefined ||
    most === Infinity ||
    instance.unservedCosts ||
    instance.capacityUnits ||
    !mayForbidPairs(instance)
  )
    return undefined;
  const job = yield* coverWithin(context, fixings, most);
  const { summary, lists } = yield* job.finish();
  if ((summary.upperBound as number) <= most) return summary.open;
  if ((summary.bound as number) <= most + CLEAR_EXCESS) return undefined;
  // L(cheapest + t·z) grows by at least t times the excess of the covering bound over the count.
  const lift = { base: problem.cheapest, scale: costSpan(problem) / CLEAR_EXCESS };
  if (control.proof !== undefined) yield* coverWithin(context, fixings, most, lift);
  const z = lift.base.map((cost, v) => cost + lift.scale * (lists.z as Float64Array)[v]);
  const isProof = job.tree.root.bound > most + CLEAR_EXCESS && z.every(Number.isFinite);
  const needed = Math.ceil(summary.bound as number);
  throw new NoPlan(
    `it takes at least ${needed} sites to serve every client, and the count allows ${most}`,
    isProof ? z : undefined,
  );
}
