import type { RowSource } from "../../../costs/by-facility.js";
import { copyIn } from "../../../loops/arena.js";
import type { Rows } from "../../../loops/rows.js";
import type { LimitRows } from "../../../model/limit-rows.js";
import { CLOSED, FREE, OPEN } from "../../../model/selection.js";
import type { Control } from "../../../runtime/control.js";
import { Random } from "../../../runtime/random.js";
import { roundingFloor } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import type { Pruner } from "../../../tree/pruning.js";
import type { TreeTerms } from "../../../tree/state.js";
import type { NodeStart } from "../../../tree/subtree.js";
import { forcedSides } from "../../limits/rows.js";
import { FREE_CHOICE, narrowRule } from "../../opening-rule.js";
import type { Problem } from "../../problem.js";
import { chooseSlacks, dualValue, slackDoubt } from "../lp/relaxation.js";
import { SoftAscent } from "../lp/soft-ascent.js";
import type { Inherited, NodeRows } from "./node-rows.js";

/** What every subtree starts from. Threads share it, and nobody writes to it. */
export interface SharedRows extends RowSource {
  problem: Problem;
  /** Without the facilities that the root has ruled out. The tree takes each row's limit for the client's ceiling. */
  rows: Rows;
  usesStrongBranching: boolean;
}

export type Penalties = { penalty: Float64Array; rho: number };

interface SweepLimits {
  leastSweeps: number;
  mostSweeps: number;
  sweepsPerLook: number;
  /** Sweep on only while this many more looks, at the present pace, would reach the cutoff. */
  patience: number;
}

/** More sweeps a node make a smaller tree of dearer nodes. */
const QUICK: SweepLimits = { leastSweeps: 3, mostSweeps: 48, sweepsPerLook: 3, patience: 3 };
const FOR_STRONG_BRANCHING: SweepLimits = { leastSweeps: 20, mostSweeps: 400, sweepsPerLook: 10, patience: 10 };
/** With more clients, a node takes too long to go without a pause. */
const LARGE_NODE = 5000;

/** Bounds one node after another with the soft ascent, each from its parent's z and x. */
export class NodeBounder {
  readonly ascent: SoftAscent;
  /** Row entries and clients visited, roughly. */
  work = 0;
  /** The z that proves the last bound. */
  readonly bestZ: Float64Array;
  private readonly fullZ: Float64Array;
  private readonly random: Random;
  private readonly rootConstantSize: number;

  constructor(
    private readonly shared: SharedRows,
    private readonly terms: TreeTerms,
    node: NodeRows,
    private readonly pruner: Pruner,
  ) {
    const { problem } = shared;
    const { penalty, rho } = terms.root.tuning as Penalties;
    this.ascent = new SoftAscent(node);
    this.ascent.penalty.set(penalty);
    this.ascent.rho = rho;
    this.bestZ = copyIn(node.arena, this.ascent.z);
    this.fullZ = this.ascent.z.slice();
    this.random = new Random(terms.seed);
    const { openingCosts } = problem.instance;
    this.rootConstantSize = openingCosts.reduce(
      (size, cost, u) => size + (problem.opening[u] === 0 ? Math.abs(cost) : 0),
      0,
    );
  }

  /** Makes `node` the parent's under the state. Returns a proved bound, and leaves its loads in `ascent.load`. */
  *bound(node: NodeRows, parent: Inherited, start: NodeStart, control: Control): Steps<number> {
    const { ascent, bestZ, pruner } = this;
    const { rule, constant } = this.shared.problem;
    node.rule = rule && narrowRule(rule, start.state);
    node.pricer?.prices.fill(0);
    if (rule && node.rule === undefined) return Infinity;
    ascent.z.set(start.z);
    node.derive(parent, start.state, constant, ascent.z);
    this.load(node, start.x);
    let best = ascent.refresh();
    if (best === Infinity) return best;
    // With no client left to move it, x is the limits' own choice.
    if (node.pricer && node.clients.length === 0) for (const u of node.facilities) ascent.x[u] = node.pricer.shareOf(u);
    let lastLook = best;
    bestZ.set(ascent.z);
    this.random.shuffle(node.clients);
    const { leastSweeps, mostSweeps, sweepsPerLook, patience } = this.shared.usesStrongBranching
      ? FOR_STRONG_BRANCHING
      : QUICK;
    let sweeps = 0;
    while (!pruner.wouldDrop(best) && sweeps < mostSweeps && node.clients.length > 0) {
      const value = ascent.sweep();
      if (value > best) {
        best = value;
        bestZ.set(ascent.z);
      }
      if (node.clients.length > LARGE_NODE) {
        yield;
        if (control.stop !== undefined) break;
      }
      if (++sweeps % sweepsPerLook > 0) continue;
      if (sweeps >= leastSweeps && best + patience * (best - lastLook) < pruner.cutoff) break;
      lastLook = best;
    }
    this.work += (sweeps + 4) * (node.clients.length + node.facilities.length + 16);
    return this.terms.proof ? this.proveBriefly(node, best, this.terms.proof.steps) : this.prove(node);
  }

  private prove(node: NodeRows): number {
    return dualValue(node, this.bestZ, this.ascent.load) - this.roundingMargin(node);
  }

  /** With prices of few digits, unless the node can be dropped only with all of them. */
  private proveBriefly(node: NodeRows, running: number, steps: readonly number[]): number {
    const { bestZ, fullZ, pruner } = this;
    const { clients, ceiling } = node;
    fullZ.set(bestZ);
    for (const step of steps) {
      for (let i = 0; i < clients.length; i++) {
        const v = clients[i];
        bestZ[v] = Math.min(ceiling[v], Math.floor(fullZ[v] / step + 0.5) * step);
      }
      const bound = this.prove(node);
      if (pruner.wouldDrop(bound) || (!pruner.wouldDrop(running) && Number.isFinite(bound))) return bound;
    }
    bestZ.set(fullZ);
    return this.prove(node);
  }

  /** Opening a facility adds its slack, and closing it takes away its overload. See `NodeSolver.visitFlips`. */
  visitFlips(node: NodeRows, bound: number, visit: (u: number, side: number, flippedBound: number) => void): void {
    const { load } = this.ascent;
    const { facilities, opening, pricer } = node;
    const { displaced, replacement } = node.rule ? chooseSlacks(node, load) : FREE_CHOICE;
    const unit = slackDoubt(node);
    const forced = pricer && forcedSides(node.rule?.limits as LimitRows, pricer.isFree);
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      const fee = pricer ? pricer.fee[u] : 0;
      const doubt = unit * (Math.abs(opening[u]) + load[u] + Math.abs(fee));
      const slack = opening[u] - load[u] + fee - doubt;
      const lift = (1 - unit) * (slack > displaced ? slack - displaced : replacement - slack) - 2 * doubt;
      if (forced && forced[u] !== FREE) visit(u, forced[u], Infinity);
      else if (lift > 0) visit(u, slack > displaced ? CLOSED : OPEN, bound + lift);
    }
  }

  private load(node: NodeRows, startX: Float64Array): void {
    const { z, x } = this.ascent;
    const { clients, ceiling } = node;
    this.ascent.relaxation = node;
    x.set(startX);
    this.ascent.price?.forget();
    const { run, at, struct } = this.ascent.loops;
    run.clampPrices(struct(node.rows), at(clients), clients.length, at(z), at(ceiling));
  }

  /** More than all the rounding in `dualValue`: each sum errs by less than its length × ε × its terms' size. */
  private roundingMargin(node: NodeRows): number {
    const { bestZ } = this;
    const { load } = this.ascent;
    const { clients, facilities, opening } = node;
    let size = this.rootConstantSize + node.paidSize + node.settledSize;
    for (let i = 0; i < clients.length; i++) size += Math.abs(bestZ[clients[i]]);
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      if (node.rule === undefined && load[u] > 0.999 * opening[u]) size += load[u];
    }
    return roundingFloor(bestZ.length + load.length, size);
  }
}
