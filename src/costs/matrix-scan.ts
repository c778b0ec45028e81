// One look at every row of a matrix. Copying a few rows at a time to WebAssembly halves the time of a single pass.

import { Arena, type Loops, loopsIn, SCRIPTED } from "../loops/arena.js";
import type { MatrixStore } from "./store.js";

/** A larger window takes fewer calls, and falls out of the cache. */
const WINDOW_CELLS = 2 ** 14;

export class MatrixScan {
  /** The arrays that the loops are given must come from it, and are gone once it is released. */
  readonly arena: Arena | undefined;
  private readonly rowsPerWindow: number;
  private readonly window: Float64Array | undefined;

  constructor(private readonly store: MatrixStore) {
    this.arena = Arena.for(store);
    this.rowsPerWindow = Math.min(store.clients, Math.ceil(WINDOW_CELLS / store.facilities));
    this.window = this.arena?.take(Float64Array, this.rowsPerWindow * store.facilities);
  }

  /** Shows the rows from `from` to `to`, some at a time. `cells` begins with that of `first`, and has been through `at`. */
  forRows(
    from: number,
    to: number,
    visit: (loops: Loops, cells: Float64Array, first: number, count: number) => void,
  ): void {
    const { window, rowsPerWindow, store } = this;
    const loops = window ? loopsIn(this.arena, window) : SCRIPTED;
    for (let first = from; first < to; first += rowsPerWindow) {
      const count = Math.min(rowsPerWindow, to - first);
      const rows =
        count === store.clients
          ? store.cells
          : store.cells.subarray(first * store.facilities, (first + count) * store.facilities);
      window?.set(rows);
      visit(loops, loops.at(window ?? rows), first, count);
    }
  }
}
