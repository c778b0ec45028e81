import type { RowSource } from "../costs/by-facility.js";
import { isDense, isSpatial } from "../costs/traits.js";
import type { Findings } from "../model/findings.js";
import { isHuge } from "../model/instance.js";
import { NONE_FITS } from "../problems/capacitated/shortage.js";
import { conclude, isCutOff, provesOptimal, reportedGap } from "../problems/conclusion.js";
import type { Job, JobContext, SavedJob } from "../problems/job.js";
import { NoPlan } from "../problems/no-plan.js";
import type { Plan } from "../problems/plan.js";
import { costAboveAll, openScope, type Problem } from "../problems/problem.js";
import { Arrangement } from "../problems/uncapacitated/arrangement.js";
import { type Certified, certify } from "../problems/uncapacitated/certificate.js";
import { densePass } from "../problems/uncapacitated/dualoc/dualoc.js";
import { chooseOrder } from "../problems/uncapacitated/dualoc/orderings.js";
import {
  type BestOrdering,
  betterOrdering,
  CHAIN,
  type ChainReport,
  chainCount,
  type Search,
  type SearchState,
} from "../problems/uncapacitated/dualoc/search.js";
import { IndexAscent } from "../problems/uncapacitated/erlenkotter.js";
import { defaultMaxSweeps, type LpStart } from "../problems/uncapacitated/lp/lp.js";
import { boundByLp, keepRows } from "../problems/uncapacitated/lp/start.js";
import {
  planForLp,
  planFromCells,
  tightAfterOnePass,
  tightFacilities,
} from "../problems/uncapacitated/plans/find-plan.js";
import { planLocally } from "../problems/uncapacitated/plans/local-plan.js";
import { LocalSearch, planFrom } from "../problems/uncapacitated/plans/local-search.js";
import { sortFixedRows, sortGrowingRows } from "../problems/uncapacitated/sorting.js";
import { weakBound } from "../problems/uncapacitated/weak.js";
import { checkWarmStart } from "../problems/warm-start.js";
import type { Control, Part, StopReason } from "../runtime/control.js";
import { relativeGap, roundingFloor, totalSize } from "../runtime/rounding.js";
import { partOf } from "../runtime/scheduler.js";
import type { Steps } from "../runtime/steps.js";

/** A lower bound by one of the four methods. Its parts are the chains of an ordering search, if it has one. */
export class BoundJob implements Job {
  readonly partsShare: number;
  private search: Search | undefined;
  private state: SearchState = { nextChain: 0, evaluated: 0 };
  private order: Int32Array | undefined;
  /** The rows that the ascent used, for the plan to use too. */
  private source: RowSource | undefined;

  constructor(private readonly context: JobContext) {
    this.partsShare = context.settings.method === "lp" ? 0.5 : 1;
  }

  *begin(saved?: SavedJob): Steps<void> {
    const { instance, problem, settings, start, control, allocate } = this.context;
    if (settings.order === undefined) return;
    const replays = settings.order === "natural" && start?.order !== undefined;
    this.order = chooseOrder(problem, instance, replays ? (start.order as number[]) : settings.order, settings.seed);
    if (settings.search === undefined) return;

    const { orderings, seed, search: kind, allBounds: keepsBounds = false, cutoff = Infinity } = settings;
    const method = settings.method === "dualoc" ? "dualoc" : "erlenkotter";
    // Sorting an entry pays once a few passes have read it, so the rows are as long as the search.
    const length = Math.max(method === "dualoc" ? 32 : instance.facilities, orderings ?? instance.facilities);
    const { rows } = yield* sortFixedRows(problem, length, control, allocate);
    this.source = { rows };
    const observed = control.history !== undefined;
    this.search = {
      problem,
      rows,
      method,
      kind,
      orderings,
      seed,
      firstOrder: this.order,
      observed,
      keepsBounds,
      cutoff,
    };
    this.state.nextChain = this.context.chains?.first ?? 0;
    this.state = saved?.search ?? this.state;
    control.progress.orderings = this.state.evaluated;
    control.onPhase?.("ascent");
  }

  hasParts(): boolean {
    const { search, state } = this;
    if (search === undefined) return false;
    // A search of a given length begins all its chains, so that its result does not depend on which ends first.
    const isEnough = (state.best?.value ?? -Infinity) + search.problem.constant > search.cutoff;
    return search.orderings === undefined ? !isEnough : state.nextChain < chainCount(search.orderings);
  }

  nextPart(): Part {
    const chain = this.state.nextChain;
    this.state.nextChain += this.context.chains?.stride ?? 1;
    return partOf(CHAIN, { search: this.search as Search, chain }, (report) => this.absorb(report));
  }

  private absorb({ best, evaluated, history, bounds, isOutOfMemory }: ChainReport): void {
    if (bounds !== undefined) this.state.bounds = { ...this.state.bounds, ...bounds };
    const { progress } = this.context.control;
    if (history !== undefined) this.context.control.history?.chains.push(history);
    this.state.best = betterOrdering(this.state.best, best);
    this.state.evaluated += evaluated;
    if (isOutOfMemory) this.context.control.stop ??= "memory";
    if (best) progress.bound = Math.max(progress.bound ?? -Infinity, best.value + this.context.problem.constant);
  }

  save(): SavedJob {
    return { search: this.state };
  }

  *finish(): Steps<Findings> {
    const { method } = this.context.settings;
    if (method === "weak") return yield* this.finishWeak();
    const ascent = this.order && (yield* this.bestAscent(this.order));
    const findings = method === "lp" ? yield* this.finishLp(ascent) : yield* this.finishAscent(ascent as Ascent);
    if (ascent === undefined) return findings;
    findings.summary.orderings = Math.max(1, this.state.evaluated);
    findings.lists.order = ascent.order;
    if (this.search?.keepsBounds) yield* this.addAllBounds(findings);
    return findings;
  }

  /** None of them is above the record's bound, so its certificate proves them all. */
  private *addAllBounds({ summary }: Findings): Steps<void> {
    const { problem, settings, control } = this.context;
    const bound = summary.bound as number;
    const all = Object.values(this.state.bounds ?? {}).flat();
    summary.bounds = all.length > 0 ? all.map((one) => Math.min(one, bound)) : [bound];
    if (control.history === undefined || control.stop === "interrupt") return;
    control.history.lpBound = settings.method === "lp" ? bound : yield* lpBoundBeside(problem, settings.seed, control);
  }

  /** A node that is pruned needs no plan. */
  private wantsPlan(bound: number): boolean {
    const { settings } = this.context;
    return settings.upperBound && !isCutOff(bound, settings);
  }

  /** The search's winner, or the one ordering that was asked for. */
  private *bestAscent(firstOrder: Int32Array): Steps<Ascent> {
    const { problem, settings, control } = this.context;
    const { best } = this.state;
    const order = best?.order ?? firstOrder;
    const stoppedBy = this.searchStop();
    if (best !== undefined) return { order, z: best.z, stoppedBy };
    if (settings.method === "dualoc") {
      control.onPhase?.("ascent");
      const { z, isWhole } = yield* densePass(problem, order, control);
      return { order, z, stoppedBy: isWhole ? stoppedBy : control.stop };
    }
    const sorted = yield* sortGrowingRows(problem, control, { scope: openScope(problem) });
    control.onPhase?.("ascent");
    const ascent = new IndexAscent(problem, sorted);
    yield* ascent.run(order, control);
    this.source = sorted;
    return { order, z: ascent.z, stoppedBy: control.stop };
  }

  /** A search that was given only time is done when that is up. */
  private searchStop(): StopReason | undefined {
    const { settings, control } = this.context;
    if (this.search === undefined || settings.orderings === undefined) return undefined;
    const isWhole =
      this.state.evaluated === settings.orderings && (settings.method === "dualoc" || settings.orderings > 1);
    return isWhole ? undefined : control.stop;
  }

  private *finishWeak(): Steps<Findings> {
    const { instance, problem, settings, control } = this.context;
    control.onPhase?.("ascent");
    const bound = yield* weakBound(problem, control);
    control.onPhase?.("plan");
    const plan = this.wantsPlan(bound) ? yield* this.findPlan() : undefined;
    const stoppedBy = isCutOff(bound, settings) ? "cutoff" : undefined;
    return conclude(instance, { bound, plan, floor: this.floor(problem.cheapest, bound), stoppedBy });
  }

  private *finishAscent({ z, stoppedBy }: Ascent): Steps<Findings> {
    const { problem, control } = this.context;
    control.onPhase?.("check");
    const certified = yield* certify(problem, z, control, this.slackMargin());
    const plan = this.wantsPlan(certified.bound) ? yield* this.findPlan(certified.slack) : undefined;
    return this.withCertificate(z, certified, plan, stoppedBy);
  }

  private *finishLp(ascent: Ascent | undefined): Steps<Findings> {
    const { instance, problem, settings, start, control } = this.context;
    const { tolerance = 0, seed, timeLimit, cutoff } = settings;
    const maxSweeps = settings.maxSweeps ?? (timeLimit === undefined ? defaultMaxSweeps(instance.clients) : Infinity);
    const from: LpStart | undefined = ascent ?? (start && checkWarmStart(instance, start));
    const arrangement = new Arrangement(problem);
    const noPlanAbove = problem.rule?.limits ? costAboveAll(problem) : Infinity;
    const lpSettings = {
      tolerance,
      maxSweeps,
      seed,
      cutoff: Math.min(cutoff ?? Infinity, noPlanAbove),
      slackMargin: this.slackMargin(),
    };
    const lp = yield* boundByLp(arrangement.problem, arrangement.startIn(from), lpSettings, control);
    const stoppedBy = lp.converged ? undefined : (control.stop ?? "work");
    const { bound, slack, limitPrices } = lp.certified;
    if (bound > noPlanAbove) throw new NoPlan(NONE_FITS, arrangement.pricesOut(lp.z), limitPrices);

    let plan: Plan | undefined;
    if (this.wantsPlan(bound)) {
      control.onPhase?.("plan");
      const isGoodEnough = (cost: number): boolean =>
        relativeGap(bound, cost) <= tolerance || provesOptimal(instance, bound, cost);
      const cover = arrangement.facilitiesIn(this.context.cover);
      plan = arrangement.planOut(yield* planForLp(arrangement.problem, lp, { isGoodEnough, seed, cover }, control));
    }
    keepRows(instance, lp);
    const certified = { bound, slack: arrangement.facilityValuesOut(slack) };
    const findings = this.withCertificate(arrangement.pricesOut(lp.z), certified, plan, stoppedBy);
    // A plan is a point of the relaxation too.
    const upper = Math.min(lp.primal, plan?.cost ?? Infinity);
    if (upper < Infinity) findings.summary.lpGap = reportedGap(bound, upper, 2 * lp.roundingFloor);
    findings.summary.sweeps = lp.sweeps;
    findings.limitPrices = limitPrices;
    findings.lists.x = arrangement.facilityValuesOut(lp.x);
    return findings;
  }

  /** From the facilities that `slack` shows to be tight, or else those of a single pass. */
  private *findPlan(slack?: Float64Array): Steps<Plan> {
    const { problem, control, instance } = this.context;
    control.onPhase?.("plan");
    if (isSpatial(instance)) {
      const arrangement = new Arrangement(problem);
      return arrangement.planOut(yield* planFromCells(arrangement.problem, control));
    }
    const open = slack ? tightFacilities(problem, slack) : yield* tightAfterOnePass(problem, control);
    if (!isDense(instance)) return yield* planLocally(problem, { open }, control);
    const source = this.source ?? (yield* sortGrowingRows(problem, control));
    return yield* planFrom(new LocalSearch(problem, source), open, control);
  }

  /** Every slack is worked out where the result lists them, unless the instance is huge. */
  private slackMargin(): number {
    return this.context.summaryOnly || isHuge(this.context.instance) ? 0 : Infinity;
  }

  private withCertificate(
    z: Float64Array,
    { bound, slack }: Pick<Certified, "bound" | "slack">,
    plan?: Plan,
    stop?: StopReason,
  ): Findings {
    const stoppedBy = isCutOff(bound, this.context.settings) ? "cutoff" : stop;
    const findings = conclude(this.context.instance, { bound, plan, floor: this.floor(z, bound), stoppedBy });
    findings.lists.z = z;
    findings.lists.slack = slack;
    return findings;
  }

  private floor(z: Float64Array, bound: number): number {
    return roundingFloor(z.length + this.context.instance.facilities, totalSize(z) + Math.abs(bound));
  }
}

/** For a report to set beside a search, whose time may be up. Only an interrupt stops it. */
function* lpBoundBeside(problem: Problem, seed: number, control: Control): Steps<number> {
  const own: Control = { progress: {}, memory: control.memory };
  const settings = { tolerance: 1e-6, maxSweeps: defaultMaxSweeps(problem.instance.clients), seed };
  const steps = boundByLp(new Arrangement(problem).problem, undefined, settings, own);
  for (let step = steps.next(); ; step = steps.next()) {
    if (step.done) return step.value.certified.bound;
    yield step.value;
    if (control.stop === "interrupt") own.stop = "interrupt";
  }
}

interface Ascent extends Pick<BestOrdering, "order" | "z"> {
  stoppedBy: StopReason | undefined;
}
