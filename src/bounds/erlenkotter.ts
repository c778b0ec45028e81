import type { SortedRows } from "../costs/sorted-rows.js";
import { scratch } from "../model/memory.js";
import { sumOf } from "../model/rounding.js";
import { CELLS_PER_STEP, type Control, type Steps } from "../model/steps.js";
import type { Problem } from "./problem.js";

/** Up to this index a step never strides, since the plain ascent solves many easy instances outright. */
const PLAIN_STEPS = 2;

/**
 * Erlenkotter's ascent: always raise the unblocked client that reaches the fewest facilities, by one cost level.
 * z is feasible throughout, so the ascent may be stopped anywhere.
 */
export class IndexAscent {
  readonly z: Float64Array;
  readonly slack: Float64Array;
  /** How many facilities each client reaches: those with c_vu ≤ z_v. */
  private readonly index: Int32Array;
  /** The unblocked clients, in the order that breaks ties. */
  private readonly unblocked: Int32Array;
  private unblockedCount = 0;
  private leastIndex = 0;
  private readonly problem: Problem;
  private readonly sorted: SortedRows;
  private readonly stride: number;

  /**
   * With a `stride` above 0, a step passes about that many times the client's index in extra levels. The bound is a little
   * weaker, and the work linear rather than quadratic in the index, which suits a start for the soft ascent.
   */
  constructor(problem: Problem, sorted: SortedRows, stride = 0) {
    const { facilities, clients } = problem.instance;
    this.problem = problem;
    this.sorted = sorted;
    this.stride = stride;
    this.z = scratch(Float64Array, clients);
    this.slack = scratch(Float64Array, facilities);
    this.index = scratch(Int32Array, clients);
    this.unblocked = scratch(Int32Array, clients);
  }

  /** Ascends with ties broken by `order`, and returns Σ z_v. */
  *run(order: Int32Array, control: Control): Steps<number> {
    this.reset(control.stop === undefined ? order : order.subarray(0, 0));
    while (this.unblockedCount > 0 && control.stop === undefined) {
      for (let work = 0; work < CELLS_PER_STEP && this.unblockedCount > 0; ) work += this.raiseLeastIndexed();
      if (this.unblockedCount > 0) yield;
    }
    return sumOf(this.z);
  }

  private reset(order: Int32Array): void {
    this.z.set(this.problem.cheapest);
    this.slack.set(this.problem.opening);
    this.unblockedCount = 0;
    this.leastIndex = 0;
    for (let step = 0; step < order.length; step++) {
      const v = order[step];
      if (this.z[v] >= this.problem.ceiling[v]) continue;
      // Of places, all may tie, as at no demand. Such a client is mostly blocked before its row is needed.
      const isCounted = this.problem.instance.store.kind === "places" && this.sorted.rows.limit[v] <= this.z[v];
      this.index[v] = isCounted ? this.sorted.finder.countTies(v, this.z[v]) : this.countReached(v, 0);
      this.unblocked[this.unblockedCount++] = v;
    }
  }

  /** One step for every client of the least index. Indices only grow, so this round needs no heap. */
  private raiseLeastIndexed(): number {
    const { unblocked, index, leastIndex, unblockedCount } = this;
    let kept = 0;
    let nextIndex = 0x3fffffff;
    for (let i = 0; i < unblockedCount; i++) {
      const v = unblocked[i];
      if (index[v] === leastIndex && !this.raise(v)) continue;
      unblocked[kept++] = v;
      if (index[v] < nextIndex) nextIndex = index[v];
    }
    this.unblockedCount = kept;
    this.leastIndex = nextIndex;
    return unblockedCount * (1 + leastIndex);
  }

  private countReached(v: number, known: number): number {
    const level = this.z[v];
    while (this.sorted.rows.limit[v] <= level) this.sorted.lengthen(v, this.problem.ceiling[v]);
    const { first, cost } = this.sorted.rows;
    let k = first[v] + known;
    while (cost[k] <= level) k++;
    return k - first[v];
  }

  /** Raises client v to its next level, or as far as the slacks allow. Returns whether it can rise further. */
  private raise(v: number): boolean {
    const { z, slack } = this;
    const index = this.index[v];
    if (this.sorted.rows.limit[v] <= z[v] && this.sorted.finder.least(v, slack) <= z[v]) return false;
    const ceiling = this.problem.ceiling[v];
    const from = z[v];
    while (this.sorted.rows.limit[v] <= from) this.sorted.lengthen(v, ceiling);
    const { first, end, limit, cost, facility } = this.sorted.rows;
    const start = first[v];
    const reached = start + index;
    const target = Math.min(cost[Math.min(end[v], reached + this.stride * Math.max(0, index - PLAIN_STEPS))], ceiling);

    let room = Infinity;
    for (let k = start; k < reached; k++) if (slack[facility[k]] < room) room = slack[facility[k]];
    if (room <= 0) return false;
    let level = Math.min(from + room, target);
    for (let k = reached; cost[k] < level; k++) level = Math.min(level, cost[k] + slack[facility[k]]);
    // Most clients are blocked before their target, so a row is sorted further only once its end is reached.
    if (level >= limit[v] && limit[v] < ceiling) {
      this.sorted.lengthen(v, ceiling);
      return this.raise(v);
    }

    const rise = level - from;
    for (let k = start; k < reached; k++) slack[facility[k]] -= rise;
    for (let k = reached; cost[k] < level; k++) slack[facility[k]] -= level - cost[k];
    z[v] = level;
    if (level < target || level >= ceiling) return false;
    this.index[v] = this.countReached(v, index);
    return true;
  }
}
