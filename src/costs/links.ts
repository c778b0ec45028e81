// Pairs as local search reads them: by facility, and a client's best two among the open.

import type { InstanceData } from "../model/instance.js";
import { positions } from "../model/memory.js";
import type { Rows } from "./sorted-rows.js";
import type { MatrixStore } from "./store.js";
import { storeOf } from "./store.js";

/** In place of a facility: no move on that side, or a client that is served at its ceiling. */
export const NONE = -1;

/** Rows turned over: facility u's pairs stand from `first[u]` to `first[u + 1]`. */
export interface Columns {
  first: Int32Array;
  client: Int32Array;
  cost: Float64Array;
}

export function columnsOf(rows: Rows, facilities: number): Columns {
  const first = new Int32Array(facilities + 1);
  for (let v = 0; v < rows.first.length; v++) {
    for (let k = rows.first[v]; k < rows.end[v]; k++) first[rows.facility[k] + 1]++;
  }
  for (let u = 0; u < facilities; u++) first[u + 1] += first[u];
  const next = first.slice();
  const client = new Int32Array(first[facilities]);
  const cost = new Float64Array(first[facilities]);
  for (let v = 0; v < rows.first.length; v++) {
    for (let k = rows.first[v]; k < rows.end[v]; k++) {
      const at = next[rows.facility[k]]++;
      client[at] = v;
      cost[at] = rows.cost[k];
    }
  }
  return { first, client, cost };
}

/** Sorted rows, and a way to sort more of them unless other threads read them too. */
export interface RowSource {
  rows: Rows;
  lengthen?(v: number, ceiling: number): void;
  /** Needed unless the store is a matrix. Pairs that are not in the rows then count as forbidden. */
  columns?: Columns;
}

/** Told of an open facility that may beat a client's second-best. */
export interface Bidder {
  readonly open: readonly number[];
  readonly isOpen: Uint8Array;
  readonly secondCost: Float64Array;
  offer(v: number, u: number, cost: number): void;
}

export class Links {
  /** After `seek`, the i-th of `count` clients is `client[from + i]`, and it pays `cost[at + i * stride]`. */
  readonly client: Int32Array;
  readonly cost: Float64Array;
  readonly stride: number;
  from = 0;
  at = 0;
  count = 0;
  private readonly source: RowSource;

  constructor(instance: InstanceData, source: RowSource) {
    const store = storeOf(instance);
    const { columns } = source;
    this.source = source;
    this.client = columns?.client ?? positions(store.clients);
    this.cost = columns?.cost ?? (store as MatrixStore).cells;
    this.stride = columns === undefined ? store.facilities : 1;
  }

  /** Turns to the clients that facility u may serve. */
  seek(u: number): this {
    const first = this.source.columns?.first;
    this.from = first === undefined ? 0 : first[u];
    this.at = first === undefined ? u : first[u];
    this.count = first === undefined ? this.client.length : first[u + 1] - first[u];
    return this;
  }

  /** Offers client v the open facilities that beat its second-best. */
  offerOpen(v: number, bidder: Bidder): void {
    const { open, isOpen, secondCost } = bidder;
    if (this.source.columns === undefined) {
      const { cost: cells, stride } = this;
      for (let i = 0; i < open.length; i++) {
        const cost = cells[v * stride + open[i]];
        if (cost < secondCost[v]) bidder.offer(v, open[i], cost);
      }
      return;
    }
    const { first, cost, facility } = this.source.rows;
    for (let k = first[v]; cost[k] < secondCost[v]; k++) if (isOpen[facility[k]]) bidder.offer(v, facility[k], cost[k]);
  }
}
