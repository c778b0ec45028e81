import type { InstanceData } from "../model/instance.js";
import { type Allocate, allocatePrivately } from "../model/memory.js";
import { type FacilityList, RowSorter } from "./row-sorter.js";

/**
 * For each client, a prefix of its facilities in order of cost, ties by facility.
 *
 * Client v's entries stand at `first[v] .. end[v]`, and are exactly those that cost less than `limit[v]`.
 * `cost[end[v]]` is Infinity, so that a walk needs no test for the end.
 */
export interface Rows {
  first: Int32Array;
  end: Int32Array;
  limit: Float64Array;
  cost: Float64Array;
  facility: FacilityList;
}

const BYTES_PER_CLIENT = 16;
/** A buffer is recycled only up to this many times the size needed, so that one large instance is not kept for ever. */
const MOST_OVERSIZE = 16;

function bytesPerEntry(facilities: number): number {
  return facilities <= 2 ** 16 ? 10 : 12;
}

/** Empty rows with room for `capacity` entries, in one buffer that threads can share as it is. */
export function allocateRows(
  { facilities, clients }: Pick<InstanceData, "facilities" | "clients">,
  capacity: number,
  allocate: Allocate = allocatePrivately,
): Rows {
  const narrow = bytesPerEntry(facilities) === 10;
  const buffer = allocate(BYTES_PER_CLIENT * clients + bytesPerEntry(facilities) * capacity);
  const limit = new Float64Array(buffer, 0, clients).fill(-Infinity);
  const cost = new Float64Array(buffer, 8 * clients, capacity);
  const indices = 8 * (clients + capacity);
  const first = new Int32Array(buffer, indices, clients).fill(0);
  const end = new Int32Array(buffer, indices + 4 * clients, clients).fill(0);
  const at = indices + 8 * clients;
  const facility = narrow ? new Uint16Array(buffer, at, capacity) : new Int32Array(buffer, at, capacity);
  cost[0] = Infinity;
  return { first, end, limit, cost, facility };
}

/** Empty rows in all the memory of `spent`, if that has room for `capacity` entries. */
export function recycleRows(instance: InstanceData, capacity: number, spent: Rows): Rows | undefined {
  const { buffer } = spent.cost;
  const room = Math.floor(
    (buffer.byteLength - BYTES_PER_CLIENT * instance.clients) / bytesPerEntry(instance.facilities),
  );
  return room >= capacity && room <= MOST_OVERSIZE * capacity ? allocateRows(instance, room, () => buffer) : undefined;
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

/** Positions that the rows take when packed tightly, end marks included. */
function packedSize({ first, end }: Rows): number {
  let size = 1;
  for (let v = 0; v < first.length; v++) size += end[v] - first[v] + 1;
  return size;
}

/** Sorting this many entries takes about as long as the scan of the row that finds them. */
export function leastExtension(facilities: number): number {
  return 10 + Math.floor(facilities / 20);
}

/**
 * Rows that are sorted only as far as someone reads them. No result depends on how far that is.
 *
 * Growing replaces `rows`, so a kernel that has called `extend` or `lengthen` must fetch it again.
 */
export class SortedRows {
  rows: Rows;
  private instance: InstanceData | undefined;
  private used: number;
  private readonly sorter: RowSorter;
  private readonly hidden: Uint8Array | undefined;

  /** `hidden` marks facilities to leave out. */
  constructor(instance: InstanceData, rows: Rows, hidden?: Uint8Array) {
    this.instance = instance;
    this.rows = rows;
    this.hidden = hidden;
    this.sorter = new RowSorter(instance.facilities);
    this.used = 1;
  }

  /** Treats the rows as full, so that growing them makes a private copy and other threads see no change. */
  freeze(): this {
    this.used = this.rows.cost.length;
    return this;
  }

  /** Lets go of the matrix, or takes up one with the same costs. */
  attach(instance: InstanceData | undefined): this {
    this.instance = instance;
    return this;
  }

  /** More than doubles client v's prefix, but adds no cost at or above `ceiling`. */
  lengthen(v: number, ceiling: number): void {
    const length = this.rows.end[v] - this.rows.first[v];
    this.extend(v, length + leastExtension((this.instance as InstanceData).facilities), ceiling);
  }

  /** Adds about `wanted` entries that cost less than `ceiling`; the limit always rises, if it is below that. */
  extend(v: number, wanted: number, ceiling: number): void {
    const { costs, facilities } = this.instance as InstanceData;
    const floor = this.rows.limit[v];
    if (floor >= ceiling) return;
    const row = v * facilities;
    const threshold = Math.min(ceiling, this.sorter.estimateThreshold(costs, row, floor, wanted));
    const count = this.sorter.select(costs, row, floor, threshold, this.hidden);
    const needed = this.rows.end[v] - this.rows.first[v] + count + 1;
    if (this.used + needed > this.rows.cost.length) this.repack(needed);
    const rows = this.rows;
    const at = copyRow(rows, rows, v, this.used);
    this.sorter.sortInto(costs, row, count, rows.cost, rows.facility, at);
    this.close(v, at + count, threshold);
  }

  /** Gives an empty row at most `length` entries, so that a whole set fits a size known in advance. */
  fill(v: number, length: number, ceiling: number): void {
    const { facilities } = this.instance as InstanceData;
    this.extend(v, length >= facilities ? facilities : Math.ceil(0.8 * length), ceiling);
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

  /** Moves to a larger buffer, leaving behind the gaps of rows that were moved when they grew. */
  private repack(needed: number): void {
    const old = this.rows;
    // Pages that are never written cost no memory, so generous room is cheaper than frequent copies.
    this.rows = allocateRows(this.instance as InstanceData, Math.min(3 * packedSize(old) + needed, 2 ** 29));
    this.used = 1;
    for (let v = 0; v < old.first.length; v++) this.used = copyRow(old, this.rows, v, this.used) + 1;
  }
}

/** The capacity that lets every row be filled to `length`. The last may overshoot before it is cut. */
export function capacityFor({ facilities, clients }: InstanceData, length: number): number {
  return clients * (Math.min(length, facilities) + 1) + facilities + 2;
}
