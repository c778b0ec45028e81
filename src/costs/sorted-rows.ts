import { type Arena, copyIn, SCRIPTED } from "../loops/arena.js";
import type { Rows } from "../loops/rows.js";
import type { InstanceData } from "../model/instance.js";
import { allocatePrivately, type Place, positions } from "../runtime/memory.js";
import type { Finder } from "./finder.js";
import { finderOf, type Scope } from "./scope.js";

const MOST_ENTRIES = 2 ** 29;
export const BYTES_PER_CLIENT = 16;

export function bytesPerEntry(facilities: number): number {
  return facilities <= 2 ** 16 ? 10 : 12;
}

/** Empty rows with room for `capacity` entries, in one buffer that threads can share as it is. */
export function allocateRows(
  { facilities, clients }: Pick<InstanceData, "facilities" | "clients">,
  capacity: number,
  allocate: Place = allocatePrivately,
): Rows {
  const narrow = bytesPerEntry(facilities) === 10;
  const block = allocate(BYTES_PER_CLIENT * clients + bytesPerEntry(facilities) * capacity);
  const { buffer, byteOffset } = block instanceof Uint8Array ? block : { buffer: block, byteOffset: 0 };
  const limit = new Float64Array(buffer, byteOffset, clients).fill(-Infinity);
  const cost = new Float64Array(buffer, byteOffset + 8 * clients, capacity);
  const indices = byteOffset + 8 * (clients + capacity);
  const first = new Int32Array(buffer, indices, clients).fill(0);
  const end = new Int32Array(buffer, indices + 4 * clients, clients).fill(0);
  const at = indices + 8 * clients;
  const facility = narrow ? new Uint16Array(buffer, at, capacity) : new Int32Array(buffer, at, capacity);
  cost[0] = Infinity;
  return { first, end, limit, cost, facility };
}

/** Copies client v's entries to position `at` of other rows, and returns where they end. */
function copyRow(from: Rows, to: Rows, v: number, at: number): number {
  const { cost, facility } = from;
  const { cost: toCost, facility: toFacility } = to;
  const end = from.end[v];
  let place = at;
  for (let k = from.first[v]; k < end; k++, place++) {
    toCost[place] = cost[k];
    toFacility[place] = facility[k];
  }
  toCost[place] = Infinity;
  to.first[v] = at;
  to.end[v] = place;
  to.limit[v] = from.limit[v];
  return place;
}

/** The marks of a facility that leaves the rows, and of one that ends them. */
export interface RowMarks {
  closed: number;
  open: number;
}

const HIDING: RowMarks = { closed: 1, open: -1 };

/** See `compactRows`. With an arena, `state` must be taken from it. */
export function copyRowsWithout(
  from: Rows,
  to: Rows,
  clients: Int32Array,
  state: Uint8Array,
  { open, closed }: RowMarks,
  arena: Arena | undefined,
): number {
  const { run, at, struct } = arena?.holds(from.cost) && arena.holds(clients) ? arena.loopsFor(to.cost) : SCRIPTED;
  return run.compactRows(struct(from), struct(to), at(clients), clients.length, at(state), open, closed);
}

/** Positions that the rows take when packed tightly, end marks included. */
function packedSize({ first, end }: Rows): number {
  let size = 1;
  for (let v = 0; v < first.length; v++) size += end[v] - first[v] + 1;
  return size;
}

/**
 * Rows that are sorted only as far as someone reads them. No result depends on how far that is.
 *
 * Growing replaces `rows`, so a kernel that has called `extend` or `lengthen` must fetch it again.
 */
export class SortedRows {
  rows: Rows;
  /** Positions that are taken. */
  used = 1;
  /** Told the bytes that the rows take, whenever they outgrow their buffer. */
  onGrowth: ((bytes: number) => void) | undefined;
  /** Where they move when they do. */
  allocate: Place | undefined;
  /** Where they are sorted. */
  readonly arena: Arena | undefined;
  private source: Finder | undefined;
  private readonly facilities: number;

  /** Row i is that of client `firstClient + i`. */
  constructor(
    scope: Scope,
    rows: Rows,
    private readonly firstClient = 0,
    arena?: Arena,
    finder = finderOf(scope, arena),
  ) {
    this.arena = arena;
    this.allocate = arena?.place;
    this.source = finder;
    this.rows = rows;
    this.facilities = scope.store.facilities;
  }

  get finder(): Finder {
    return this.source as Finder;
  }

  /** Treats the rows as full, so that growing them makes a private copy and other threads see no change. */
  freeze(): this {
    this.used = this.rows.cost.length;
    return this;
  }

  /** Empties these rows and goes on with them, for a store whose costs have changed. */
  restart(rows: Rows): void {
    rows.first.fill(0);
    rows.end.fill(0);
    rows.limit.fill(-Infinity);
    this.rows = rows;
    this.used = 1;
  }

  /** Lets go of the store, or takes up one with the same costs. */
  attach(scope: Scope | undefined): this {
    this.source = scope && finderOf(scope, this.arena);
    return this;
  }

  /** Lengthens the empty rows from `from` to `to`. With an arena, `ceiling` must be taken from it. */
  begin(from: number, to: number, ceiling: Float64Array): void {
    for (let v = from; v < to; v++) {
      const next = this.finder.beginRows(this.rows, v, to, ceiling, this.used);
      if (next > v) this.used = this.rows.end[next - 1] + 1;
      v = next;
      if (v < to) this.lengthen(v, ceiling[v]);
    }
  }

  /** More than doubles client v's prefix, but adds no cost at or above `ceiling`. */
  lengthen(v: number, ceiling: number): void {
    this.extend(v, this.rows.end[v] - this.rows.first[v] + this.finder.leastExtension, ceiling);
  }

  /** Adds about `wanted` entries that cost less than `ceiling`; the limit always rises, if it is below that. */
  extend(v: number, wanted: number, ceiling: number): void {
    const floor = this.rows.limit[v];
    if (floor < ceiling) this.extendTo(v, this.finder.estimate(this.firstClient + v, floor, wanted, ceiling));
  }

  /** Raises the limit, and returns how many entries that added. */
  extendTo(v: number, limit: number): number {
    const count = this.finder.select(this.firstClient + v, this.rows.limit[v], limit);
    if (count === 0) {
      this.rows.limit[v] = limit;
      return 0;
    }
    this.reserve(this.rows.end[v] - this.rows.first[v] + count + 1);
    const rows = this.rows;
    const at = copyRow(rows, rows, v, this.used);
    this.finder.sortInto(count, rows.cost, rows.facility, at);
    this.close(v, at + count, limit);
    return count;
  }

  /** Takes over other rows, as those of the clients from `from` on, which must be empty. */
  append(some: Rows, from: number): void {
    this.reserve(some.cost.length);
    const { rows, used } = this;
    rows.cost.set(some.cost, used);
    rows.facility.set(some.facility, used);
    rows.limit.set(some.limit, from);
    for (let i = 0; i < some.first.length; i++) {
      rows.first[from + i] = used + some.first[i];
      rows.end[from + i] = used + some.end[i];
    }
    this.used += some.cost.length;
  }

  /** These rows without the facilities that `scope` hides. Nothing is sorted again. */
  narrowed(scope: Scope): SortedRows {
    const { arena, rows: from } = this;
    const rows = allocateRows(scope.store, Math.ceil(1.25 * packedSize(from)), this.allocate);
    const sorted = new SortedRows(scope, rows, 0, arena);
    const clients = copyIn(arena, positions(from.first.length));
    sorted.used = copyRowsWithout(from, rows, clients, copyIn(arena, scope.hidden as Uint8Array), HIDING, arena);
    sorted.onGrowth = this.onGrowth;
    sorted.allocate = this.allocate;
    return sorted;
  }

  /** Gives an empty row at most `length` entries, so that a whole set fits a size known in advance. */
  fill(v: number, length: number, ceiling: number): void {
    const { facilities } = this;
    this.extend(v, length >= facilities ? Infinity : Math.ceil(0.8 * length), ceiling);
    const { first, end, cost } = this.rows;
    if (end[v] - first[v] <= length) return;
    let cut = first[v] + length;
    while (cut > first[v] && cost[cut - 1] === cost[cut]) cut--;
    this.close(v, cut, cost[cut]);
  }

  private close(v: number, end: number, limit: number): void {
    this.rows.end[v] = end;
    this.rows.limit[v] = limit;
    this.rows.cost[end] = Infinity;
    this.used = end + 1;
  }

  /** If there is no room, moves to a larger buffer, and leaves behind the gaps of rows that moved when they grew. */
  private reserve(needed: number): void {
    const old = this.rows;
    if (this.used + needed <= old.cost.length) return;
    const size = packedSize(old);
    this.onGrowth?.(bytesPerEntry(this.facilities) * (size + needed));
    // Pages that are never written cost no memory, so generous room is cheaper than frequent copies.
    this.rows = allocateRows(
      { facilities: this.facilities, clients: old.first.length },
      Math.min(3 * size + needed, MOST_ENTRIES),
      this.allocate,
    );
    this.used = 1;
    for (let v = 0; v < old.first.length; v++) this.used = copyRow(old, this.rows, v, this.used) + 1;
  }
}

/** The capacity that lets every row be filled to `length`. The last may overshoot before it is cut. */
export function capacityFor({ facilities, clients }: InstanceData, length: number): number {
  return clients * (Math.min(length, facilities) + 1) + facilities + 2;
}
