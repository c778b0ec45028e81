import type { SortedRows } from "../../costs/sorted-rows.js";
import { isSpatial } from "../../costs/traits.js";
import { arrayIn, loopsIn, movedTo } from "../../loops/arena.js";
import { BLOCKED, CLIMBERS, type Climb, KEPT, UNCOUNTED } from "../../loops/climb.js";
import { NONE } from "../../loops/portable.js";
import type { Control } from "../../runtime/control.js";
import { sumOf } from "../../runtime/rounding.js";
import { CELLS_PER_STEP, type Steps } from "../../runtime/steps.js";
import type { Problem } from "../problem.js";

/**
 * Erlenkotter's ascent: always raise the unblocked client that reaches the fewest facilities, by one cost level.
 * z is feasible throughout, so the ascent may be stopped anywhere.
 */
export class IndexAscent {
  readonly z: Float64Array;
  readonly slack: Float64Array;
  private readonly climb: Climb;

  /**
   * With a `stride` above 0, a step passes about that many times the client's index in extra levels. The bound is a little
   * weaker, and the work linear rather than quadratic in the index, which suits a start for the soft ascent.
   */
  constructor(
    private readonly problem: Problem,
    private readonly sorted: SortedRows,
    stride = 0,
  ) {
    const { facilities, clients } = problem.instance;
    const { arena } = sorted;
    this.z = arrayIn(arena, Float64Array, clients);
    this.slack = arrayIn(arena, Float64Array, facilities);
    this.climb = {
      z: this.z,
      slack: this.slack,
      ceiling: movedTo(arena, problem.ceiling),
      index: arrayIn(arena, Int32Array, clients),
      unblocked: arrayIn(arena, Int32Array, clients),
      stride,
      round: arrayIn(arena, Int32Array, KEPT + 1),
      cellsLeft: arrayIn(arena, Float64Array, 1),
    };
  }

  /** Ascends with ties broken by `order`, and returns Σ z_v. */
  *run(order: Int32Array, control: Control): Steps<number> {
    const { climb, sorted } = this;
    this.z.set(this.problem.cheapest);
    this.slack.set(this.problem.opening);
    climb.index.fill(UNCOUNTED);
    climb.unblocked.set(order);
    const { run, struct } = loopsIn(sorted.arena, sorted.rows.cost);
    run.beginRound(struct(climb), order.length);
    while (control.stop === undefined && this.climbAWhile()) yield;
    return sumOf(this.z);
  }

  /** Returns whether any client can still rise. */
  private climbAWhile(): boolean {
    const { climb, sorted } = this;
    climb.cellsLeft[0] = CELLS_PER_STEP;
    for (;;) {
      const { run, struct } = loopsIn(sorted.arena, sorted.rows.cost);
      const v = run.climbRounds(struct(climb), struct(sorted.rows));
      if (v === NONE) return climb.round[CLIMBERS] > 0;
      this.mendRow(v);
    }
  }

  /** Of places, all may tie, as at no demand. Such a client is mostly blocked before its row is needed. */
  private mendRow(v: number): void {
    const { sorted, z, slack } = this;
    const { index, ceiling } = this.climb;
    const isUnsorted = isSpatial(this.problem.instance) && sorted.rows.limit[v] <= z[v];
    if (isUnsorted && index[v] === UNCOUNTED) index[v] = sorted.finder.countTies(v, z[v]);
    else if (isUnsorted && sorted.finder.least(v, slack) <= z[v]) index[v] = BLOCKED;
    else sorted.lengthen(v, ceiling[v]);
  }
}
