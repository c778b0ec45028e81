import type { Arena, Loops } from "../loops/arena.js";
import { loopsIn, movedTo, placed } from "../loops/arena.js";
import { positions, positionsWhere } from "../model/memory.js";
import { Finder } from "./finder.js";
import type { MatrixStore } from "./store.js";

/** A threshold is the fourth least of a sample, which misses the wanted count by about half. */
const SAMPLE_RANK = 4;
/** A first look at such a row would save nothing. */
const SHORT_ROW = 32;

/** Scans a row of the matrix, or of an arena's copy. */
export class MatrixFinder extends Finder {
  readonly leastExtension: number;
  readonly cellsPerRow: number;
  private readonly cells: Float64Array;
  private readonly hidden: Uint8Array | undefined;
  /** How many facilities are not hidden. */
  private readonly memberCount: number;
  private readonly run: Loops["run"];
  private readonly placed: { cells: Float64Array; members: Int32Array; facility: Int32Array; cost: Float64Array };

  constructor({ facilities, cells }: MatrixStore, hidden?: Uint8Array, arena?: Arena) {
    super(facilities, arena);
    this.cellsPerRow = facilities;
    this.cells = arena?.matrix ?? cells;
    this.hidden = hidden;
    const listed = hidden ? positionsWhere(facilities, (u) => !hidden[u]) : positions(facilities);
    const members = movedTo(arena, listed);
    const loops = loopsIn(arena, this.cells);
    this.memberCount = members.length;
    // Sorting costs more, against finding, in JavaScript than on an arena's copy.
    const least = arena?.matrix ? Math.min(12 + members.length / 7, 32) : Math.min(8 + members.length / 13, 16);
    this.leastExtension = Math.floor(least + members.length / 20);
    this.run = loops.run;
    this.placed = placed(loops, { cells: this.cells, members, facility: this.facility, cost: this.cost });
  }

  select(v: number, floor: number, threshold: number): number {
    const { run, cellsPerRow, memberCount } = this;
    const { cells, members, facility, cost } = this.placed;
    const row = v * cellsPerRow;
    const looksFirst = memberCount === cellsPerRow && cellsPerRow > SHORT_ROW;
    const count = looksFirst ? run.listBelow(cells, row, cellsPerRow, threshold, facility) : memberCount;
    return run.pickBetween(cells, row, looksFirst ? facility : members, count, floor, threshold, facility, cost);
  }

  estimate(v: number, floor: number, wanted: number, ceiling: number): number {
    const { run, cellsPerRow, memberCount } = this;
    const { cells, members } = this.placed;
    if (2 * wanted >= memberCount) return ceiling;
    const stride = Math.ceil(wanted / SAMPLE_RANK);
    return Math.min(ceiling, run.fourthOfSample(cells, v * cellsPerRow, members, memberCount, stride, floor));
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
