import type { Lagrangian } from "../lagrangian.js";
import { Charges } from "./charges.js";
import type { CutPool } from "./cuts.js";

// A facility of the working set, with the clients that may soon ask for it.
/** A column keeps the clients that are within so many weights of that. More make sweeps slower, and rounds fewer. */
const MARGIN = 0.3;

export interface Column {
  readonly facility: number;
  // For each entry: its client, with that client's size and weight; what the pair costs beyond the client's least, in
  // weights; the place of the client's group in `groups`; and the share of the client that is served.
  readonly client: Int32Array;
  readonly size: Float32Array;
  readonly weight: Float32Array;
  readonly cost: Float64Array;
  readonly place: Int32Array;
  readonly served: Float64Array;
  readonly groups: readonly number[];
  /** What it takes from each of those groups. */
  readonly flow: Float64Array;
  readonly charges: Charges;
  opening: number;
  /** What a unit of its room is worth. */
  roomPrice: number;
  /** The sweeps that are to pass it over. */
  rests: number;
}

/** A client's weight is `unit` × `weight[v]`, which makes the latter a number like its size. */
export interface ClientWeights {
  unit: number;
  weight: Float64Array;
}

export class ColumnMaker {
  private readonly earlier: Float64Array;
  private readonly rate: Float64Array;
  private readonly kept: Int32Array;

  constructor(private readonly lagrangian: Lagrangian) {
    const { clients } = lagrangian.problem.instance;
    this.earlier = new Float64Array(clients);
    this.rate = new Float64Array(clients);
    this.kept = new Int32Array(clients + 1);
  }

  /** From the column that the Lagrangian has listed. It takes over the flows of the one `before`. */
  make(facility: number, before: Column | undefined, z: Float64Array, weights: ClientWeights, pool: CutPool): Column {
    const { lagrangian, earlier, rate, kept } = this;
    const { demandUnits, capacityUnits, cheapest } = lagrangian.problem;
    const all = lagrangian.client.subarray(lagrangian.first[facility], lagrangian.end[facility]);
    const costs = lagrangian.cost.subarray(lagrangian.first[facility], lagrangian.end[facility]);
    const [opening, roomPrice] = before ? [before.opening, before.roomPrice] : [0, lagrangian.price[facility]];
    const reached = pool.groupsIn(all, kept);
    const charging = pool.metBy(facility, reached).filter(({ price, share }) => price * share[facility] > 0);
    const wide = new Charges(pool, charging, reached, capacityUnits[facility]);
    for (const [j, cut] of wide.cuts.entries()) wide.price[j] = cut.price * cut.share[facility];
    wide.setRates(rate, roomPrice);
    for (let i = 0; before && i < before.client.length; i++) earlier[before.client[i]] = before.served[i];
    let count = 0;
    for (let i = 0; i < all.length; i++) {
      const v = all[i];
      const gain = z[v] - costs[i] - demandUnits[v] * rate[kept[i]];
      kept[count] = i;
      count += +(earlier[v] > 0) | +(gain > -MARGIN * weights.unit * weights.weight[v]);
    }
    const [client, place] = [new Int32Array(count), new Int32Array(count)];
    const [size, weight] = [new Float32Array(count), new Float32Array(count)];
    const [cost, served] = [new Float64Array(count), new Float64Array(count)];
    for (let i = 0; i < count; i++) {
      const v = all[kept[i]];
      client[i] = v;
      size[i] = demandUnits[v];
      weight[i] = weights.weight[v];
      cost[i] = (costs[kept[i]] - cheapest[v]) / (weights.unit * weights.weight[v]);
      served[i] = earlier[v];
    }
    for (let i = 0; before && i < before.client.length; i++) earlier[before.client[i]] = 0;
    const groups = pool.groupsIn(client, place);
    const flow = new Float64Array(groups.length);
    for (let i = 0; i < count; i++) flow[place[i]] += size[i] * served[i];
    const charges = new Charges(pool, pool.metBy(facility, groups), groups, capacityUnits[facility]);
    charges.measure(flow, opening);
    return { facility, client, size, weight, cost, place, served, groups, flow, charges, opening, roomPrice, rests: 0 };
  }
}
