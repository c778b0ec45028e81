import { Arrangement } from "../bounds/arrangement.js";
import { certify } from "../bounds/certificate.js";
import type { LpBound, LpOutcome } from "../bounds/lp/lp.js";
import { boundByLp, checkWarmStart, keepRows } from "../bounds/lp/start.js";
import { columnsOf } from "../costs/links.js";
import { hasIntegerCosts } from "../model/instance.js";
import { positions, relocate } from "../model/memory.js";
import { relativeGap, roundingFloor, totalSize } from "../model/rounding.js";
import type { Steps } from "../model/steps.js";
import { memoryOf } from "../model/steps.js";
import { planForLp } from "../solve/find-plan.js";

import { Frontier, leastBound } from "../solve/frontier.js";
import { cheaperPlan, type Plan } from "../solve/plan.js";
import { Pruner } from "../solve/pruning.js";
import { type Root, ruleOut, type Subtree, sortRootRows, wholeTree } from "../solve/root.js";
import type { TreeReport } from "../solve/tree.js";
import { conclude } from "./findings.js";
import type { Findings, Job, JobContext, Part, Report } from "./job.js";

const ROOT_TOLERANCE = 1e-9;
const LIMITED_TOLERANCE = 1e-2;
const ROOT_SWEEPS = 60;
/** A working set takes some rounds to find its facilities, and those that the root cannot rule out make long rows. */
const ROOT_SWEEPS_ON_PLACES = 600;
const FRONTIER_SHARE_OF_MEMORY = 0.25;
/** About a twentieth of a second each. */
const TREE_PART_WORK = 1_000_000;
const POLISH_PART_WORK = 6_000_000;
/** The share of the root's gap by which polishing may step back. */
const TOLERATED_SHARE = 0.05;

interface TreeState {
  plan: Plan;
  waiting: Subtree[];
  nodes: number;
  leastDropped: number;
}

/** Branch-and-bound. Its parts are subtrees and, once the tree proves large, spells of polishing the plan. */
export class SolveJob implements Job {
  readonly partsShare = 1;
  private readonly context: JobContext;
  private readonly arrangement: Arrangement;
  private readonly frontier: Frontier;
  private readonly pruner: Pruner;
  private readonly running = new Set<Part>();
  private root: Root | undefined;
  private candidates: Int32Array = new Int32Array(0);
  private lp!: Pick<LpOutcome, "z" | "x">;
  rootBound = -Infinity;
  private plan!: Plan;
  private areRowsCut = false;
  private nodes = 1;
  private subtreesPerPart = 1;
  /** Tree parts that used all their work, polish parts, and the last of those that helped. */
  private longParts = 0;
  private polishes = 0;
  private lastUsefulPolish = 0;

  constructor(context: JobContext) {
    const { instance, settings } = context;
    this.context = context;
    this.arrangement = new Arrangement(context.problem);
    this.frontier = new Frontier(instance.facilities, instance.clients);
    this.pruner = new Pruner(hasIntegerCosts(instance), settings.gap ?? 0, Infinity, context.limit);
  }

  *begin(saved?: unknown): Steps<void> {
    const { instance, settings, start, control, limit } = this.context;
    const { problem } = this.arrangement;
    const { seed } = settings;
    const from = this.arrangement.startIn(start && checkWarmStart(instance, start));
    const maxSweeps = instance.store.kind === "places" ? ROOT_SWEEPS_ON_PLACES : ROOT_SWEEPS;
    const lp = yield* boundByLp(
      problem,
      from,
      { tolerance: limit === undefined ? ROOT_TOLERANCE : LIMITED_TOLERANCE, maxSweeps, seed },
      control,
    );
    const { certified } = lp;
    this.lp = { z: lp.z, x: lp.x };
    this.rootBound = certified.bound;
    control.onPhase?.("plan");
    const isGoodEnough = (cost: number): boolean => cost <= (limit ?? this.pruner.sharpen(certified.bound));
    const cover = this.arrangement.facilitiesIn(this.context.cover);
    this.plan = yield* planForLp(problem, lp, { isGoodEnough, seed, cover }, control);
    keepRows(instance, lp);
    this.adopt(this.plan);
    const state = saved as TreeState | undefined;
    if (state !== undefined) this.restore(state);
    if (!this.isSatisfied() && !this.pruner.drops(certified.bound)) yield* this.plantTree(lp, state?.waiting);
  }

  private *plantTree(lp: LpBound, waiting: Subtree[] | undefined): Steps<void> {
    const { instance, settings, control, allocate } = this.context;
    const { problem } = this.arrangement;
    const { seed, gap = 0 } = settings;
    const rootGap = this.plan.cost - this.rootBound;
    // Ruling out needs each slack that is below the gap, of which the first certificate of places had only estimates.
    const looksAgain = instance.store.kind === "places" && control.stop === undefined;
    const certified = looksAgain ? yield* certify(problem, lp.z, control, rootGap, lp.room) : lp.certified;
    const ruledOut = ruleOut(problem, certified, this.pruner);
    this.frontier.add(waiting ?? [wholeTree(ruledOut, lp, this.rootBound)], this.pruner);
    this.showProgress();
    if (control.stop !== undefined) return;
    const { rows, areCut } = yield* sortRootRows(problem, ruledOut, { z: lp.z, gap: rootGap }, control, allocate);
    if (control.stop !== undefined) return;
    const columns = instance.store.kind === "matrix" ? undefined : columnsOf(rows, instance.facilities);
    const root = {
      problem,
      rows,
      columns,
      penalty: lp.penalty,
      rho: lp.rho,
      integral: hasIntegerCosts(instance),
      gap,
      limit: this.context.limit,
      seed,
    };
    this.root = allocate && columns ? relocate(root, allocate) : root;
    this.areRowsCut = areCut;
    this.candidates = positions(instance.facilities).filter((u) => !ruledOut[u]);
    control.onPhase?.("tree");
  }

  hasParts(): boolean {
    return this.root !== undefined && this.frontier.waiting.length > 0 && !this.isSatisfied();
  }

  private isSatisfied(): boolean {
    return this.plan.cost <= (this.context.limit ?? -Infinity);
  }

  nextPart(): Part {
    const root = this.root as Root;
    const part = this.isTimeToPolish() ? this.polishPart(root) : this.treePart(root);
    this.running.add(part);
    return part;
  }

  absorb(part: Part, report: Report): void {
    this.running.delete(part);
    if (part.kind === "polish") {
      if ((report as Plan).cost < this.plan.cost) this.lastUsefulPolish = this.polishes;
      this.adopt(report as Plan);
    } else {
      const { left, nodes, leastDropped, plan } = report as TreeReport;
      this.restore({ plan: plan ?? this.plan, nodes: this.nodes + nodes, leastDropped });
      this.frontier.add(left, this.pruner);
      // Small subtrees travel in bundles, so that a part is worth its message.
      this.subtreesPerPart =
        left.length === 0 ? Math.min(64, 2 * this.subtreesPerPart) : Math.ceil(this.subtreesPerPart / 2);
      this.longParts += +(left.length > 0);
      const { control, instance } = this.context;
      const isFull = this.frontier.bytes > FRONTIER_SHARE_OF_MEMORY * memoryOf(control);
      if (isFull && instance.store.kind !== "matrix") control.stop ??= "memory";
    }
    this.showProgress();
  }

  save(): TreeState {
    return {
      plan: this.plan,
      waiting: this.frontier.waiting,
      nodes: this.nodes,
      leastDropped: this.pruner.leastDropped,
    };
  }

  // biome-ignore lint/correctness/useYield: the other job's end does pause
  *finish(): Steps<Findings> {
    const { instance, settings, control } = this.context;
    const { arrangement, lp } = this;
    const plan = arrangement.planOut(this.plan);
    this.frontier.add([], this.pruner);
    const bound = this.treeBound();
    const floor = 4 * roundingFloor(instance.facilities + instance.clients, totalSize(lp.z) + Math.abs(plan.cost));
    const isExhausted = this.frontier.waiting.length === 0;
    const isOptimal = isExhausted && relativeGap(bound, plan.cost, floor) === 0;
    const isShort = this.areRowsCut && relativeGap(bound, plan.cost) > (settings.gap ?? 0);
    const stoppedBy = isExhausted ? (isShort ? "memory" : settings.gap ? "gap" : undefined) : control.stop;
    const { summary, lists, warning } = conclude(instance, { bound, plan, floor, stoppedBy, isOptimal });
    return {
      warning,
      summary: { ...summary, nodes: this.nodes },
      lists: { ...lists, z: arrangement.pricesOut(lp.z), x: arrangement.facilityValuesOut(lp.x) },
    };
  }

  /** Polishing gets one part in three while it helps, and ever fewer once it does not. */
  private isTimeToPolish(): boolean {
    const idle = Math.max(0, this.polishes - this.lastUsefulPolish - 8);
    return this.candidates.length > 0 && this.longParts > 2 * this.polishes + idle * idle;
  }

  private polishPart({ problem, rows, columns, seed }: Root): Part {
    const { candidates, plan } = this;
    const tolerated = TOLERATED_SHARE * (plan.cost - this.rootBound);
    const polish = {
      problem,
      rows,
      columns,
      candidates,
      open: plan.open,
      seed: seed + ++this.polishes,
      tolerated,
      work: POLISH_PART_WORK,
    };
    return { kind: "polish", polish };
  }

  private treePart(root: Root): Part {
    const count = Math.min(this.subtreesPerPart, Math.ceil(this.frontier.waiting.length / 4));
    const subtrees = this.frontier.take(count);
    return { kind: "tree", exploration: { root, subtrees, incumbent: this.plan.cost, work: TREE_PART_WORK } };
  }

  private adopt(plan: Plan): void {
    this.plan = cheaperPlan(this.plan, plan);
    this.pruner.learn(plan.cost);
    this.context.control.sharedCost?.lowerTo(plan.cost);
  }

  private restore({ plan, nodes, leastDropped }: Omit<TreeState, "waiting">): void {
    this.adopt(plan);
    this.nodes = nodes;
    this.pruner.drop(leastDropped);
  }

  /** The least bound of any part of the tree: dropped, waiting or being searched. */
  private treeBound(): number {
    let least = leastBound(this.frontier.waiting);
    for (const part of this.running)
      if (part.kind === "tree") least = Math.min(least, leastBound(part.exploration.subtrees));
    const bound = Math.min(this.pruner.sharpen(least), this.pruner.leastDropped, this.plan.cost);
    return Math.max(this.rootBound, bound);
  }

  private showProgress(): void {
    Object.assign(this.context.control.progress, {
      nodes: this.nodes,
      bound: this.treeBound(),
      upperBound: this.plan.cost < Infinity ? this.plan.cost : undefined,
    });
  }
}
