import { certify } from "../bounds/certificate.js";
import type { LpOutcome } from "../bounds/lp/lp.js";
import { boundByLp, checkWarmStart, keepRows } from "../bounds/lp/start.js";
import { hasIntegerCosts } from "../model/instance.js";
import { positions } from "../model/memory.js";
import { relativeGap, roundingFloor, totalSize } from "../model/rounding.js";
import type { Steps } from "../model/steps.js";
import { planFromFractional } from "../solve/find-plan.js";
import { Frontier, leastBound } from "../solve/frontier.js";
import { LocalSearch } from "../solve/local-search.js";
import { cheaperPlan, type Plan } from "../solve/plan.js";
import { Pruner } from "../solve/pruning.js";
import { type Root, ruleOut, type Subtree, sortRootRows, wholeTree } from "../solve/root.js";
import type { TreeReport } from "../solve/tree.js";
import { conclude } from "./findings.js";
import type { Findings, Job, JobContext, Part, Report } from "./job.js";

const ROOT_TOLERANCE = 1e-9;
const ROOT_SWEEPS = 60;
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
  private readonly frontier: Frontier;
  private readonly pruner: Pruner;
  private readonly running = new Set<Part>();
  private root: Root | undefined;
  private candidates: Int32Array = new Int32Array(0);
  private lp!: LpOutcome;
  private rootBound = -Infinity;
  private plan!: Plan;
  private nodes = 1;
  private subtreesPerPart = 1;
  /** Tree parts that used all their work, polish parts, and the last of those that helped. */
  private longParts = 0;
  private polishes = 0;
  private lastUsefulPolish = 0;

  constructor(context: JobContext) {
    const { instance, settings } = context;
    this.context = context;
    this.frontier = new Frontier(instance.facilities, instance.clients);
    this.pruner = new Pruner(hasIntegerCosts(instance), settings.gap ?? 0, Infinity);
  }

  *begin(saved?: unknown): Steps<void> {
    const { instance, problem, settings, start, control, allocate } = this.context;
    const { seed, gap = 0 } = settings;
    const from = start && checkWarmStart(instance, start);
    const { sorted, ...lp } = yield* boundByLp(
      problem,
      from,
      { tolerance: ROOT_TOLERANCE, maxSweeps: ROOT_SWEEPS, seed },
      control,
    );
    const certified = certify(problem, lp.z);
    this.lp = lp;
    this.rootBound = certified.bound;
    control.onPhase?.("plan");
    const isBest = ({ cost }: Plan): boolean => cost <= this.pruner.sharpen(certified.bound);
    this.plan = yield* planFromFractional(new LocalSearch(problem, sorted), lp, isBest, seed, control);
    keepRows(instance, sorted);
    this.adopt(this.plan);
    const state = saved as TreeState | undefined;
    if (state !== undefined) this.restore(state);
    if (this.pruner.drops(certified.bound)) return;

    const ruledOut = ruleOut(problem, certified, this.pruner);
    this.frontier.add(state?.waiting ?? [wholeTree(ruledOut, lp, certified.bound)], this.pruner);
    this.showProgress();
    if (control.stop !== undefined) return;
    const rows = yield* sortRootRows(problem, ruledOut, control, allocate);
    if (control.stop !== undefined) return;
    this.root = { problem, rows, penalty: lp.penalty, rho: lp.rho, integral: hasIntegerCosts(instance), gap, seed };
    this.candidates = positions(instance.facilities).filter((u) => !ruledOut[u]);
    control.onPhase?.("tree");
  }

  hasParts(): boolean {
    return this.root !== undefined && this.frontier.waiting.length > 0;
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
    const { plan, lp } = this;
    this.frontier.add([], this.pruner);
    const bound = this.treeBound();
    const floor = 4 * roundingFloor(instance.facilities + instance.clients, totalSize(lp.z) + Math.abs(plan.cost));
    const isExhausted = this.frontier.waiting.length === 0;
    const isOptimal = isExhausted && relativeGap(bound, plan.cost, floor) === 0;
    const stoppedBy = isExhausted ? (settings.gap ? "gap" : undefined) : control.stop;
    const { summary, lists } = conclude(instance, { bound, plan, floor, stoppedBy, isOptimal });
    return { summary: { ...summary, nodes: this.nodes }, lists: { ...lists, z: lp.z, x: lp.x } };
  }

  /** Polishing gets one part in three while it helps, and ever fewer once it does not. */
  private isTimeToPolish(): boolean {
    const idle = Math.max(0, this.polishes - this.lastUsefulPolish - 8);
    return this.candidates.length > 0 && this.longParts > 2 * this.polishes + idle * idle;
  }

  private polishPart({ problem, rows, seed }: Root): Part {
    const { candidates, plan } = this;
    const tolerated = TOLERATED_SHARE * (plan.cost - this.rootBound);
    const polish = {
      problem,
      rows,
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
      upperBound: this.plan.cost,
    });
  }
}
