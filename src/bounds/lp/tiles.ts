// A sweep of very many places, cut up so that threads can share it.

import { sortByKey } from "../../costs/pair-list.js";
import type { Rows } from "../../costs/sorted-rows.js";
import type { InstanceData } from "../../model/instance.js";
import type { Piece, Work } from "../../model/pieces.js";
import { divide } from "../../model/pieces.js";
import type { Control, Steps } from "../../model/steps.js";
import type { SweepState } from "./sweep-state.js";
import { stepClients } from "./sweep-state.js";

const TILES = 8;
const BORDER = TILES;
/** With fewer, a sweep is too short to be worth its messages. */
const LEAST_CLIENTS = 2 ** 18;
const LEAST_FACILITIES = 2 ** 14;
const CLIENTS_PER_STEP = 4096;

interface TiledSweep extends SweepState {
  /** The clients by tile, and where each tile begins. */
  order: Int32Array;
  starts: Int32Array;
}

/** Unlike other work it writes to its input, but no two pieces touch the same client or facility. */
export const TILE: Work<TiledSweep, void> = {
  name: "tile",
  *run(sweep: TiledSweep, { index }: Piece): Steps<void> {
    const end = sweep.starts[index + 1];
    for (let from = sweep.starts[index]; from < end; from += CLIENTS_PER_STEP) {
      stepClients(sweep, sweep.order, from, Math.min(end, from + CLIENTS_PER_STEP));
      yield;
    }
  },
};

/**
 * Arranged facilities fall into compact tiles by their position. A client that can reach only one tile's is stepped
 * with that tile, and those on a border come last. Whether threads take the tiles at once or in turn, the result
 * is the same. No client's top may be beyond its row's limit.
 */
export class Tiles {
  private readonly tileOf: Uint8Array;
  private readonly facilities: number;

  static areWorthIt({ facilities, clients }: InstanceData): boolean {
    return clients >= LEAST_CLIENTS && facilities >= LEAST_FACILITIES;
  }

  constructor({ facilities, clients }: InstanceData) {
    this.tileOf = new Uint8Array(clients);
    this.facilities = facilities;
  }

  /** To be called whenever a client's row or top has changed. */
  place(v: number, { first, cost, facility }: Rows, top: number): void {
    let least = this.facilities - 1;
    let greatest = 0;
    for (let k = first[v]; cost[k] <= top; k++) {
      least = Math.min(least, facility[k]);
      greatest = Math.max(greatest, facility[k]);
    }
    const tile = Math.floor((TILES * least) / this.facilities);
    this.tileOf[v] = tile === Math.floor((TILES * greatest) / this.facilities) ? tile : BORDER;
  }

  *stepAll(state: SweepState, clients: Int32Array, control: Control): Steps<void> {
    const { sorted: order, first: starts } = sortByKey(clients.length, TILES + 1, (v) => this.tileOf[v], clients);
    const sweep = { ...state, order, starts };
    yield* divide(TILE, sweep, TILES, control, () => {});
    yield* TILE.run(sweep, { index: BORDER, count: TILES + 1 }, control);
  }
}
