import { FREE_CHOICE } from "../bounds/choice.js";
import { chooseSlacks, dualValue, slackDoubt } from "../bounds/lp/relaxation.js";
import { SoftAscent } from "../bounds/lp/soft-ascent.js";
import { CLOSED, OPEN, settleCount } from "../bounds/problem.js";
import { copyIn } from "../loops/arena.js";
import { Random } from "../model/random.js";
import { roundingFloor } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";
import type { Inherited, NodeRows } from "./node-rows.js";
import type { Pruner } from "./pruning.js";
import type { Root } from "./root.js";
import type { Subtree } from "./subtree.js";

interface Effort {
  leastSweeps: number;
  mostSweeps: number;
  sweepsPerLook: number;
  /** Sweep on only while this many more looks, at the present pace, would reach the cutoff. */
  patience: number;
}

const QUICK: Effort = {
  leastSweeps: 6,
  mostSweeps: 48,
  sweepsPerLook: 3,
  patience: 5,
};
const THOROUGH: Effort = { leastSweeps: 20, mostSweeps: 400, sweepsPerLook: 10, patience: 10 };
/** With more clients, a node takes too long to go without a pause. */
const LARGE_NODE = 5000;

type Start = Pick<Subtree, "state" | "z" | "x">;

/** Bounds one node after another with the soft ascent, each from its parent's z and x. */
export class NodeBounder {
  readonly ascent: SoftAscent;
  /** Row entries and clients visited, roughly. */
  work = 0;
  /** The z that proves the last bound. */
  readonly bestZ: Float64Array;
  private readonly root: Root;
  private readonly fullZ: Float64Array;
  private readonly random: Random;
  private readonly pruner: Pruner;
  private readonly rootConstantSize: number;

  constructor(root: Root, node: NodeRows, pruner: Pruner) {
    const { problem, seed } = root;
    const { penalty, rho } = root.state;
    this.root = root;
    this.ascent = new SoftAscent(node);
    this.ascent.penalty.set(penalty);
    this.ascent.rho = rho;
    this.bestZ = copyIn(node.arena, this.ascent.z);
    this.fullZ = this.ascent.z.slice();
    this.random = new Random(seed);
    this.pruner = pruner;
    const { openingCosts } = problem.instance;
    this.rootConstantSize = openingCosts.reduce(
      (size, cost, u) => size + (problem.opening[u] === 0 ? Math.abs(cost) : 0),
      0,
    );
  }

  /** Makes `node` the parent's under the state. Returns a proved bound, and leaves its loads in `ascent.load`. */
  *bound(node: NodeRows, parent: Inherited, start: Start, control: Control): Steps<number> {
    const { ascent, bestZ, pruner } = this;
    const { count, constant } = this.root.problem;
    node.count = count && settleCount(count, start.state);
    if (node.count !== undefined && node.count.least > node.count.most) return Infinity;
    ascent.z.set(start.z);
    node.derive(parent, start.state, constant, ascent.z);
    this.load(node, start.x);
    let best = ascent.refresh();
    let lastLook = best;
    bestZ.set(ascent.z);
    this.random.shuffle(node.clients);
    const { leastSweeps, mostSweeps, sweepsPerLook, patience } = this.root.isThorough ? THOROUGH : QUICK;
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
    return this.root.proof ? this.proveBriefly(node, best, this.root.proof.resolution) : this.prove(node);
  }

  private prove(node: NodeRows): number {
    return dualValue(node, this.bestZ, this.ascent.load) - this.allowance(node);
  }

  /** With prices of few digits, unless the node can be dropped only with all of them. */
  private proveBriefly(node: NodeRows, running: number, resolution: number): number {
    const { bestZ, fullZ, pruner } = this;
    const { clients, ceiling } = node;
    fullZ.set(bestZ);
    for (let i = 0; i < clients.length; i++) {
      const v = clients[i];
      bestZ[v] = Math.min(ceiling[v], Math.round(bestZ[v] * resolution) / resolution);
    }
    const bound = this.prove(node);
    if (pruner.wouldDrop(bound) || (!pruner.wouldDrop(running) && Number.isFinite(bound))) return bound;
    bestZ.set(fullZ);
    return this.prove(node);
  }

  /**
   * Fixes each facility whose other choice would lift the bound past the cutoff: opening adds its slack,
   * and closing takes away its overload. Returns those that it fixed.
   */
  fixByReducedCost(node: NodeRows, state: Uint8Array, bound: number): number[] {
    const { load } = this.ascent;
    const { facilities, opening } = node;
    const { displaced, replacement } = node.count ? chooseSlacks(node, load) : FREE_CHOICE;
    const unit = slackDoubt(node);
    const fixed: number[] = [];
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      const doubt = unit * (Math.abs(opening[u]) + load[u]);
      const slack = opening[u] - load[u] - doubt;
      const lift = (1 - unit) * (slack > displaced ? slack - displaced : replacement - slack) - 2 * doubt;
      if (!(lift > 0) || !this.pruner.drops(bound + lift)) continue;
      state[u] = slack > displaced ? CLOSED : OPEN;
      fixed.push(u);
    }
    return fixed;
  }

  private load(node: NodeRows, startX: Float64Array): void {
    const { z, x } = this.ascent;
    const { clients, ceiling } = node;
    const { first, cost } = node.rows;
    this.ascent.relaxation = node;
    x.set(startX);
    this.ascent.price?.forget();
    const { run, at } = this.ascent.loops;
    run.clampPrices(at(clients), clients.length, at(z), at(ceiling), at(first), at(cost));
  }

  /** More than all the rounding in `dualValue`: each sum errs by less than its length × ε × its terms' size. */
  private allowance(node: NodeRows): number {
    const { bestZ } = this;
    const { load } = this.ascent;
    const { clients, facilities, opening } = node;
    let size = this.rootConstantSize + node.paidSize + node.settledSize;
    for (let i = 0; i < clients.length; i++) size += Math.abs(bestZ[clients[i]]);
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      if (node.count === undefined && load[u] > 0.999 * opening[u]) size += load[u];
    }
    return roundingFloor(bestZ.length + load.length, size);
  }
}
