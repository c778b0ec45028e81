// A small instance takes less time to bound than to set up. So its arrays are made once for a shape, and filled anew.

import type { Loads } from "../../../costs/loads.js";
import { MatrixWindow } from "../../../costs/matrix-window.js";
import { type Arena, arrayIn, type Loops, loopsIn } from "../../../loops/arena.js";
import type { Rows } from "../../../loops/rows.js";
import type { InstanceData } from "../../../model/instance.js";
import { openingUnder, type Problem } from "../../problem.js";
import { type Certified, valueAt } from "../certificate.js";

/** One small problem after another, with its single pass and its certificate. It has no count and leaves nobody out. */
export class SmallProblem implements Problem {
  readonly window: MatrixWindow;
  readonly instance: InstanceData;
  readonly rule = undefined;
  readonly fixing: Uint8Array;
  readonly opening: Float64Array;
  constant = 0;
  /** Only the search needs these, and fills in the first two. */
  readonly cheapest: Float64Array;
  readonly ceiling: Float64Array;
  readonly lone = new Int32Array(0);
  readonly order: Int32Array;
  /** That of the last pass. */
  readonly z: Float64Array;
  private readonly slack: Float64Array;
  private readonly loads: Loads;
  private readonly loops: Loops;
  /** The matrix, as the loops take it. */
  private readonly cells: Float64Array;

  constructor(
    facilities: number,
    clients: number,
    readonly arena: Arena | undefined,
  ) {
    this.window = new MatrixWindow(facilities, clients, arena);
    const bySite = (): Float64Array => arrayIn(arena, Float64Array, facilities);
    const byClient = (): Float64Array => arrayIn(arena, Float64Array, clients);
    this.instance = { facilities, clients, store: this.window.store, openingCosts: bySite() };
    this.fixing = arrayIn(arena, Uint8Array, facilities);
    [this.opening, this.slack] = [bySite(), bySite()];
    [this.cheapest, this.ceiling, this.z] = [byClient(), byClient(), byClient()];
    this.order = arrayIn(arena, Int32Array, clients);
    this.loads = { load: bySite(), error: bySite() };
    this.loops = loopsIn(arena, this.window.cells);
    this.cells = this.loops.at(this.window.cells);
  }

  /** To be called once the opening costs or the fixings have changed. */
  pose(): void {
    this.constant = openingUnder(this.instance.openingCosts, this.fixing, false, this.opening);
  }

  /** Returns whether every client has a facility. */
  findCeilings(): boolean {
    const { opening, ceiling } = this;
    const { run, at } = this.loops;
    return run.sumRowMinima(this.cells, opening.length, ceiling.length, at(opening), at(ceiling)) < Infinity;
  }

  /** See `serveFromListed`. The arrays must be from the arena. */
  serve(listed: Int32Array, length: number, payments: Float64Array, assignment: Int32Array): number {
    const { run, at } = this.loops;
    return run.serveFromListed(
      this.cells,
      this.opening.length,
      payments.length,
      at(listed),
      length,
      at(payments),
      at(assignment),
    );
  }

  /** See `rowsInOrder`. */
  fillRows(order: Int32Array, limits: Float64Array, rows: Rows): number {
    const { run, at, struct } = this.loops;
    const { facilities, clients } = this.instance;
    return run.rowsInOrder(this.cells, facilities, clients, at(order), at(limits), struct(rows));
  }

  /** The single pass, in `order`. Returns whether every client has a facility. */
  pass(): boolean {
    const { slack, z } = this;
    const { run, at } = this.loops;

    return (
      run.passInOrder(this.cells, slack.length, at(this.order), z.length, at(this.opening), at(slack), at(z)) < Infinity
    );
  }

  /** As `certify`: from the costs themselves, rounded down. Its slacks last until the next call. A rough one gives up a few more digits. */
  certify(z: Float64Array, isRough = false): Certified {
    const { load, error } = this.loads;
    const { run, at } = this.loops;
    if (isRough) run.sumDenseLoadsRoughly(this.cells, load.length, z.length, at(z), at(load), at(error));
    else
      run.sumDenseLoads(this.cells, load.length, z.length, at(z), at(load), at(error), +this.instance.store.integral);
    return valueAt(this, z, this.loads, this.slack);
  }
}
