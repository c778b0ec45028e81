import type { Problem } from "../bounds/problem.js";
import { scratch } from "../model/memory.js";
import { type Plan, pricePlan } from "./plan.js";

/** In place of a facility: no move on that side, or a client that is served at its ceiling. */
export const NONE = -1;

/**
 * A set of open facilities, with each client's best and second-best among them.
 *
 * A client can always be served at its ceiling, by opening a facility for it alone. That makes every set feasible
 * and every cost finite, and it stands in for the facilities that are free to open.
 */
export class Service {
  readonly problem: Problem;
  readonly isOpen: Uint8Array;
  open: number[] = [];
  readonly best: Int32Array;
  readonly bestCost: Float64Array;
  readonly secondCost: Float64Array;
  private readonly second: Int32Array;

  constructor(problem: Problem) {
    const { facilities, clients } = problem.instance;
    this.problem = problem;
    this.isOpen = scratch(Uint8Array, facilities);
    this.best = scratch(Int32Array, clients);
    this.second = scratch(Int32Array, clients);
    this.bestCost = scratch(Float64Array, clients);
    this.secondCost = scratch(Float64Array, clients);
  }

  /** Whether opening this facility is a choice at all. */
  isOptional(u: number): boolean {
    return this.problem.opening[u] > 0 && this.problem.opening[u] < Infinity;
  }

  reset(open: readonly number[]): void {
    this.open = open.filter((u) => this.isOptional(u));
    this.isOpen.fill(0);
    for (const u of this.open) this.isOpen[u] = 1;
    for (let v = 0; v < this.best.length; v++) this.reassign(v);
  }

  cost(): number {
    const { bestCost } = this;
    let cost = this.problem.constant;
    for (const u of this.open) cost += this.problem.opening[u];
    for (let v = 0; v < bestCost.length; v++) cost += bestCost[v];
    return cost;
  }

  /** What opening `added` and closing `dropped` would save. Either may be NONE. */
  saving(added: number, dropped: number): number {
    const { best, bestCost, secondCost } = this;
    const { opening, instance } = this.problem;
    const { costs, facilities } = instance;
    let saving = (dropped === NONE ? 0 : opening[dropped]) - (added === NONE ? 0 : opening[added]);
    for (let v = 0; v < best.length; v++) {
      const kept = best[v] === dropped ? secondCost[v] : bestCost[v];
      const offered = added === NONE ? Infinity : costs[v * facilities + added];
      saving += bestCost[v] - (offered < kept ? offered : kept);
    }
    return saving;
  }

  move(added: number, dropped: number): void {
    const { best, second, secondCost } = this;
    const { costs, facilities } = this.problem.instance;
    if (added !== NONE) {
      this.isOpen[added] = 1;
      this.open.push(added);
      for (let v = 0; v < best.length; v++) {
        if (costs[v * facilities + added] < secondCost[v]) this.offer(v, added, costs[v * facilities + added]);
      }
    }
    if (dropped !== NONE) {
      this.isOpen[dropped] = 0;
      this.open.splice(this.open.indexOf(dropped), 1);
      for (let v = 0; v < best.length; v++) if (best[v] === dropped || second[v] === dropped) this.reassign(v);
    }
  }

  /** The real plan, which costs no more than `cost()`. */
  toPlan(): Plan {
    const chosen = this.isOpen.slice();
    for (let v = 0; v < this.best.length; v++) if (this.best[v] === NONE) chosen[this.problem.lone[v]] = 1;
    return pricePlan(this.problem, chosen);
  }

  private reassign(v: number): void {
    const { open, secondCost } = this;
    const { costs, facilities } = this.problem.instance;
    this.best[v] = NONE;
    this.second[v] = NONE;
    this.bestCost[v] = this.problem.ceiling[v];
    secondCost[v] = this.problem.ceiling[v];
    for (let i = 0; i < open.length; i++) {
      const cost = costs[v * facilities + open[i]];
      if (cost < secondCost[v]) this.offer(v, open[i], cost);
    }
  }

  /** Takes in a facility that beats client v's second-best. */
  private offer(v: number, u: number, cost: number): void {
    const isBest = cost < this.bestCost[v];
    this.second[v] = isBest ? this.best[v] : u;
    this.secondCost[v] = isBest ? this.bestCost[v] : cost;
    if (!isBest) return;
    this.best[v] = u;
    this.bestCost[v] = cost;
  }
}
