// The soft ascent and a plain depth-first tree, on arrays that serve one small problem after another.
// It gives up on what is not easy. The tree in `tree/` then begins afresh, with its better branching and its pauses.

import { scopeOf } from "../../../costs/scope.js";
import { allocateRows, capacityFor, SortedRows } from "../../../costs/sorted-rows.js";
import { arrayIn } from "../../../loops/arena.js";
import { NONE } from "../../../loops/portable.js";
import type { Rows } from "../../../loops/rows.js";
import { TIGHT_SHARE } from "../../../loops/trials.js";
import { hasIntegerCosts } from "../../../model/instance.js";
import type { WarmStart } from "../../../model/option-types.js";
import { CLOSED, FREE, OPEN } from "../../../model/selection.js";
import { unwatched } from "../../../runtime/control.js";
import { Random } from "../../../runtime/random.js";
import { areWhole, relativeGap, roundingFloor } from "../../../runtime/rounding.js";
import { runSteps } from "../../../runtime/steps.js";
import { scratch, scratchCopy } from "../../../runtime/workspace.js";
import { Pruner } from "../../../tree/pruning.js";
import { type Plan, planOf } from "../../plan.js";
import { isOptional, type Problem } from "../../problem.js";
import type { Certified } from "../certificate.js";
import { IndexAscent } from "../erlenkotter.js";
import { type LpStart, loadStart, meanHeadroom } from "../lp/lp.js";
import { makeFeasible, type Relaxation } from "../lp/relaxation.js";
import { SoftAscent } from "../lp/soft-ascent.js";
import type { SmallProblem } from "./small-problem.js";

/** Each step of the starting ascent triples a client's index. */
const START_STRIDE = 2;
/** From a warm start, few prices rise beyond this many times their first. */
const WARM_REACH = 1.6;
/** After so many sweeps it looks at the plan that x suggests, and at how the bound moves. */
const SWEEPS_PER_LOOK = 4;
const MOST_LOOKS = 8;
/** Sweep on only while this many more looks, at the present pace, would reach the plan. */
const PATIENCE = 3;
/** x has far to go in few sweeps, and after a branching in fewer still. Stiffer penalties than those of `lp` hasten it. */
const ROOT_STIFFENING = 1.5;
const NODE_STIFFENING = 4;
/** Within this gap, a feasible z that cannot rise mostly lands on the optimum. */
const LANDING_GAP = 1e-3;
/** An x within this of 0 or 1 is taken to be on its way there. */
const NEARLY_WHOLE = 0.2;
/** A root that leaves a wider gap has a large tree. */
const WIDEST_GAP = 0.02;
/** It gives up after so many nodes, or once they have held so many cells in all, which takes some milliseconds. */
const MOST_NODES = 40;
const MOST_NODE_CELLS = 4e6;

export interface SmallOutcome {
  /** Of the root. */
  z: Float64Array;
  x: Float64Array;
  certified: Certified;
  sweeps: number;
  /** Of the whole tree. */
  bound: number;
  plan: Plan;
  nodes: number;
}

export class SmallSearch {
  private readonly sorted: SortedRows;
  private readonly firstRows: Rows;
  private readonly relaxation: Relaxation;
  private readonly start: IndexAscent;
  private readonly ascent: SoftAscent;
  private readonly allFacilities: Int32Array;
  private readonly bestZ: Float64Array;
  private readonly tightZ: Float64Array;
  private readonly tightLoad: Float64Array;
  /** The plan that was tried last: its facilities as marks and as a list, and what they do for each client. */
  private readonly tried: Uint8Array;
  private readonly listed: Int32Array;
  private readonly assignment: Int32Array;
  private readonly payments: Float64Array;
  /** The same of the best plan, whose cost the pruner holds. Only the last of these is priced with care. */
  private readonly best: { open: Uint8Array; assignment: Int32Array; payments: Float64Array };
  /** The problem with the user's fixings alone, while the tree changes those of `problem`. */
  private readonly root: Problem;

  /** Each client's facilities by rising cost, and the digest of the matrix that they were sorted for. */
  private readonly known: { order: Int32Array; digest: string };
  /** Whether that order holds for the problems in hand. */
  private isOrderKnown = false;
  private pruner = new Pruner(false, 0, Infinity);
  private random = new Random(0);
  private sweeps = 0;
  private nodes = 0;

  constructor(private readonly problem: SmallProblem) {
    const { arena, instance, opening, ceiling } = problem;
    const { facilities, clients } = instance;
    // A row that grows moves to the end, so the rows take up to three times the matrix.
    this.firstRows = allocateRows(instance, 3 * capacityFor(instance, facilities), arena?.place);
    const sorted = new SortedRows(scopeOf(instance), this.firstRows, 0, arena);
    this.sorted = sorted;
    this.allFacilities = arrayIn(arena, Int32Array, facilities);
    this.relaxation = {
      rows: sorted.rows,
      arena,
      lengthen: (v): void => {
        sorted.lengthen(v, ceiling[v]);
        this.relaxation.rows = sorted.rows;
      },
      clients: arrayIn(arena, Int32Array, clients),
      facilities: this.allFacilities,
      opening,
      rule: undefined,
      ceiling,
      constant: 0,
    };
    this.start = new IndexAscent(problem, sorted, START_STRIDE);
    this.ascent = new SoftAscent(this.relaxation);
    [this.bestZ, this.tightZ, this.payments] = [0, 1, 2].map(() => arrayIn(arena, Float64Array, clients));
    this.tightLoad = arrayIn(arena, Float64Array, facilities);
    this.tried = new Uint8Array(facilities);
    this.best = {
      open: new Uint8Array(facilities),
      assignment: new Int32Array(clients),
      payments: new Float64Array(clients),
    };
    this.listed = arrayIn(arena, Int32Array, facilities);
    this.known = { order: arrayIn(arena, Int32Array, facilities * clients), digest: "" };
    this.root = { ...problem, fixing: new Uint8Array(facilities) };
    this.assignment = arrayIn(arena, Int32Array, clients);
  }

  /** A demand multiplies a whole row, so samples keep the order of the matrix in hand, if that has this digest. */
  keepOrder(digest: string | undefined): void {
    const { known, sorted } = this;
    const { facilities, clients } = this.problem.instance;
    this.isOrderKnown = digest !== undefined;
    if (digest === undefined || digest === known.digest) return;
    this.emptyRows();
    for (let v = 0; v < clients; v++) {
      sorted.extendTo(v, Infinity);
      const { first, end, facility } = sorted.rows;
      const row = this.problem.window.cells.subarray(v * facilities, (v + 1) * facilities);
      // Any forbidden pair ends a row.
      known.order.fill(row.indexOf(Infinity), v * facilities, (v + 1) * facilities);
      known.order.set(facility.subarray(first[v], end[v]), v * facilities);
    }
    known.digest = digest;
  }

  private emptyRows(): void {
    // Rows that outgrew their memory took more from the arena, after the last of our arrays.
    if (this.sorted.rows !== this.firstRows) this.problem.arena?.clear(this.assignment);
    this.sorted.restart(this.firstRows);
  }

  /**
   * The optimum of the problem as it is posed; or undefined if that is not easy to prove, or there is no plan.
   * Unless it `mayBranch`, z alone must prove it, and without rounding up.
   */
  run(seed: number, mayBranch: boolean, start?: WarmStart): SmallOutcome | undefined {
    const { problem, ascent } = this;
    const isIntegral = hasIntegerCosts(problem.instance);
    this.pruner = new Pruner(isIntegral && mayBranch, 0, Infinity);
    this.random = new Random(seed);
    this.sweeps = 0;
    this.nodes = 1;
    this.root.fixing.set(problem.fixing);
    if (!this.enterNode()) return undefined;
    if (this.relaxation.facilities.length === 0) return this.onlyPlan();
    this.startAscent(start);
    this.ascend();
    if (!mayBranch) this.tighten(isIntegral);
    const certified = problem.certify(this.bestZ, mayBranch && start !== undefined);
    const { bound } = certified;
    if (mayBranch && !this.pruner.wouldDrop(bound)) this.dropFromSupport();
    if (this.pruner.incumbent === Infinity) return undefined;
    const isClosed = this.pruner.drops(bound);
    if (!isClosed && (!mayBranch || relativeGap(bound, this.pruner.incumbent) > WIDEST_GAP)) return undefined;
    const { sweeps } = this;
    const z = scratchCopy(this.bestZ);
    const fractional = isClosed ? undefined : this.fractionalX();
    if (!isClosed) ascent.scalePenalties(NODE_STIFFENING);
    if (!isClosed && !this.branch(certified)) return undefined;
    const { nodes, pruner } = this;
    const plan = this.bestPlan();
    const x = fractional ?? this.wholeX(plan);
    return { z, x, certified, sweeps, plan, nodes, bound: Math.max(bound, Math.min(pruner.leastDropped, plan.cost)) };
  }

  /** With no choice left, what each client pays is its certificate. */
  private onlyPlan(): SmallOutcome {
    const { problem } = this;
    this.tried.fill(0);
    this.tryPlan(() => false);
    const [z, plan, certified] = [scratchCopy(problem.ceiling), this.bestPlan(), problem.certify(problem.ceiling)];
    return { z, x: this.wholeX(plan), certified, sweeps: 0, plan, nodes: 1, bound: certified.bound };
  }

  /** Takes up the fixings in `problem`. Returns whether they leave every client a facility. */
  private enterNode(): boolean {
    const { problem, relaxation, allFacilities } = this;
    problem.pose();
    let count = 0;
    for (let u = 0; u < allFacilities.length; u++) if (isOptional(problem, u)) allFacilities[count++] = u;
    if (count !== relaxation.facilities.length) relaxation.facilities = allFacilities.subarray(0, count);
    relaxation.constant = problem.constant;
    return problem.findCeilings();
  }

  private startAscent(start: WarmStart | undefined): void {
    const { problem, sorted, relaxation, ascent } = this;
    const { clients } = relaxation;
    this.tried.fill(0);
    this.emptyRows();
    if (this.isOrderKnown && start?.z) {
      const limits = this.tightZ;
      for (let v = 0; v < limits.length; v++) limits[v] = Math.min(problem.ceiling[v], WARM_REACH * start.z[v]);
      sorted.used = problem.fillRows(this.known.order, limits, sorted.rows);
    } else sorted.begin(0, clients.length, problem.ceiling);
    const { first, cost, limit } = sorted.rows;
    for (let v = 0; v < clients.length; v++) {
      clients[v] = v;
      // The rows hold closed facilities too, which only makes the ascent start lower.
      problem.cheapest[v] = Math.min(cost[first[v]], limit[v]);
    }
    ascent.x.fill(0);
    if (start === undefined) {
      runSteps(this.start.run(clients, unwatched()));
      ascent.z.set(this.start.z);
    }
    relaxation.rows = sorted.rows;
    if (start !== undefined) loadStart(problem, ascent, start as LpStart);
    ascent.refresh();
    ascent.choosePenalties(meanHeadroom(problem, ascent.load));
    ascent.scalePenalties(ROOT_STIFFENING);
    const { load } = ascent;
    if (start === undefined) this.tryPlan((u) => load[u] >= (1 - TIGHT_SHARE) * problem.opening[u]);
  }

  /** Sweeps until the node can be dropped, or its bound is too slow to get there. Leaves the best prices in `bestZ`. */
  private ascend(): void {
    const { ascent, bestZ, pruner, tightZ } = this;
    const { z, x } = ascent;
    let best = -Infinity;
    const offer = (prices: Float64Array, value: number): void => {
      if (value <= best) return;
      best = value;
      bestZ.set(prices);
    };
    offer(z, ascent.refresh());
    for (let looks = 0; looks < MOST_LOOKS && !pruner.wouldDrop(best); looks++) {
      const before = best;
      this.random.shuffle(this.relaxation.clients);
      for (let i = 0; i < SWEEPS_PER_LOOK && !pruner.wouldDrop(best); i++, this.sweeps++) {
        ascent.wake();
        offer(z, ascent.sweep());
      }
      if (pruner.wouldDrop(best)) return;
      this.tryPlan((u) => x[u] > 0.5);
      if (pruner.wouldDrop(best)) return;
      if (relativeGap(best, pruner.incumbent) < LANDING_GAP) {
        tightZ.set(z);
        offer(tightZ, this.problem.constant + makeFeasible(this.relaxation, tightZ, this.tightLoad));
      }
      if (looks > 0 && best + PATIENCE * (best - before) < pruner.cutoff && !this.isNearlyWhole()) return;
    }
  }

  private isNearlyWhole(): boolean {
    const { x } = this.ascent;
    return this.relaxation.facilities.every((u) => x[u] < NEARLY_WHOLE || x[u] > 1 - NEARLY_WHOLE);
  }

  /** `lp` ends on a feasible z. A whole optimum often has a whole one, whose bound is then exact to the last bit. */
  private tighten(isIntegral: boolean): void {
    const { bestZ, tightZ, problem } = this;
    makeFeasible(this.relaxation, bestZ, this.tightLoad);
    if (!isIntegral || areWhole(bestZ)) return;
    for (let v = 0; v < bestZ.length; v++) tightZ[v] = Math.min(problem.ceiling[v], Math.floor(bestZ[v] + 0.5));
    for (let v = 0; v < bestZ.length; v++) while (this.sorted.rows.limit[v] < tightZ[v]) this.relaxation.lengthen(v);
    const total = problem.constant + makeFeasible(this.relaxation, tightZ, this.tightLoad);
    if (total >= this.pruner.incumbent) bestZ.set(tightZ);
  }

  /** Keeps the plan that opens these of the facilities that are a choice, if it is the best so far. */
  private tryPlan(opens: (u: number) => boolean): void {
    const { problem, tried } = this;
    let isNew = false;
    for (let u = 0; u < tried.length; u++) {
      const mark = +(isOptional(problem, u) ? opens(u) : problem.opening[u] === 0);
      isNew ||= tried[u] !== mark;
      tried[u] = mark;
    }
    if (!isNew) return;
    this.priceTried();
    if (this.openForLoners()) this.priceTried();
  }

  /**
   * A client that pays more than its ceiling had better open a facility by itself, of which x shows nothing.
   * Adds those to the plan that was priced last, and returns whether there were any.
   */
  private openForLoners(): boolean {
    const { payments, tried } = this;
    const { ceiling, opening, window } = this.problem;
    const { cells } = window;
    const width = opening.length;
    let hasOpened = false;
    for (let v = 0; v < payments.length; v++) {
      if (payments[v] <= ceiling[v]) continue;
      const u = opening.findIndex((cost, at) => cells[v * width + at] + cost <= ceiling[v]);
      for (let w = v; w < payments.length; w++) payments[w] = Math.min(payments[w], cells[w * width + u]);
      tried[u] = 1;
      hasOpened = true;
    }
    return hasOpened;
  }

  /** Returns its cost. */
  private priceTried(): number {
    const { problem, tried, listed, payments, assignment, pruner, best } = this;
    let cost = problem.constant;
    let length = 0;
    for (let u = 0; u < tried.length; u++) {
      if (tried[u] === 0) continue;
      cost += problem.opening[u];
      listed[length++] = u;
    }
    cost += problem.serve(listed, length, payments, assignment);
    if (!(cost < pruner.incumbent)) return cost;
    best.open.set(tried);
    best.assignment.set(assignment);
    best.payments.set(payments);
    pruner.learn(cost);
    return cost;
  }

  private bestPlan(): Plan {
    const { open, assignment, payments } = this.best;
    const candidates: number[] = [];
    for (let u = 0; u < open.length; u++) if (open[u] === 1) candidates.push(u);
    return planOf(this.root, scratchCopy(assignment), payments, candidates);
  }

  /** Where x is fractional, rounding it gives a poor plan. This opens all that x uses, and closes what does not pay. */
  private dropFromSupport(): void {
    const { x } = this.ascent;
    const { tried } = this;
    this.tryPlan((u) => x[u] > 0);
    let least = this.priceTried();
    const doubtful = this.relaxation.facilities.filter((u) => x[u] > 0 && x[u] < 1 - NEARLY_WHOLE);
    for (const u of doubtful.sort((a, b) => x[a] - x[b])) {
      tried[u] = 0;
      const cost = this.priceTried();
      if (cost < least) least = cost;
      else tried[u] = 1;
    }
  }

  /** Where a plan meets the root's bound, it is the relaxation's x too. */
  private wholeX({ open }: Plan): Float64Array {
    const x = scratch(Float64Array, this.tried.length);
    for (const u of open) x[u] = 1;
    return x;
  }

  private fractionalX(): Float64Array {
    const { problem, ascent } = this;
    const x = scratch(Float64Array, ascent.x.length);
    for (let u = 0; u < x.length; u++)
      x[u] = isOptional(problem, u) ? Math.min(1, ascent.x[u]) : +(problem.opening[u] === 0);
    return x;
  }

  /** Closes the facilities that are too dear for a node with this certificate, and chooses one of the rest, or NONE. */
  private fixAndChoose({ bound, slack }: Certified): number {
    const { problem, ascent, pruner } = this;
    const { facilities } = this.relaxation;
    let chosen = NONE;
    let greatestStake = -1;
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      // Opening a facility adds at least its slack.
      const lift = slack[u] - roundingFloor(this.bestZ.length, problem.opening[u] + Math.abs(bound));
      if (lift > 0 && pruner.drops(bound + lift)) problem.fixing[u] = CLOSED;
      const stake = Math.min(ascent.x[u], Math.abs(1 - ascent.x[u])) * problem.opening[u];
      if (problem.fixing[u] !== FREE || stake <= greatestStake) continue;
      chosen = u;
      greatestStake = stake;
    }
    return chosen;
  }

  /** Searches below a node that was just certified. Returns false once there are too many nodes. */
  private branch(parent: Certified): boolean {
    const { problem, ascent, pruner } = this;
    const chosen = this.fixAndChoose(parent);
    const fixing = scratchCopy(problem.fixing);
    const z = scratchCopy(ascent.z);
    const x = scratchCopy(ascent.x);
    // With no choice left, the one child is the plan of these fixings.
    for (let child = 0; child < (chosen === NONE ? 1 : 2); child++) {
      if (++this.nodes > Math.min(MOST_NODES, MOST_NODE_CELLS / problem.instance.store.size)) return false;
      problem.fixing.set(fixing);
      if (chosen !== NONE) problem.fixing[chosen] = x[chosen] > 0.5 === (child === 0) ? OPEN : CLOSED;
      if (!this.enterNode()) continue;
      for (let v = 0; v < z.length; v++) ascent.z[v] = Math.min(z[v], problem.ceiling[v]);
      ascent.x.set(x);
      if (this.relaxation.facilities.length === 0) this.tryPlan(() => false);
      this.ascend();
      const certified = problem.certify(this.bestZ, true);
      if (!pruner.drops(certified.bound) && !this.branch(certified)) return false;
    }
    return true;
  }
}
