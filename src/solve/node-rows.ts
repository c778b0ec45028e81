import type { Relaxation } from "../bounds/lp/relaxation.js";
import type { Problem } from "../bounds/problem.js";
import { CLOSED, FREE, OPEN } from "../bounds/problem.js";
import { allocateRows, type Rows } from "../costs/sorted-rows.js";
import type { Count } from "../model/count.js";

/** Rows are compacted again once only this share of their facilities is still free. */
const STALE_SHARE = 0.85;

/** What a node inherits. Each row is whole up to its limit, which is the client's ceiling. */
export interface Inherited {
  rows: Rows;
  /** The clients that still have a choice, in the order of their rows. */
  members: Int32Array;
  /** The sum, and the total size, of what the other clients pay. */
  settled: number;
  settledSize: number;
}

/**
 * The relaxation at a node of the tree. A closed facility leaves the rows; an open one ends each row and becomes
 * the client's ceiling; a client with an empty row is settled. So nodes get cheaper as the tree gets deeper.
 */
export class NodeRows implements Relaxation, Inherited {
  rows: Rows;
  members: Int32Array;
  settled = 0;
  settledSize = 0;
  clients: Int32Array;
  facilities: Int32Array;
  ceiling: Float64Array;
  constant = 0;
  /** The total size of the opening costs of the facilities that the tree has opened. */
  paidSize = 0;
  count: Count | undefined;
  readonly opening: Float64Array;
  /** How many facilities were open and free when the rows were last compacted. */
  private compacted = { open: 0, free: 0 };
  private readonly memberStore: Int32Array;
  private readonly clientStore: Int32Array;
  private readonly facilityStore: Int32Array;

  constructor({ opening, count, instance: { clients } }: Problem) {
    this.count = count;
    this.opening = opening;
    this.rows = allocateRows({ facilities: opening.length, clients }, 1);
    this.ceiling = this.rows.limit;
    this.members = this.memberStore = new Int32Array(clients);
    this.clients = this.clientStore = new Int32Array(clients);
    this.facilities = this.facilityStore = new Int32Array(opening.length);
  }

  lengthen(): void {
    throw new Error("a node's rows already reach their ceilings");
  }

  /**
   * Becomes `parent` under `state`. The parent may be this node itself, since rows only shrink.
   * Each client that it settles gets its price in `z`.
   */
  derive(parent: Inherited, state: Uint8Array, rootConstant: number, z: Float64Array): void {
    let free = 0;
    let open = 0;
    let paid = 0;
    this.paidSize = 0;
    for (let u = 0; u < state.length; u++) {
      if (state[u] === FREE) this.facilityStore[free++] = u;
      if (state[u] !== OPEN) continue;
      open++;
      paid += this.opening[u];
      this.paidSize += Math.abs(this.opening[u]);
    }
    if (parent !== this) this.reserve(parent);
    // A few closed facilities in the rows do no harm, since no sum counts them.
    if (parent !== this || open !== this.compacted.open || free <= STALE_SHARE * this.compacted.free) {
      this.compactRows(parent, state, z);
      this.compacted = { open, free };
    }
    this.facilities = this.facilityStore.subarray(0, free);
    this.clients = this.clientStore.subarray(0, this.members.length);
    this.clients.set(this.members);
    this.constant = rootConstant + paid + this.settled;
  }

  private reserve({ rows, members }: Inherited): void {
    let size = 1;
    for (let i = 0; i < members.length; i++) size += rows.end[members[i]] - rows.first[members[i]] + 1;
    if (size <= this.rows.cost.length) return;
    this.rows = allocateRows(
      { facilities: this.opening.length, clients: this.memberStore.length },
      Math.ceil(1.25 * size),
    );
    this.ceiling = this.rows.limit;
  }

  private compactRows(parent: Inherited, state: Uint8Array, z: Float64Array): void {
    const { first: fromFirst, end: fromEnd, limit: fromLimit, cost: fromCost, facility: fromFacility } = parent.rows;
    const { first, end, limit, cost, facility } = this.rows;
    const { members } = parent;
    let { settled, settledSize } = parent;
    let place = 0;
    let count = 0;
    for (let i = 0; i < members.length; i++) {
      const v = members[i];
      const start = place;
      let ceiling = fromLimit[v];
      for (let k = fromFirst[v], last = fromEnd[v]; k < last; k++) {
        const u = fromFacility[k];
        if (state[u] === OPEN) {
          ceiling = fromCost[k];
          break;
        }
        cost[place] = fromCost[k];
        facility[place] = u;
        place += +(state[u] !== CLOSED);
      }
      while (place > start && cost[place - 1] >= ceiling) place--;
      if (place === start) {
        z[v] = ceiling;
        settled += ceiling;
        settledSize += Math.abs(ceiling);
        continue;
      }
      first[v] = start;
      end[v] = place;
      limit[v] = ceiling;
      cost[place++] = Infinity;
      this.memberStore[count++] = v;
    }
    this.members = this.memberStore.subarray(0, count);
    this.settled = settled;
    this.settledSize = settledSize;
  }
}
