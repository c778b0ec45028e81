import { FREE_CHOICE } from "../bounds/choice.js";
import { chooseSlacks, dualValue, slackDoubt } from "../bounds/lp/relaxation.js";
import { SoftAscent } from "../bounds/lp/soft-ascent.js";
import { CLOSED, OPEN } from "../bounds/problem.js";
import { Random } from "../model/random.js";
import { roundingFloor } from "../model/rounding.js";
import type { Control, Steps } from "../model/steps.js";
import type { NodeRows } from "./node-rows.js";
import type { Pruner } from "./pruning.js";
import type { Root, Subtree } from "./root.js";

const LEAST_SWEEPS = 6;
const MOST_SWEEPS = 48;
const SWEEPS_PER_LOOK = 3;
/** Sweep on only while this many more looks, at the present pace, would reach the cutoff. */
const PATIENCE = 5;
/** After a branching x has far to go in few sweeps, which a stiffer penalty than the root's hastens. */
const STIFFENING = 4;
/** With more clients, a node takes too long to go without a pause. */
const LARGE_NODE = 5000;

/** Bounds one node after another with the soft ascent, each from its parent's z and x. */
export class NodeBounder {
  readonly ascent: SoftAscent;
  /** Row entries and clients visited, roughly. */
  work = 0;
  private readonly bestZ: Float64Array;
  private readonly random: Random;
  private readonly pruner: Pruner;
  private readonly rootConstantSize: number;

  constructor({ problem, penalty, rho, seed }: Root, node: NodeRows, pruner: Pruner) {
    this.ascent = new SoftAscent(node);
    this.ascent.penalty.set(penalty);
    this.ascent.rho = rho;
    this.ascent.scalePenalties(STIFFENING);
    this.bestZ = this.ascent.z.slice();
    this.random = new Random(seed);
    this.pruner = pruner;
    const { openingCosts } = problem.instance;
    this.rootConstantSize = openingCosts.reduce(
      (size, cost, u) => size + (problem.opening[u] === 0 ? Math.abs(cost) : 0),
      0,
    );
  }

  /** Returns a proved bound, and leaves in `ascent.load` the loads that prove it. */
  *bound(node: NodeRows, start: Subtree, control: Control): Steps<number> {
    const { ascent, bestZ, pruner } = this;
    this.load(node, start);
    let best = ascent.refresh();
    let lastLook = best;
    bestZ.set(ascent.z);
    this.random.shuffle(node.clients);
    let sweeps = 0;
    while (best <= pruner.cutoff && sweeps < MOST_SWEEPS && node.clients.length > 0) {
      const value = ascent.sweep();
      if (value > best) {
        best = value;
        bestZ.set(ascent.z);
      }
      if (node.clients.length > LARGE_NODE) {
        yield;
        if (control.stop !== undefined) break;
      }
      if (++sweeps % SWEEPS_PER_LOOK > 0) continue;
      if (sweeps >= LEAST_SWEEPS && best + PATIENCE * (best - lastLook) < pruner.cutoff) break;
      lastLook = best;
    }
    this.work += (sweeps + 4) * (node.clients.length + node.facilities.length + 16);
    return dualValue(node, bestZ, ascent.load) - this.allowance(node);
  }

  /**
   * Fixes each facility whose other choice would lift the bound past the cutoff: opening adds its slack,
   * and closing takes away its overload. Returns how many it fixed.
   */
  fixByReducedCost(node: NodeRows, state: Uint8Array, bound: number): number {
    const { load } = this.ascent;
    const { facilities, opening } = node;
    const { displaced, replacement } = node.count ? chooseSlacks(node, load) : FREE_CHOICE;
    const unit = slackDoubt(node);
    let fixed = 0;
    for (let i = 0; i < facilities.length; i++) {
      const u = facilities[i];
      const doubt = unit * (Math.abs(opening[u]) + load[u]);
      const slack = opening[u] - load[u] - doubt;
      const lift = (1 - unit) * (slack > displaced ? slack - displaced : replacement - slack) - 2 * doubt;
      if (!(lift > 0) || !this.pruner.drops(bound + lift)) continue;
      state[u] = slack > displaced ? CLOSED : OPEN;
      fixed++;
    }
    return fixed;
  }

  private load(node: NodeRows, start: Subtree): void {
    const { z, x } = this.ascent;
    const { clients, ceiling } = node;
    const { first, cost } = node.rows;
    this.ascent.relaxation = node;
    x.set(start.x);
    this.ascent.price?.forget();
    for (let i = 0; i < clients.length; i++) {
      const v = clients[i];
      z[v] = Math.max(cost[first[v]], Math.min(start.z[v], ceiling[v]));
    }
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
