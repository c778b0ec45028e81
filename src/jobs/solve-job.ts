import { Arrangement } from "../bounds/arrangement.js";
import { certify } from "../bounds/certificate.js";
import { boundByLp, checkWarmStart, keepRows } from "../bounds/lp/start.js";
import { isOptional } from "../bounds/problem.js";
import { columnsOf } from "../costs/columns.js";
import { hasIntegerCosts } from "../model/instance.js";
import { positionsWhere, relocate, toList } from "../model/memory.js";
import { relativeGap, roundingFloor, totalSize } from "../model/rounding.js";
import { memoryOf, type Steps } from "../model/steps.js";
import { planForLp } from "../solve/find-plan.js";
import { Frontier } from "../solve/frontier.js";
import { cheaperPlan, type Plan, pricePlan } from "../solve/plan.js";
import { type ProofFrame, ProofLines } from "../solve/proof-lines.js";
import { Pruner } from "../solve/pruning.js";
import {
  needsThoroughTree,
  nodePenalties,
  type Root,
  type RootState,
  ruleOut,
  sortRootRows,
  wholeTree,
} from "../solve/root.js";
import { leastBound, type Packed } from "../solve/subtree.js";
import { IDS_PER_PART, type TreeReport } from "../solve/tree.js";
import { conclude } from "./findings.js";
import type { Findings, Job, JobContext, Part, Report } from "./job.js";
import type { TreeState } from "./tree-state.js";
import { checkShape } from "./tree-state.js";

const ROOT_TOLERANCE = 1e-9;
const LIMITED_TOLERANCE = 1e-2;
const ROOT_SWEEPS = 60;
/** A working set takes some rounds to find its facilities, and those that the root cannot rule out make long rows. */
const THOROUGH_ROOT_SWEEPS = 1000;
/** Room for the subtrees that wait. Only a run that may be cut short gains from many. */
const FRONTIER_BYTES = 8_000_000;
const TIMED_FRONTIER_BYTES = 250_000_000;
const FRONTIER_SHARE_OF_MEMORY = 0.25;
/** Under a time limit, a part leaves what is stronger than the weakest subtree by this share of the gap. */
const HORIZON_SHARE = 0.03;
/** About a twentieth of a second each. */
const TREE_PART_WORK = 1_500_000;
const POLISH_PART_WORK = 4_000_000;
/** Polishing may take this share of the work that the whole tree is likely to need. */
const POLISH_SHARE_OF_TREE = 0.02;
const MOST_SUBTREES_PER_PART = 256;
/** The share of the root's gap by which polishing may step back. */
const TOLERATED_SHARE = 0.05;
/** A price in a proof may be rounded by this share of a client's part of the root's gap. */
const ROUNDED_SHARE = 0.02;
/** Ids for a share of the tree that another machine searches, part by part. */
const IDS_PER_LOAN = 4000 * IDS_PER_PART;

/** Branch-and-bound. Its parts are subtrees and, once the tree proves large, time slices of polishing the plan. */
export class SolveJob implements Job {
  readonly partsShare = 1;
  state!: RootState;
  private readonly context: JobContext;
  private readonly arrangement: Arrangement;
  private readonly frontier: Frontier;
  private readonly pruner: Pruner;
  /** The subtrees that parts, or other machines, have in hand. */
  private readonly running = new Set<Packed[]>();
  private root: Root | undefined;
  /** Whether the root's bound ran to its end, and so is worth going on from. */
  private isPlanted = false;
  private candidates: Int32Array = new Int32Array(0);
  private gains: Float32Array = new Float32Array(0);
  private plan!: Plan;
  private areRowsCut = false;
  private nodes = 1;
  private nextId = 2;
  private subtreesPerPart = 1;
  /** The work of tree parts in whole parts, polish parts, and the last of those that helped. */
  private longParts = 0;
  private polishes = 0;
  private lastUsefulPolish = 0;

  constructor(context: JobContext) {
    const { instance, settings, control, limit } = context;
    const sheds = settings.timeLimit !== undefined;
    const bytes = Math.min(
      sheds ? TIMED_FRONTIER_BYTES : FRONTIER_BYTES,
      (FRONTIER_SHARE_OF_MEMORY / 2) * memoryOf(control),
    );
    this.context = context;
    this.arrangement = new Arrangement(context.problem);
    this.pruner = new Pruner(hasIntegerCosts(instance), settings.gap ?? 0, Infinity, limit);
    this.frontier = new Frontier({ bytes, sheds, facilities: instance.facilities }, this.pruner);
  }

  *begin(saved?: unknown): Steps<void> {
    const tree = saved as TreeState | undefined;
    if (tree === undefined) yield* this.boundRoot();
    else yield* this.restore(tree);
    this.showProgress();
    if (this.frontier.length > 0 && this.context.control.stop === undefined) yield* this.sortRows();
  }

  hasParts(): boolean {
    return this.root !== undefined && this.frontier.length > 0 && !this.isSatisfied();
  }

  nextPart(): Part {
    const root = this.root as Root;
    return this.isTimeToPolish() ? this.polishPart(root) : this.treePart(root);
  }

  absorb(part: Part, report: Report): void {
    if (part.kind !== "tree") {
      if ((report as Plan).cost < this.plan.cost) this.lastUsefulPolish = this.polishes;
      this.adopt(report as Plan);
      this.showProgress();
      return;
    }
    const { subtrees, gains } = part.exploration;
    const { work, plan } = report as TreeReport;
    this.longParts += Math.min(1, work / TREE_PART_WORK);
    // Small subtrees travel in bundles, so that a part is worth its message.
    const factor = work < TREE_PART_WORK ? 2 : 0.75;
    this.subtreesPerPart = Math.min(MOST_SUBTREES_PER_PART, Math.ceil(factor * subtrees.length));
    if (plan !== undefined) this.adopt(plan);
    this.merge(subtrees, gains, report as TreeReport);
  }

  /** Undefined until there is a tree. What is in hand elsewhere counts as waiting. */
  save(): TreeState | undefined {
    if (!this.isPlanted) return undefined;
    const waiting = this.frontier.list().concat(...this.running);
    const { nodes, nextId, pruner } = this;
    return { ...this.stateWith(waiting), nodes, nextId, leastDropped: pruner.leastDropped };
  }

  /** Some of the subtrees, as a tree of their own for another machine: one of `ways` equal shares, or less. */
  lend(ways: number, mostBytes: number): TreeState {
    const each = this.frontier.bytes / this.frontier.length;
    const waiting = this.frontier.take(Math.ceil(Math.min(this.frontier.length / ways, mostBytes / each)));
    this.running.add(waiting);
    this.nextId += IDS_PER_LOAN;
    return { ...this.stateWith(waiting), nodes: 0, nextId: this.nextId - IDS_PER_LOAN, leastDropped: Infinity };
  }

  *takeBack(lent: TreeState, returned: TreeState, proof: string | undefined): Steps<void> {
    if (returned.cost < this.plan.cost) this.adopt(yield* this.planOf(returned.open));
    this.polishes = Math.max(this.polishes, returned.polishes);
    this.merge(lent.waiting, lent.gains, { ...returned, left: returned.waiting, proof });
  }

  // biome-ignore lint/correctness/useYield: the other job's end does pause
  *finish(): Steps<Findings> {
    const { instance, settings, control } = this.context;
    const { arrangement } = this;
    const { z, x } = this.state;
    const plan = arrangement.planOut(this.plan);
    const bound = this.treeBound();
    const floor = 4 * roundingFloor(instance.facilities + instance.clients, totalSize(z) + Math.abs(plan.cost));
    const isExhausted = this.frontier.length + this.running.size === 0;
    const isOptimal = isExhausted && plan.cost < Infinity && relativeGap(bound, plan.cost, floor) === 0;
    const isShort = this.areRowsCut && relativeGap(bound, plan.cost) > (settings.gap ?? 0);
    const stoppedBy = isExhausted ? (isShort ? "memory" : settings.gap ? "gap" : undefined) : control.stop;
    const { summary, lists, warning } = conclude(instance, { bound, plan, floor, stoppedBy, isOptimal });
    return {
      warning,
      summary: { ...summary, nodes: this.nodes },
      lists: { ...lists, z: arrangement.pricesOut(z), x: arrangement.facilityValuesOut(x) },
    };
  }

  private *boundRoot(): Steps<void> {
    const { instance, settings, start, control, limit } = this.context;
    const { arrangement, pruner } = this;
    const { problem } = arrangement;
    const { seed } = settings;
    const isPlaces = instance.store.kind === "places";
    const from = arrangement.startIn(start && checkWarmStart(instance, start));
    const tolerance = limit === undefined ? ROOT_TOLERANCE : LIMITED_TOLERANCE;
    const maxSweeps = needsThoroughTree(problem) ? THOROUGH_ROOT_SWEEPS : ROOT_SWEEPS;
    const lp = yield* boundByLp(problem, from, { tolerance, maxSweeps, seed }, control);
    const { z, x } = lp;
    const { bound } = lp.certified;
    control.onPhase?.("plan");
    const isGoodEnough = (cost: number): boolean => cost <= (limit ?? pruner.sharpen(bound));
    const cover = arrangement.facilitiesIn(this.context.cover);
    this.adopt(yield* planForLp(problem, lp, { isGoodEnough, seed, cover }, control));
    keepRows(instance, lp);

    const gap = Math.min(this.plan.cost, limit ?? Infinity) - bound;
    const needsTree = !this.isSatisfied() && !pruner.drops(bound);
    // Ruling out needs each slack that is below the gap, of which the first certificate of places had only estimates.
    const looksAgain = needsTree && isPlaces && control.stop === undefined;
    const certified = looksAgain ? yield* certify(problem, z, control, gap, lp.room) : lp.certified;
    const ruledOut = needsTree ? ruleOut(problem, certified, pruner) : new Uint8Array(x.length);
    this.state = { z, x, bound, gap, ruledOut, ...nodePenalties(problem, lp) };
    this.gains = new Float32Array(needsTree ? 2 * x.length : 0);
    if (needsTree) this.frontier.add([wholeTree(this.state, 1)]);
    if (control.proof !== undefined) control.proof(this.rootLine(needsTree));
    this.isPlanted = control.stop === undefined;
  }

  private rootLine(needsTree: boolean): string {
    const { problem } = this.arrangement;
    const { z, x, ruledOut } = this.state;
    const lines = new ProofLines(this.proofFrame());
    const closed = toList(positionsWhere(x.length, (u) => ruledOut[u] === 1 && isOptional(problem, u)));
    lines.write(0, z, undefined, needsTree ? { open: [], closed, children: [1] } : undefined);
    return lines.text;
  }

  private *restore(tree: TreeState): Steps<void> {
    checkShape(tree, this.arrangement.problem.instance);
    this.state = tree.root;
    this.gains = tree.gains;
    this.nodes = tree.nodes;
    this.nextId = tree.nextId;
    this.polishes = tree.polishes;
    this.lastUsefulPolish = tree.lastUsefulPolish;
    this.longParts = this.partsBeforePolish();
    this.pruner.drop(tree.leastDropped);
    this.adopt(yield* this.planOf(tree.open));
    this.frontier.add(tree.waiting, false);
    this.isPlanted = true;
  }

  private planOf(open: readonly number[]): Steps<Plan> {
    const chosen = new Uint8Array(this.context.instance.facilities);
    for (const u of open) chosen[u] = 1;
    return pricePlan(this.arrangement.problem, chosen, this.context.control);
  }

  private stateWith(waiting: Packed[]): Omit<TreeState, "nodes" | "nextId" | "leastDropped"> {
    const { state: root, plan, gains, polishes, lastUsefulPolish } = this;
    return { root, open: plan.open, cost: plan.cost, waiting, gains, polishes, lastUsefulPolish };
  }

  private *sortRows(): Steps<void> {
    const { instance, settings, control, allocate, limit } = this.context;
    const { state } = this;
    const { problem } = this.arrangement;
    const { rows, areCut } = yield* sortRootRows(problem, state, control, allocate);
    if (control.stop !== undefined) return;
    const columns = instance.store.kind === "matrix" ? undefined : columnsOf(rows, instance.facilities);
    const { seed, gap = 0 } = settings;
    const proof = control.proof && this.proofFrame();
    const root = {
      problem,
      rows,
      columns,
      state,
      isThorough: needsThoroughTree(problem),
      integral: hasIntegerCosts(instance),
      gap,
      limit,
      seed,
      proof,
    };
    this.root = allocate && columns ? relocate(root, allocate) : root;
    this.areRowsCut = areCut;
    this.candidates = positionsWhere(instance.facilities, (u) => !state.ruledOut[u]);
    control.onPhase?.("tree");
  }

  private proofFrame(): ProofFrame {
    const { instance, lift } = this.context;
    const { clients: clientAt, facilities: facilityAt } = this.arrangement.moved ?? {};
    const digits = Math.ceil(-Math.log10((ROUNDED_SHARE * this.state.gap) / instance.clients)) || 0;
    const resolution = Number(`1e${Math.min(300, Math.max(0, digits))}`);
    return { clients: instance.clients, clientAt, facilityAt, resolution, lift };
  }

  private isSatisfied(): boolean {
    return this.plan.cost <= (this.context.limit ?? -Infinity);
  }

  /** Polishing gets one part in three while it helps, and ever fewer once it does not. */
  private partsBeforePolish(): number {
    const idle = Math.max(0, this.polishes - this.lastUsefulPolish - 6);
    return 2 * this.polishes + idle * idle;
  }

  private isTimeToPolish(): boolean {
    const { candidates, longParts, polishes } = this;
    const isWorthIt = (polishes + 1) * this.shareDone() <= POLISH_SHARE_OF_TREE * longParts;
    return candidates.length > 0 && longParts >= 1 + this.partsBeforePolish() && isWorthIt;
  }

  private shareDone(): number {
    const left = [...this.running].flat().reduce((sum, { share }) => sum + share, this.frontier.share);
    return Math.min(1, Math.max(0, 1 - left));
  }

  private polishPart({ problem, rows, columns, seed }: Root): Part {
    const { candidates, plan } = this;
    const tolerated = TOLERATED_SHARE * (plan.cost - this.state.bound);
    const own = {
      candidates,
      open: plan.open,
      seed: seed + ++this.polishes + this.nextId,
      tolerated,
      work: POLISH_PART_WORK,
    };
    return { kind: "polish", polish: { problem, rows, columns, ...own } };
  }

  private treePart(root: Root): Part {
    const { frontier, gains, plan } = this;
    const isTimed = this.context.settings.timeLimit !== undefined && !frontier.isFull;
    const horizon = isTimed ? frontier.least + HORIZON_SHARE * (plan.cost - this.state.bound) : Infinity;
    const subtrees = frontier.take(Math.min(this.subtreesPerPart, Math.ceil(frontier.length / 4)));
    const firstId = this.nextId;
    this.nextId += IDS_PER_PART;
    this.running.add(subtrees);
    return {
      kind: "tree",
      exploration: { root, subtrees, incumbent: plan.cost, work: TREE_PART_WORK, horizon, firstId, gains },
    };
  }

  private merge(subtrees: Packed[], sentGains: Float32Array, report: Omit<TreeReport, "work" | "plan">): void {
    const { control, instance } = this.context;
    if (report.proof) control.proof?.(report.proof);
    this.running.delete(subtrees);
    this.nodes += report.nodes;
    this.gains = this.gains.map((gain, i) => (report.gains[i] === sentGains[i] ? gain : report.gains[i]));
    this.pruner.drop(report.leastDropped);
    this.frontier.add(report.left);
    const isFull = this.frontier.bytes > FRONTIER_SHARE_OF_MEMORY * memoryOf(control);
    if (isFull && instance.store.kind !== "matrix") control.stop ??= "memory";
    this.showProgress();
  }

  private adopt(plan: Plan): void {
    this.plan = cheaperPlan(this.plan ?? plan, plan);
    if (plan.cost >= this.pruner.incumbent) return;
    this.pruner.learn(plan.cost);
    this.frontier.review();
    this.context.control.sharedCost?.lowerTo(plan.cost);
  }

  /** The least bound of any part of the tree: dropped, waiting or being searched. */
  private treeBound(): number {
    const least = Math.min(this.frontier.least, ...[...this.running].map(leastBound));
    const bound = Math.min(this.pruner.sharpen(least), this.pruner.leastDropped, this.plan.cost);
    return Math.max(this.state.bound, bound);
  }

  private showProgress(): void {
    Object.assign(this.context.control.progress, {
      nodes: this.nodes,
      bound: this.treeBound(),
      upperBound: this.plan.cost < Infinity ? this.plan.cost : undefined,
      treeDone: this.shareDone(),
    });
  }
}
