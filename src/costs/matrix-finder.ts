import { type Arena, type Loops, loopsIn, movedTo, SCRIPTED } from "../loops/arena.js";
import type { Rows } from "../loops/rows.js";
import type { Picking } from "../loops/sort.js";
import { positions, positionsWhere } from "../runtime/memory.js";
import { Finder } from "./finder.js";
import type { MatrixStore } from "./store.js";

/** Scans a row of the matrix, or of an arena's copy. */
export class MatrixFinder extends Finder {
  readonly leastExtension: number;
  readonly cellsPerRow: number;
  private readonly cells: Float64Array;
  private readonly picking: Picking;

  constructor(
    { facilities, cells }: MatrixStore,
    private readonly hidden?: Uint8Array,
    arena?: Arena,
  ) {
    super(facilities, arena);
    this.cellsPerRow = facilities;
    this.cells = arena?.matrix ?? cells;
    const members = movedTo(arena, hidden ? positionsWhere(facilities, (u) => !hidden[u]) : positions(facilities));
    // Sorting costs more, against finding, in JavaScript than on an arena's copy.
    const least = arena?.matrix ? Math.min(12 + members.length / 7, 32) : Math.min(8 + members.length / 13, 16);
    this.leastExtension = Math.floor(least + members.length / 20);
    const { facility, cost, buckets } = this;
    this.picking = {
      cells: this.cells,
      width: facilities,
      members,
      memberCount: members.length,
      facility,
      cost,
      buckets,
    };
  }

  select(v: number, floor: number, threshold: number): number {
    const { run, struct } = this.loops;
    return run.selectInRow(struct(this.picking), v, floor, threshold);
  }

  estimate(v: number, floor: number, wanted: number, ceiling: number): number {
    const { run, struct } = this.loops;
    return run.estimateInRow(struct(this.picking), v, floor, Math.min(Math.ceil(wanted), this.cellsPerRow), ceiling);
  }

  override beginRows(rows: Rows, from: number, to: number, ceiling: Float64Array, start: number): number {
    const { arena, picking, leastExtension } = this;
    // Without a copy of the matrix in the arena, going row by row at least sorts there.
    if (!arena?.matrix) return from;
    const { run, at, struct } = arena.loopsFor(rows.cost);
    return run.beginRows(struct(picking), struct(rows), from, to, leastExtension, at(ceiling), start, rows.cost.length);
  }

  private get loops(): Loops {
    return this.arena?.matrix ? loopsIn(this.arena, this.cells) : SCRIPTED;
  }

  override least(v: number, slack: Float64Array): number {
    const { cellsPerRow: facilities, cells } = this;
    const row = v * facilities;
    let least = Infinity;
    let u = 0;
    // Two at a time halves the loop's own work.
    for (; u + 1 < facilities; u += 2) {
      const one = cells[row + u] + slack[u];
      const other = cells[row + u + 1] + slack[u + 1];
      if (one < least) least = one;
      if (other < least) least = other;
    }
    if (u < facilities) least = Math.min(least, cells[row + u] + slack[u]);
    return least;
  }

  /** In place of the general one, which takes a single pass nearly twice as long. */
  override countTies(v: number, level: number): number {
    const { cellsPerRow: facilities, cells, hidden } = this;
    let ties = 0;
    let next = Infinity;
    for (let u = 0; u < facilities; u++) {
      const cost = cells[v * facilities + u];
      if (cost >= next || hidden?.[u]) continue;
      if (cost <= level) ties++;
      else next = cost;
    }
    this.next = next;
    return ties;
  }
}
