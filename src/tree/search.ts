import { badInput } from "../model/errors.js";
import { proofVersionFor } from "../model/result.js";
import { CLOSED, FREE } from "../model/selection.js";
import { type Control, memoryOf, type Part } from "../runtime/control.js";
import { positionsWhere, toList } from "../runtime/memory.js";
import type { Parts } from "../runtime/scheduler.js";
import type { Steps } from "../runtime/steps.js";
import { Turns } from "../runtime/turns.js";
import type { PreparedProblem, TreePlan, TreeProblem, TreeReport } from "./contract.js";
import { IDS_PER_PART } from "./explore.js";
import { Frontier } from "./frontier.js";
import { type ProofFrame, ProofLines } from "./proof-lines.js";
import { Pruner } from "./pruning.js";
import { hasShape, type RootState, type TreeState, type TreeTerms } from "./state.js";
import { leastBound, type Packed, pack } from "./subtree.js";

/** Room for the subtrees that wait. Only a run that may be cut short gains from many. */
const FRONTIER_BYTES = 8_000_000;
const TIMED_FRONTIER_BYTES = 250_000_000;
/** The rest is for the instance and its rows. */
const FRONTIER_SHARE_OF_MEMORY = 0.25;
/** Under a time limit, a part leaves what is stronger than the weakest subtree by this share of the gap. */
const HORIZON_SHARE = 0.03;
/** About a twentieth of a second: long enough to repay its messages, short enough to spread a better plan. */
const TREE_PART_WORK = 1_500_000;
/** Polishing may take this share of the work that the whole tree is likely to need. */
const POLISH_SHARE_OF_TREE = 0.02;
/** A larger bundle saves messages, and keeps work from idle threads. */
const MOST_SUBTREES_PER_PART = 256;
/** The share of the root's gap by which polishing may step back. */
const TOLERATED_SHARE = 0.05;
/** A price in a proof may be rounded by this share of a client's part of the root's gap. */
const ROUNDED_SHARE = 0.06;
/** Where that would cost a node its pruning, these shares of it are tried. */
const FINER_STEPS = [1, 1 / 8, 1 / 256];
/** Ids for a share of the tree that another machine searches, part by part. */
const IDS_PER_LOAN = 4000 * IDS_PER_PART;

export interface TreeOptions extends Pick<TreeTerms, "gap" | "seed"> {
  /** Only a plan of at most this cost is wanted, and any such will do. */
  limit?: number;
  /** Only a plan of at most this cost is wanted, and the best such. */
  cutoff?: number;
  nodeLimit?: number;
  /** The facilities of a plan to begin with. */
  startPlan?: number[];
  /** Whether it may be cut short, so that the weakest bound matters more than finishing. */
  isTimed: boolean;
}

/** What another machine made of the subtrees that it was lent. */
export interface ReturnedTree {
  state: TreeState;
  proof: string | undefined;
}

/** Branch-and-bound. Its parts are subtrees and, once the tree proves large, time slices of polishing the plan. */
export class TreeSearch<Plan extends TreePlan> implements Parts {
  root!: RootState;
  plan!: Plan;
  nodes = 1;
  prepared: PreparedProblem<Plan> | undefined;
  /** Whether the root's bound needs more than its z. */
  hasCuts = false;
  private readonly frontier: Frontier;
  private readonly pruner: Pruner;
  /** No plan that costs more is wanted. */
  private readonly limit: number;
  /** The subtrees that parts, or other machines, have in hand. */
  private readonly running = new Set<Packed[]>();
  /** Whether the root's bound ran to its end, and so is worth going on from. */
  private isPlanted = false;
  private hasChoices = false;
  private pseudoCosts: Float32Array = new Float32Array(0);
  private nextId = 2;
  private subtreesPerPart = 1;
  private promisedNodes = 0;
  /** The work of tree parts in whole parts, polish parts, and the last of those that helped. */
  private longParts = 0;
  private polishes = 0;
  private lastUsefulPolish = 0;
  /** Under a time limit, they may give the plan more than its usual share. */
  private turns: Turns | undefined;

  constructor(
    private readonly problem: TreeProblem<Plan>,
    private readonly options: TreeOptions,
    private readonly control: Control,
  ) {
    const room = options.isTimed ? TIMED_FRONTIER_BYTES : FRONTIER_BYTES;
    const bytes = Math.min(room, (FRONTIER_SHARE_OF_MEMORY / 2) * memoryOf(control));
    this.limit = Math.min(options.limit ?? Infinity, options.cutoff ?? Infinity, problem.noPlanAbove ?? Infinity);
    this.pruner = new Pruner(problem.isIntegral, options.gap, Infinity, this.limit);
    this.frontier = new Frontier({ bytes, sheds: options.isTimed, facilities: problem.facilities }, this.pruner);
  }

  get isExhausted(): boolean {
    return this.frontier.length + this.running.size === 0;
  }

  /** Under a limit on them: the nodes that are neither searched nor promised to a part. */
  get nodesLeft(): number {
    return (this.options.nodeLimit ?? Infinity) - this.nodes - this.promisedNodes;
  }

  *begin(saved?: TreeState): Steps<void> {
    yield* saved ? this.restore(saved) : this.boundRoot();
    this.showProgress();
    if (this.frontier.length === 0 || this.nodesLeft <= 0 || this.control.stop !== undefined) return;
    this.prepared = yield* this.problem.prepare(this.terms());
    this.hasChoices = this.root.ruledOut.includes(0);
    if (this.options.isTimed) this.turns = new Turns(this.control.progress);
  }

  hasParts(): boolean {
    return this.prepared !== undefined && this.frontier.length > 0 && !this.isSatisfied() && this.nodesLeft > 0;
  }

  nextPart(): Part {
    const prepared = this.prepared as PreparedProblem<Plan>;
    const isPlansTurn = !prepared.explorePart || this.isTimeToPolish();
    const part = isPlansTurn ? this.polishPart(prepared) : this.explorePart(prepared as Required<typeof prepared>);
    return this.turns?.timed(isPlansTurn ? "plan" : "bound", part) ?? part;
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

  *takeBack(lent: TreeState, { state: returned, proof }: ReturnedTree): Steps<void> {
    if (returned.cost < this.plan.cost) this.adopt(yield* this.problem.planOf(returned));
    this.polishes = Math.max(this.polishes, returned.polishes);
    this.merge(lent.waiting, lent.pseudoCosts, { ...returned, left: returned.waiting, proof });
  }

  private *boundRoot(): Steps<void> {
    const { pruner, control } = this;
    const { limit, startPlan } = this.options;
    const found = yield* this.problem.boundRoot((cost, bound) => cost <= (limit ?? pruner.sharpen(bound)));
    const { z, x, bound, cuts, limitPrices } = found;
    const tuning = limitPrices ? { ...found.tuning, limitPrices } : found.tuning;
    this.hasCuts = cuts !== undefined;
    this.adopt(found.plan);
    if (startPlan) this.adopt(yield* this.problem.planOf({ open: startPlan }));
    const gap = Math.min(this.plan.cost, this.limit) - bound;
    const needsTree = !this.isSatisfied() && !pruner.drops(bound);
    const ifOpen = needsTree ? yield* found.boundsIfOpen(gap) : undefined;
    const ruledOut = ifOpen ? Uint8Array.from(ifOpen, (lifted) => +pruner.drops(lifted)) : new Uint8Array(x.length);
    this.root = {
      z,
      x,
      bound,
      gap,
      ruledOut,
      tuning,
      proofVersion: proofVersionFor(this.problem.proofOrder.clients, limitPrices !== undefined),
    };
    this.pseudoCosts = new Float32Array(needsTree ? 2 * x.length : 0);
    const state = ruledOut.map((isOut) => (isOut ? CLOSED : FREE));
    if (needsTree) this.frontier.add([pack({ id: 1, bound, share: 1, state, z, x }, this.root)]);
    this.isPlanted = control.stop === undefined;
    if (control.proof === undefined) return;
    const lines = new ProofLines(this.proofFrame());
    const closed = ifOpen && toList(positionsWhere(x.length, (u) => ruledOut[u] === 1 && ifOpen[u] < Infinity));
    lines.write(0, cuts ?? found, undefined, closed && { open: [], closed, children: [1] }, cuts);
    control.proof(lines.text);
  }

  private *restore(tree: TreeState): Steps<void> {
    if (!hasShape(tree, this.problem.facilities) || !this.problem.fits(tree.root))
      throw badInput("the saved tree does not have the shape of this instance");
    this.root = tree.root;
    this.pseudoCosts = tree.pseudoCosts;
    this.nodes = tree.nodes;
    this.nextId = tree.nextId;
    this.polishes = tree.polishes;
    this.lastUsefulPolish = tree.lastUsefulPolish;
    this.longParts = this.partsBeforePolish();
    this.pruner.drop(tree.leastDropped);
    this.adopt(yield* this.problem.planOf(tree));
    this.frontier.add(tree.waiting, false);
    this.isPlanted = true;
  }

  private stateWith(waiting: Packed[]): Omit<TreeState, "nodes" | "nextId" | "leastDropped"> {
    const { root, plan, pseudoCosts, polishes, lastUsefulPolish } = this;
    return {
      root,
      open: plan.open,
      chosen: plan.chosen,
      cost: plan.cost,
      waiting,
      pseudoCosts,
      polishes,
      lastUsefulPolish,
    };
  }

  private terms(): TreeTerms {
    const { gap, seed } = this.options;
    const proof = this.control.proof && this.proofFrame();
    return { root: this.root, isIntegral: this.problem.isIntegral, gap, limit: this.limit, seed, proof };
  }

  private proofFrame(): ProofFrame {
    const { proofOrder, isIntegral } = this.problem;
    const power = Math.floor(Math.log2((ROUNDED_SHARE * this.root.gap) / proofOrder.clients)) || 0;
    // Many prices stand at a cost, so whole costs must be on the step.
    const step = 2 ** Math.max(-900, Math.min(isIntegral ? 0 : 900, power));
    return { ...proofOrder, steps: FINER_STEPS.map((share) => share * step), mayPack: this.root.proofVersion > 1 };
  }

  private isSatisfied(): boolean {
    return this.plan.cost <= (this.options.limit ?? -Infinity);
  }

  /** Polishing gets one part in three while it helps, and ever fewer once it does not. */
  private partsBeforePolish(): number {
    const idle = Math.max(0, this.polishes - this.lastUsefulPolish - 6);
    return 2 * this.polishes + idle * idle;
  }

  private isTimeToPolish(): boolean {
    const { hasChoices, longParts, polishes } = this;
    const isWorthIt = (polishes + 1) * this.shareDone() <= POLISH_SHARE_OF_TREE * longParts;
    const isOwed = longParts >= 1 && this.turns?.isPlansTurn() === true;
    return isOwed || (hasChoices && longParts >= 1 + this.partsBeforePolish() && isWorthIt);
  }

  private shareDone(): number {
    const left = [...this.running].flat().reduce((sum, { share }) => sum + share, this.frontier.share);
    return Math.min(1, Math.max(0, 1 - left));
  }

  private polishPart(prepared: PreparedProblem<Plan>): Part {
    const tolerated = TOLERATED_SHARE * (this.plan.cost - this.root.bound);
    return prepared.polishPart(this.plan, this.options.seed + ++this.polishes + this.nextId, tolerated, (plan) => {
      if (plan.cost < this.plan.cost) this.lastUsefulPolish = this.polishes;
      this.adopt(plan);
      this.showProgress();
    });
  }

  private explorePart(prepared: Required<PreparedProblem<Plan>>): Part {
    const { frontier, pseudoCosts, plan } = this;
    const isTimed = this.options.isTimed && !frontier.isFull;
    const horizon = isTimed ? frontier.least + HORIZON_SHARE * (plan.cost - this.root.bound) : Infinity;
    const subtrees = frontier.take(Math.min(this.subtreesPerPart, Math.ceil(frontier.length / 4)));
    const firstId = this.nextId;
    this.nextId += IDS_PER_PART;
    this.running.add(subtrees);
    const terms = this.terms();
    const nodes = Math.min(IDS_PER_PART / 4, Math.ceil(this.nodesLeft / 2));
    this.promisedNodes += nodes;
    const exploration = {
      terms,
      subtrees,
      nodes,
      incumbent: plan.cost,
      work: TREE_PART_WORK,
      horizon,
      firstId,
      pseudoCosts,
    };
    return prepared.explorePart(exploration, (report) => {
      this.promisedNodes -= nodes;
      this.longParts += Math.min(1, report.work / TREE_PART_WORK);
      // Small subtrees travel in bundles, so that a part is worth its message.
      const factor = report.work < TREE_PART_WORK ? 2 : 0.75;
      this.subtreesPerPart = Math.min(MOST_SUBTREES_PER_PART, Math.ceil(factor * subtrees.length));
      if (report.plan !== undefined) this.adopt(report.plan);
      this.merge(subtrees, pseudoCosts, report);
    });
  }

  private merge(subtrees: Packed[], sentCosts: Float32Array, report: Omit<TreeReport<Plan>, "work" | "plan">): void {
    const { control } = this;
    if (report.proof) control.proof?.(report.proof);
    this.running.delete(subtrees);
    this.nodes += report.nodes;
    this.pseudoCosts = this.pseudoCosts.map((cost, i) =>
      report.pseudoCosts[i] === sentCosts[i] ? cost : report.pseudoCosts[i],
    );
    this.pruner.drop(report.leastDropped);
    this.frontier.add(report.left);
    const isFull = this.frontier.bytes > FRONTIER_SHARE_OF_MEMORY * memoryOf(control);
    if (isFull && this.problem.mayExhaustMemory) control.stop ??= "memory";
    this.showProgress();
  }

  private adopt(plan: Plan): void {
    if (!(this.plan?.cost <= plan.cost)) this.plan = plan;
    if (plan.cost >= this.pruner.incumbent) return;
    this.pruner.learn(plan.cost);
    this.frontier.review();
    this.control.sharedCost?.lowerTo(plan.cost);
  }

  /** The least bound of any part of the tree: dropped, waiting or being searched. */
  treeBound(): number {
    const least = Math.min(this.frontier.least, ...[...this.running].map(leastBound));
    const bound = Math.min(this.pruner.sharpen(least), this.pruner.leastDropped, this.plan.cost);
    return Math.max(this.root.bound, bound);
  }

  private showProgress(): void {
    Object.assign(this.control.progress, {
      nodes: this.nodes,
      bound: this.treeBound(),
      upperBound: this.plan.cost < Infinity ? this.plan.cost : undefined,
      treeDone: this.shareDone(),
    });
  }
}
