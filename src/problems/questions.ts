// For each question: the job that answers it, and the kinds of work that it hands to threads.

import { invalidOption, quote } from "../model/errors.js";
import { facilityName, type InstanceData } from "../model/instance.js";
import { brokenLimits } from "../model/limit-rows.js";
import { limitText } from "../model/limits.js";
import type { Selection } from "../model/option-types.js";
import type { QuestionName } from "../model/options.js";
import { type Fixings, resolveFacilities } from "../model/selection.js";
import type { Work } from "../runtime/control.js";
import type { Steps } from "../runtime/steps.js";
import { CAPACITATED_SUBTREES } from "./capacitated/node-solver.js";
import { RUIN } from "./capacitated/search/cooling.js";
import { CAPACITATED_POLISH } from "./capacitated/tree-problem.js";
import { ANNEALING } from "./covering/annealing.js";
import { CenterJob } from "./covering/center-job.js";
import { PIECE_COVERS } from "./covering/piece-search.js";
import { PIECE_BOUNDS } from "./covering/pieces.js";
import { RADIUS } from "./covering/radius.js";
import { ShareJob } from "./covering/share-job.js";
import { sitesToHide, ThinShareJob } from "./covering/thin-share.js";
import { findCover } from "./feasibility.js";
import type { Job, JobContext } from "./job.js";
import { nearestSize } from "./opening-rule.js";
import { SolveJob } from "./solve-job.js";
import { SUBTREES } from "./uncapacitated/nodes/node-solver.js";
import { POLISH } from "./uncapacitated/plans/iterated-search.js";

interface Answering {
  jobFor(context: JobContext, fixings: Fixings, isFresh: boolean): Steps<Job>;
  works: readonly Work<never, unknown>[];
  /** Whether its work is one tree, which can be spread over a cluster. */
  isOneTree: boolean;
}

/** The facilities that the user gave to begin with, and those that are fixed open. */
function startPlanOf(instance: InstanceData, given: Selection, { open, closed }: Fixings): number[] {
  const plan = [...new Set([...resolveFacilities(instance, given), ...open])].sort((a, b) => a - b);
  const barred = plan.find((u) => closed.includes(u));
  if (barred !== undefined)
    throw invalidOption(`startPlan: expected no site that is closed, found ${quote(facilityName(instance, barred))}`);
  const [broken] = brokenLimits(instance.allLimits ?? [], plan);
  if (broken) throw invalidOption(`startPlan: expected sites that keep to the limit ${limitText(broken)}`);
  if (nearestSize(instance.rule, plan.length) === plan.length) return plan;
  throw invalidOption(
    `startPlan: expected ${nearestSize(instance.rule, plan.length)} sites, as the count asks, found ${plan.length}`,
  );
}

function* treeJob(context: JobContext, fixings: Fixings, isFresh: boolean): Steps<Job> {
  const { instance, settings } = context;
  context.startPlan = settings.startPlan && startPlanOf(instance, settings.startPlan, fixings);
  const hidden = instance.maxUncovered && isFresh ? sitesToHide(context) : undefined;
  if (hidden) return new ThinShareJob(context, fixings, hidden);
  if (instance.maxUncovered) return yield* ShareJob.for(context, fixings);
  if (isFresh) context.cover = yield* findCover(context, fixings);
  return new SolveJob(context);
}

// biome-ignore lint/correctness/useYield: the other jobs do pause while they are made
function* centerJob(context: JobContext): Steps<Job> {
  return new CenterJob(context);
}

const TREE_WORKS = [SUBTREES, POLISH, CAPACITATED_SUBTREES, CAPACITATED_POLISH, RUIN];

export const ANSWERING: Record<QuestionName, Answering> = {
  solve: { jobFor: treeJob, works: TREE_WORKS, isOneTree: true },
  evaluate: { jobFor: treeJob, works: TREE_WORKS, isOneTree: true },
  cover: { jobFor: treeJob, works: [...TREE_WORKS, PIECE_BOUNDS, PIECE_COVERS, ANNEALING], isOneTree: true },
  center: { jobFor: centerJob, works: [RADIUS], isOneTree: false },
};
