// One small matrix after another in the same memory, where the loops can reach it.

import { type Arena, arrayIn, loopsIn } from "../loops/arena.js";
import { ALL_WHOLE, SOME_FAULT } from "../loops/portable.js";
import type { InstanceData, StoreFacts } from "../model/instance.js";
import { MAX_COST } from "../model/option-types.js";
import { isUnweighted, UNWEIGHTED, type Weights } from "./distances.js";
import { type Priced, writeRow } from "./lookup.js";
import type { MatrixStore } from "./store.js";
import { cellsOf, isDense } from "./traits.js";

/** Beyond this many cells, setting up an instance's own arrays no longer shows beside its arithmetic. */
const MOST_CELLS = 2 ** 17;

export function fitsWindow(instance: InstanceData): boolean {
  return isDense(instance) && instance.store.size <= MOST_CELLS;
}

export class MatrixWindow {
  /** Of the matrix in hand. It has no digest. */
  readonly store: StoreFacts & { integral: boolean };
  readonly cells: Float64Array;
  private readonly demands: Float64Array;

  /** Nothing may have been taken from the arena yet. */
  constructor(
    facilities: number,
    clients: number,
    private readonly arena: Arena | undefined,
  ) {
    const size = facilities * clients;
    const own = new Float64Array(size);
    arena?.adopt(own);
    const cells = arena?.matrix ?? own;
    const distances = { kind: "matrix", cells } as const;
    const facts = { facilities, clients, size, digest: [0, 0] as const, integral: false };
    this.store = { kind: "matrix", ...facts, cells, distances, weights: UNWEIGHTED } as MatrixStore;
    this.cells = cells;
    this.demands = arrayIn(arena, Float64Array, clients);
  }

  /** Takes the costs of an instance that has been checked. */
  show(instance: InstanceData): void {
    this.cells.set(cellsOf(instance) as Float64Array);
    this.store.integral = instance.store.integral;
  }

  /** Works out costs that nobody has checked, as `createStore` would. Returns whether it would accept them. */
  price(priced: Priced): boolean {
    const { cells, store } = this;
    const { distances, weights, facilities, clients } = priced;
    const { run, at } = loopsIn(this.arena, cells);
    if (distances.kind !== "matrix" || weights.round !== "none" || weights.handling) {
      for (let v = 0; v < clients; v++) writeRow(priced, v, cells, v * facilities);
    } else {
      cells.set(distances.cells);
      if (!isUnweighted(weights)) this.weigh(weights);
    }
    const kind = run.kindOfValues(at(cells), cells.length, MAX_COST);
    store.integral = kind === ALL_WHOLE;
    return kind !== SOME_FAULT;
  }

  private weigh({ demands, rate }: Weights): void {
    const { run, at } = loopsIn(this.arena, this.cells);
    if (demands) this.demands.set(demands);
    else this.demands.fill(1);
    run.weighRows(at(this.cells), this.store.facilities, this.store.clients, at(this.demands), rate);
  }
}
