import { allocateRows, copyRowsWithout, type RowMarks } from "../../../costs/sorted-rows.js";
import { type Arena, arrayIn, copyIn, loopsIn } from "../../../loops/arena.js";
import type { Rows } from "../../../loops/rows.js";
import type { OpeningRule } from "../../../model/count.js";
import type { InstanceData } from "../../../model/instance.js";
import { CLOSED, FREE, OPEN } from "../../../model/selection.js";
import { positions } from "../../../runtime/memory.js";
import type { LimitPricer } from "../../limits/pricer.js";
import type { Problem } from "../../problem.js";
import type { Relaxation } from "../lp/relaxation.js";

/** Rows are compacted again once only this share of their facilities is still free. */
const STALE_SHARE = 0.55;
/** One count of payers serves so many nodes that differ only in what is closed. */
const PAYERS_SERVE = 12;
/** Longer rows would leave the levels of a dive no room in the arena. */
const MOST_COPIED_ENTRIES = 800_000;

const FIXINGS: RowMarks = { open: OPEN, closed: CLOSED };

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
  rule: OpeningRule | undefined;
  readonly opening: Float64Array;
  /** How many facilities were open and free when the rows were last compacted. */
  private compacted = { open: 0, free: 0 };
  private payersAge = 0;
  private readonly payers: Int32Array;
  private readonly state: Uint8Array;
  private readonly memberStore: Int32Array;
  private readonly clientStore: Int32Array;
  private readonly facilityStore: Int32Array;

  constructor(
    { opening, rule, instance: { clients } }: Problem,
    readonly arena: Arena | undefined,
    readonly pricer: LimitPricer | undefined,
  ) {
    this.rule = rule;
    this.opening = copyIn(arena, opening);
    this.payers = arrayIn(arena, Int32Array, opening.length);
    this.state = arrayIn(arena, Uint8Array, opening.length);
    this.rows = allocateRows({ facilities: opening.length, clients }, 1);
    this.ceiling = this.rows.limit;
    this.members = this.memberStore = arrayIn(arena, Int32Array, clients);
    this.clients = this.clientStore = arrayIn(arena, Int32Array, clients);
    this.facilities = this.facilityStore = arrayIn(arena, Int32Array, opening.length);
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
    if (parent !== this || open !== this.compacted.open) this.payersAge = 0;
    // A few closed facilities in the rows do no harm, since no sum counts them.
    if (parent !== this || open !== this.compacted.open || free <= STALE_SHARE * this.compacted.free) {
      this.state.set(state);
      copyRowsWithout(parent.rows, this.rows, parent.members, this.state, FIXINGS, this.arena);
      this.settle(parent, z);
      this.compacted = { open, free };
    }
    this.facilities = this.facilityStore.subarray(0, free);
    this.clients = this.clientStore.subarray(0, this.members.length);
    this.clients.set(this.members);
    this.constant = rootConstant + paid + this.settled;
  }

  /** About 1 + how many clients pay towards each facility. Closing others changes that slowly, so it is seldom counted. */
  payersAt(z: Float64Array): Int32Array {
    const { payers, clients, rows } = this;
    if (this.payersAge++ % PAYERS_SERVE > 0) return payers;
    const { run, at, struct } = loopsIn(this.arena, rows.cost);
    run.countPayers(struct(rows), at(clients), clients.length, at(z), at(payers.fill(1)));
    return payers;
  }

  private reserve({ rows, members }: Inherited): void {
    let size = 1;
    for (let i = 0; i < members.length; i++) size += rows.end[members[i]] - rows.first[members[i]] + 1;
    if (size <= this.rows.cost.length) return;
    this.rows = allocateRows(
      { facilities: this.opening.length, clients: this.memberStore.length },
      Math.ceil(1.25 * size),
      this.arena?.place,
    );
    this.ceiling = this.rows.limit;
  }

  /** Keeps the parent's members whose rows are not empty. */
  private settle(parent: Inherited, z: Float64Array): void {
    const { first, end, limit } = this.rows;
    const { memberStore } = this;
    const { members } = parent;
    let { settled, settledSize } = parent;
    let count = 0;
    for (let i = 0; i < members.length; i++) {
      const v = members[i];
      if (end[v] > first[v]) {
        memberStore[count++] = v;
        continue;
      }
      z[v] = limit[v];
      settled += limit[v];
      settledSize += Math.abs(limit[v]);
    }
    this.members = memberStore.subarray(0, count);
    this.settled = settled;
    this.settledSize = settledSize;
  }
}

/** What the whole tree inherits, copied to the arena if there is one. */
export function inheritedAtRoot(rows: Rows, instance: InstanceData, arena: Arena | undefined): Inherited {
  const members = copyIn(arena, positions(instance.clients));
  const fits = arena !== undefined && rows.cost.length <= MOST_COPIED_ENTRIES;
  const own = fits ? allocateRows(instance, rows.cost.length, arena.place) : rows;
  if (fits) for (const name of ["first", "end", "limit", "cost", "facility"] as const) own[name].set(rows[name]);
  return { rows: own, members, settled: 0, settledSize: 0 };
}
