import type { InstanceData } from "../model/instance.js";
import { type PairsByFacility, pairsByFacility } from "./by-facility.js";
import { demandOf, weigh } from "./distances.js";
import { AXES, placeDistance, squaredReach } from "./places/geometry.js";
import { BOX, buildIndex, enclose, type PlaceIndex, squaredToBox, squaredToPoint } from "./places/place-index.js";
import { type MatrixStore, type PairStore, type PlaceStore, storeOf } from "./store.js";

// The costs by facility: which clients one facility can serve below a limit that each client has for itself.
/** Clients that are near each other are passed over in blocks of so many. Larger blocks are fewer, and fit worse. */
const BLOCK = 32;

/** The counterpart of `Finder`. What it finds, it leaves in its fields until the next question. */
export abstract class ColumnFinder {
  readonly client: Int32Array;
  readonly cost: Float64Array;
  protected limit: Float64Array = new Float64Array(0);

  constructor(clients: number) {
    this.client = new Int32Array(clients + 1);
    this.cost = new Float64Array(clients + 1);
  }

  /** Call it again after any limit has changed. */
  setLimits(limit: Float64Array): void {
    this.limit = limit;
  }

  /** Picks the clients that cost less than their limits at facility u, and returns their count. */
  abstract select(u: number): number;
}

class MatrixColumns extends ColumnFinder {
  constructor(private readonly store: MatrixStore) {
    super(store.clients);
  }

  select(u: number): number {
    const { client, cost, limit } = this;
    const { cells, facilities, clients } = this.store;
    let count = 0;
    for (let v = 0, cell = u; v < clients; v++, cell += facilities) {
      const value = cells[cell];
      client[count] = v;
      cost[count] = value;
      count += +(value < limit[v]);
    }
    return count;
  }
}

class PairColumns extends ColumnFinder {
  private readonly columns: PairsByFacility;

  constructor({ clients, facilities, distances, cost }: PairStore) {
    super(clients);
    const { first, facility } = distances;
    this.columns = pairsByFacility(
      { first: first.subarray(0, -1), end: first.subarray(1), facility, cost },
      facilities,
    );
  }

  select(u: number): number {
    const { client, cost, limit, columns } = this;
    let count = 0;
    for (let k = columns.first[u]; k < columns.first[u + 1]; k++) {
      client[count] = columns.client[k];
      cost[count] = columns.cost[k];
      count += +(cost[count] < limit[client[count]]);
    }
    return count;
  }
}

class PlaceColumns extends ColumnFinder {
  private readonly index: PlaceIndex;
  private readonly boxes: Float64Array;
  /** In the index's order: the square of how far each client reaches, and the greatest of those in each block. */
  private readonly reach: Float64Array;
  private readonly blockReach: Float64Array;

  constructor(private readonly store: PlaceStore) {
    super(store.clients);
    this.index = buildIndex(store.distances.clients, store.clientPoints);
    this.reach = new Float64Array(store.clients);
    this.blockReach = new Float64Array(Math.ceil(store.clients / BLOCK));
    this.boxes = new Float64Array(BOX * this.blockReach.length);
    for (let from = 0; from < store.clients; from += BLOCK)
      enclose(this.index.points, from, Math.min(store.clients, from + BLOCK), this.boxes, (BOX * from) / BLOCK);
  }

  override setLimits(limit: Float64Array): void {
    super.setLimits(limit);
    const { weights, distances } = this.store;
    this.blockReach.fill(-1);
    this.index.order.forEach((v, at) => {
      const block = Math.floor(at / BLOCK);
      this.reach[at] = squaredReach(limit[v], demandOf(weights, v), weights, distances.isGeographic);
      this.blockReach[block] = Math.max(this.blockReach[block], this.reach[at]);
    });
  }

  select(u: number): number {
    const { client, cost, limit, reach, blockReach, boxes } = this;
    const { facilityPoints, distances, weights, clients } = this.store;
    const { order, points } = this.index;
    const [x, y, z] = facilityPoints.subarray(AXES * u, AXES * (u + 1));
    let count = 0;
    for (let block = 0; block < blockReach.length; block++) {
      if (squaredToBox(x, y, z, boxes, block) > blockReach[block]) continue;
      for (let at = BLOCK * block, end = Math.min(clients, at + BLOCK); at < end; at++) {
        if (squaredToPoint(x, y, z, points, at) > reach[at]) continue;
        const v = order[at];
        client[count] = v;
        cost[count] = weigh(placeDistance(distances, v, u), demandOf(weights, v), weights);
        count += +(cost[count] < limit[v]);
      }
    }
    return count;
  }
}

export function columnFinderOf(instance: Pick<InstanceData, "store">): ColumnFinder {
  const store = storeOf(instance);
  if (store.kind === "matrix") return new MatrixColumns(store);
  return store.kind === "pairs" ? new PairColumns(store) : new PlaceColumns(store);
}
