import { fingerprintOf } from "../costs/fingerprint.js";
import { nearestOpen } from "../costs/minima.js";
import { byDistance, hasFreeTravel, withScenario } from "../costs/scenario.js";
import { isSpatial } from "../costs/traits.js";
import { checkMethodFits, checkRule } from "../model/count.js";
import { DualocError } from "../model/errors.js";
import type { Findings } from "../model/findings.js";
import { type InstanceData, UNSERVED } from "../model/instance.js";
import type { Settings } from "../model/options.js";
import { isQuestion } from "../model/questions.js";
import { failedResult, type Result } from "../model/result.js";
import { allFixings, type Fixings, resolveFixings } from "../model/selection.js";
import { flag } from "../model/settings.js";
import { findCover } from "../problems/feasibility.js";
import type { Job, JobContext, SavedJob } from "../problems/job.js";
import { blameLimits, checkLimits } from "../problems/limits/conflict.js";
import { NoPlan } from "../problems/no-plan.js";
import { poseProblem } from "../problems/problem.js";
import { ANSWERING } from "../problems/questions.js";
import { now, secondsSince } from "../runtime/clock.js";
import { type Control, memoryOf, type Part } from "../runtime/control.js";
import type { Allocate } from "../runtime/memory.js";
import { type Parts, schedule } from "../runtime/scheduler.js";
import type { Steps } from "../runtime/steps.js";
import { BoundJob } from "./bound-job.js";
import { CapacitatedBoundJob } from "./capacitated-bound-job.js";
import { recordOf } from "./record.js";
import type { Request } from "./request.js";
import { answerSmall } from "./small-way.js";

/** For each client of places: about what the last pricing and a plan take, once the work is stopped. */
const ENDING_SECONDS = 4e-6;

/** A job that one thread began and another is to go on with. */
export interface Checkpoint {
  saved: SavedJob | undefined;
  fingerprint: string;
  seconds: number;
}

/** Keeps a tree's proof and state outside the run, such as in files. */
export interface TreeStorage {
  /** The state to go on from. */
  readonly saved: SavedJob | undefined;
  readonly isProofCutShort: boolean;
  readonly proof: Control["proof"];
  readonly warnings: readonly string[];
  /** Called at every pause, and once when the parts have ended. */
  keep(run: Run, isLast: boolean): void;
  close(): void;
}

export interface RunSetup {
  /** Given the instance under its scenario. */
  openStorage?: (instance: InstanceData, settings: Settings, fixings: Fixings) => TreeStorage;
  allocate?: Allocate;
  checkpoint?: Checkpoint;
  /** Hooks for the job's control. */
  hooks?: Partial<Control>;
}

function* boundJobFor(context: JobContext, fixings: Fixings, isFresh: boolean): Steps<Job> {
  if (isFresh) context.cover = yield* findCover(context, fixings);
  return context.instance.capacityUnits ? new CapacitatedBoundJob(context) : new BoundJob(context);
}

function outOfMemory(control: Control): string {
  const cause = `going on would take more than the ${Math.round(memoryOf(control) / 1e6)} MB of memory allowed`;
  return `${cause}, so this is the best bound so far; raise it with ${flag("memory")}`;
}

/** Where travel costs nothing, all open facilities in range tie. A planner expects the nearest. */
function* nearestByDistance(
  instance: InstanceData,
  open: number[],
  assignment: ArrayLike<number>,
  control: Control,
): Steps<Int32Array> {
  const { best } = yield* nearestOpen(byDistance(instance), open, control);
  return best.map((u, v) => (assignment[v] === UNSERVED ? UNSERVED : u));
}

/** One instance on its way to a result. It keeps the time, and whoever holds it decides where the parts run. */
export class Run implements Parts {
  readonly control: Control & { deadline: number };
  /** Absent if the instance is infeasible, or took the small way. */
  job: Job | undefined;

  readonly storage: TreeStorage | undefined;
  private readonly started: number;
  private readonly instance: InstanceData;
  private readonly setup: RunSetup;
  private readonly fixings: Fixings;
  private infeasibility: DualocError | undefined;
  private context: JobContext | undefined;
  /** What the small way found, in which case there is no job. */
  private found: Findings | undefined;

  constructor(
    given: InstanceData,
    readonly request: Request,
    setup: RunSetup = {},
  ) {
    const instance = withScenario(given, request.settings, setup.allocate);
    // A file that changed since its checkpoint is another instance, and starts afresh.
    const resumes = setup.checkpoint !== undefined && setup.checkpoint.fingerprint === fingerprintOf(instance);
    const checkpoint = resumes ? setup.checkpoint : undefined;
    this.started = now() - 1000 * (checkpoint?.seconds ?? 0);
    this.instance = instance;
    this.setup = { allocate: setup.allocate, checkpoint };
    this.control = { stop: undefined, progress: {}, deadline: this.timeAt(1), ...setup.hooks };
    this.fixings = resolveFixings(instance, request.settings);
    checkRule(instance.rule, instance.facilities, this.fixings);
    checkMethodFits(instance, request.settings.method, request.settings.order !== undefined);
    this.storage = setup.openStorage?.(instance, request.settings, this.fixings);
    if (this.storage?.proof) this.control.proof = this.storage.proof;
  }

  /** To be called at every pause. */
  watchClock(): void {
    const { deadline } = this.control;
    if (deadline < Infinity && now() >= deadline) this.control.stop ??= "time";
    this.storage?.keep(this, false);
    const { history, progress } = this.control;
    if (history === undefined || progress.bound === undefined) return;
    // Ever further apart, so that a run of any length leaves a few hundred points.
    const seconds = secondsSince(this.started);
    if (seconds > 1.05 * (history.timeline.at(-1)?.seconds ?? 0)) history.timeline.push({ ...progress, seconds });
  }

  *begin(): Steps<void> {
    const { instance, control, setup } = this;
    const { settings, start, chains, summaryOnly } = this.request;
    const saved = this.storage?.saved ?? setup.checkpoint?.saved;
    if (saved === undefined && control.stop === undefined)
      this.found = answerSmall(instance, this.request, this.fixings, control);
    if (this.found !== undefined) return;
    try {
      const fixings = allFixings(this.fixings, instance.facilities, settings.method);
      const problem = yield* poseProblem(instance, fixings, control);
      const { allocate } = setup;
      const context: JobContext = { settings, start, chains, summaryOnly, instance, problem, control, allocate };

      this.context = context;
      checkLimits(context);
      const jobFor = isQuestion(settings.method) ? ANSWERING[settings.method].jobFor : boundJobFor;
      this.job = yield* jobFor(context, fixings, saved === undefined);
      yield* this.job.begin(saved);
      control.deadline = this.timeAt(this.job.partsShare);
    } catch (error) {
      this.giveUp(error);
    }
  }

  private giveUp(error: unknown): void {
    if (!(error instanceof DualocError && error.code === "INFEASIBLE")) throw error;
    this.infeasibility = error;
    this.job = undefined;
  }

  hasParts(): boolean {
    return this.control.stop === undefined && this.job?.hasParts() === true;
  }

  nextPart(): Part {
    return (this.job as Job).nextPart();
  }

  checkpoint(): Checkpoint {
    return { saved: this.job?.save(), fingerprint: fingerprintOf(this.instance), seconds: secondsSince(this.started) };
  }

  *finish(): Steps<Result> {
    return this.recordOf(yield* this.conclude());
  }

  private *conclude(): Steps<Findings> {
    this.storage?.keep(this, true);
    if (this.found !== undefined) return this.found;
    try {
      if (this.job !== undefined) return yield* this.findingsOf(this.job);
    } catch (error) {
      this.giveUp(error);
    }
    let cause = this.infeasibility;
    if (cause instanceof NoPlan && this.context && this.instance.rule?.limits)
      cause = yield* blameLimits(cause, this.context, this.fixings);
    const { status, error } = failedResult(this.instance.name, this.request.settings, cause);
    const { z, limitPrices } = cause as Partial<NoPlan>;
    return { summary: { status, error }, lists: { z }, limitPrices };
  }

  private *findingsOf(job: Job): Steps<Findings> {
    const { control } = this;
    control.deadline = this.timeAt(1);
    if (control.stop === "time" && job.partsShare < 1) control.stop = undefined;
    const findings = yield* job.finish();
    const { assignment } = findings.lists;
    if (assignment && hasFreeTravel(this.instance) && !this.instance.capacityUnits)
      findings.lists.assignment = yield* nearestByDistance(
        this.instance,
        findings.summary.open ?? [],
        assignment,
        control,
      );
    if (findings.summary.stoppedBy === "memory") findings.warning ??= outOfMemory(control);
    // Even where the bound was finished or meets the plan, either may be short of an unbroken run's.
    if (control.stop === "interrupt") Object.assign(findings.summary, { status: "stopped", stoppedBy: "interrupt" });
    return findings;
  }

  /** All of the run, on this thread, short of its record. */
  *find(): Steps<Findings> {
    yield* this.begin();
    if (this.hasParts()) yield* schedule(this, this.control);
    return yield* this.conclude();
  }

  private timeAt(share: number): number {
    const { timeLimit = Infinity } = this.request.settings;
    const toEnd = isSpatial(this.instance) ? Math.min(timeLimit / 2, ENDING_SECONDS * this.instance.clients) : 0;
    return this.started + 1000 * share * (timeLimit - toEnd);
  }

  recordOf(findings: Findings): Result {
    const { instance, request, fixings } = this;
    return recordOf(findings, {
      instance,
      request,
      fixings,
      seconds: secondsSince(this.started),
      warnings: this.storage?.warnings,
    });
  }
}

/** All of a run on this thread, within other work, whose stop it shares. */
export function* findAlone(instance: InstanceData, request: Request, control: Control): Steps<Findings> {
  const run = new Run(instance, request, { hooks: { memory: control.memory } });
  const steps = run.find();
  for (;;) {
    if (control.stop !== undefined) run.control.stop = "interrupt";
    run.watchClock();
    const step = steps.next();
    if (step.done) return step.value;
    yield step.value;
  }
}
