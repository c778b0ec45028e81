import { CLOSED } from "../../../model/selection.js";
import type { Control } from "../../../runtime/control.js";
import { justBelow, roundingFloor } from "../../../runtime/rounding.js";
import type { Steps } from "../../../runtime/steps.js";
import type { Lagrangian } from "../lagrangian.js";
import { Charges } from "./charges.js";
import { PARTS } from "./cuts.js";
import type { Sweeps } from "./sweeps.js";

// Pricing: each facility's slack at the sweeps' mean prices, straight from the store. With all facilities, that is a
// proved bound. The cuts' shares of a facility are free to choose, so they are moved until it is not overpaid.
/** The most times that one facility's shares are moved. More find fewer facilities overpaid, and take longer. */
const MOST_MOVES = 10;
/** A move goes this many times as far as would just do if the slack were linear in the shares, and less after one that failed. */
const OVERSHOOT = 1.6;
const OVERSHOOT_FALL = 0.7;

export class FacilityPricing {
  /** Each facility's last slack, less its bonus. Below 0, it is overpaid. */
  readonly reduced: Float64Array;
  /** For each facility, its home: the client in its column that costs least for a unit, or −1. */
  readonly home: Int32Array;
  /** For each client, the most overpaid of the facilities outside the working set whose knapsack took it, or −1. */
  readonly favourite: Int32Array;
  /** The length of each facility's column. */
  readonly entries: Int32Array;
  work = 0;
  // Of the column in hand: each entry's cost without charges, and its group's place; and by that place, a rate and a flow.
  private readonly plainCost: Float64Array;
  private readonly place: Int32Array;
  private readonly rate: Float64Array;
  private readonly flow: Float64Array;

  constructor(
    private readonly lagrangian: Lagrangian,
    private readonly sweeps: Sweeps,
  ) {
    const { facilities, clients } = lagrangian.problem.instance;
    this.reduced = new Float64Array(facilities);
    this.home = new Int32Array(facilities);
    this.entries = new Int32Array(facilities);
    this.favourite = new Int32Array(clients);
    this.plainCost = new Float64Array(clients);
    this.place = new Int32Array(clients);
    this.rate = new Float64Array(clients);
    this.flow = new Float64Array(clients);
  }

  /** The bound, if `state` closed no more than the fixings do. −Infinity if `control` stopped it. */
  *run(state: Uint8Array, working: Uint8Array, z: Float64Array, control: Control): Steps<number> {
    const { lagrangian, favourite } = this;
    const before = lagrangian.work;
    favourite.fill(-1);
    this.sweeps.pool.roundPrices();
    lagrangian.enter(state);
    const survey = lagrangian.survey(z, (u) => {
      this.price(u, z);
      if (working[u] === CLOSED) this.bid(u);
    });
    let step = survey.next();
    for (; !step.done && control.stop === undefined; step = survey.next()) yield;
    this.work = lagrangian.work - before;
    if (!step.done) return -Infinity;
    return this.net(step.value);
  }

  /** One of the Lagrangian's bounds, less what the cuts allow in all. */
  net(bound: number): number {
    const { cuts } = this.sweeps.pool;
    const owed = cuts.reduce((sum, { meanPrice, most }) => sum + meanPrice * most, 0);
    return owed > 0 && bound < Infinity ? justBelow(bound - (owed + roundingFloor(cuts.length, owed))) : bound;
  }

  private price(u: number, z: Float64Array): void {
    const { lagrangian } = this;
    const { client, cost } = lagrangian;
    const { demandUnits } = lagrangian.problem;
    const bonus = this.sweeps.bonusOf(u);
    this.home[u] = -1;
    this.entries[u] = lagrangian.end[u];
    for (let k = 0, least = Infinity; k < lagrangian.end[u]; k++) {
      if (!(cost[k] < least * demandUnits[client[k]])) continue;
      least = cost[k] / demandUnits[client[k]];
      this.home[u] = client[k];
    }
    if (this.sweeps.pool.cuts.length > 0) this.fitShares(u, z, bonus);
    else lagrangian.load(u, z, false);
    this.reduced[u] = lagrangian.slack[u] - bonus;
  }

  private bid(u: number): void {
    const { lagrangian, reduced, favourite } = this;
    const { client, picked } = lagrangian;
    for (let i = 0; i < lagrangian.pickCount(u); i++) {
      const v = client[picked[i]];
      if (favourite[v] < 0 || reduced[u] < reduced[favourite[v]]) favourite[v] = u;
    }
  }

  /** The slack is concave in the shares. Climbs it by Polyak's steps towards the `bonus`, and keeps the best. */
  private fitShares(u: number, z: Float64Array, bonus: number): void {
    const { lagrangian } = this;
    const { pool } = this.sweeps;
    const groups = pool.groupsIn(lagrangian.client.subarray(0, lagrangian.end[u]), this.place);
    const charges = new Charges(pool, pool.metBy(u, groups), groups, lagrangian.problem.capacityUnits[u]);
    const { cuts, beyond, price } = charges;
    const shares = cuts.map(({ share }) => share[u]);
    this.plainCost.set(lagrangian.cost.subarray(0, lagrangian.end[u]));
    let [best, overshoot] = [-Infinity, OVERSHOOT];
    for (let move = 0; move <= MOST_MOVES && best < bonus; move++) {
      for (let j = 0; j < cuts.length; j++) price[j] = (cuts[j].meanPrice / PARTS) * Math.round(PARTS * shares[j]);
      const slack = this.chargedSlack(u, z, charges);
      if (slack > best) for (let j = 0; j < cuts.length; j++) cuts[j].share[u] = Math.round(PARTS * shares[j]) / PARTS;
      else overshoot *= OVERSHOOT_FALL;
      best = Math.max(best, slack);
      if (best >= bonus) break;
      charges.measure(this.takenFlows(u, groups.length), 1);
      let norm = 0;
      for (let j = 0; j < cuts.length; j++)
        if (beyond[j] > 0 ? shares[j] < 1 : shares[j] > 0) norm += cuts[j].meanPrice * beyond[j] * beyond[j];
      if (norm === 0) break;
      const length = (overshoot * (bonus - slack)) / norm;
      for (let j = 0; j < cuts.length; j++) shares[j] = Math.min(1, Math.max(0, shares[j] + length * beyond[j]));
    }
    lagrangian.slack[u] = best;
  }

  /** Rounded down, as are the costs with their charges. */
  private chargedSlack(u: number, z: Float64Array, charges: Charges): number {
    const { lagrangian, plainCost, place, rate } = this;
    const { client, cost } = lagrangian;
    const { demandUnits } = lagrangian.problem;
    const refund = charges.setRates(rate, 0) * (1 + roundingFloor(charges.cuts.length, 1));
    for (let k = 0, end = lagrangian.end[u]; k < end; k++) {
      const charge = demandUnits[client[k]] * rate[place[k]];
      cost[k] = plainCost[k] + charge - 4 * Number.EPSILON * (Math.abs(plainCost[k]) + charge);
    }
    lagrangian.load(u, z, false);
    return justBelow(lagrangian.slack[u] - refund);
  }

  /** What the knapsack took of each group. */
  private takenFlows(u: number, groups: number): Float64Array {
    const { flow, place } = this;
    const { client, picked, taken, part, problem } = this.lagrangian;
    flow.fill(0, 0, groups);
    for (let i = 0; i < this.lagrangian.pickCount(u); i++)
      flow[place[picked[i]]] += problem.demandUnits[client[picked[i]]] * (i < taken[u] ? 1 : part[u]);
    return flow;
  }
}
