import type { LimitRows } from "../../../model/limit-rows.js";
import { OPEN } from "../../../model/selection.js";
import type { Control } from "../../../runtime/control.js";
import { positions } from "../../../runtime/memory.js";
import type { Random } from "../../../runtime/random.js";
import { sumOf } from "../../../runtime/rounding.js";
import { CELLS_PER_STEP, type Steps } from "../../../runtime/steps.js";
import { nearestSize } from "../../opening-rule.js";
import type { Lagrangian } from "../lagrangian.js";
import { scalesOf } from "../problem.js";
import { type ClientWeights, type Column, ColumnMaker } from "./column.js";
import { addExcess, moveShares, offerOf, tuneCuts } from "./cut-steps.js";
import { CutPool } from "./cuts.js";
import { SiteStep } from "./site-step.js";

// The relaxation on a working set of facilities, by the method of multipliers. A client that lacks the share l of itself
// offers z_v + w_v l, where w_v is its weight. Each facility in turn opens and serves as suits it best at those offers.
// After the sweep, the offers become the prices.
/** A client's weight, as a share of how far the prices stand above the least costs. A greater one moves prices sooner, and flows later. */
const WEIGHT = 0.25;
/** The same for a client whose price is out of proportion to its size. */
const LEAST_WEIGHT = 0.08;
/** Every client counts as at least this share of the mean. */
const EVENNESS = 0.02;
/** A closed facility is passed over for up to so many sweeps, the more the wider its slack. */
const MOST_RESTS = 10;
const RESTS_PER_SLACK = 40;

/** A sum over the facilities that must lie in a range: of their capacities, their count, or their weights in a limit. */
class Total {
  sum = 0.5;
  price = 0;
  stiffness = 0.5;

  constructor(
    public least: number,
    public most: number,
  ) {}

  /** The price, with what the sum's distance from its range adds. */
  get offer(): number {
    const { price, stiffness, sum } = this;
    return Math.max(0, price + stiffness * (this.least - sum)) + Math.min(0, price + stiffness * (this.most - sum));
  }
}

export class Sweeps {
  columns: Column[] = [];
  readonly z: Float64Array;
  /** The mean of the prices over the last sweeps, which is nearer the best. */
  readonly meanZ: Float64Array;
  /** The prices that the weights were fitted to. */
  weighedAt: Float64Array;
  work = 0;
  readonly step = new SiteStep();
  private readonly room: Total;
  private readonly count: Total;
  private readonly limits: Total[];
  /** For each facility: the limits that it is in, each with its weight. */
  private readonly termsOf: [Total, number][][];
  private scale: Float64Array;
  private readonly weights: ClientWeights;
  /** Each client's price and its offer, both as so many weights above its least cost. They differ by what it lacks. */
  private readonly level: Float64Array;
  private readonly offer: Float64Array;
  /** No price passes its limit. There, this share of the client is bought from outside the working set. */
  private readonly limit: Float64Array;
  private readonly bought: Float64Array;
  private readonly maker: ColumnMaker;
  // For the column in hand: by entry, and by group.
  private readonly requests: Float64Array;
  private readonly rate: Float64Array;
  private state: Uint8Array;

  constructor(
    private readonly lagrangian: Lagrangian,
    public pool: CutPool,
    z: Float64Array,
    private readonly random: Random,
  ) {
    const { problem } = lagrangian;
    const { rule } = problem.instance;
    const zeros = (): Float64Array => new Float64Array(z.length);
    this.z = z.map((price, v) => Math.min(price, problem.dearest[v]));
    this.meanZ = this.z.slice();
    this.room = new Total(problem.need, Infinity);
    this.count = new Total(nearestSize(rule, 0), nearestSize(rule, Infinity));
    const { first, site, weight, least = [], most } = (rule?.limits ?? {}) as LimitRows;
    this.limits = Array.from(least, (end, k) => new Total(end, most[k]));
    this.termsOf = Array.from(problem.fixing, () => []);
    this.limits.forEach((total, k) => {
      for (let at = first[k]; at < first[k + 1]; at++) this.termsOf[site[at]].push([total, weight[at]]);
    });
    this.scale = this.weighedAt = z;
    this.state = problem.fixing;
    this.weights = { unit: 0.5, weight: zeros() };
    [this.level, this.offer, this.limit, this.bought] = [zeros(), zeros(), zeros(), zeros()];
    [this.requests, this.rate] = [zeros(), zeros()];
    this.maker = new ColumnMaker(lagrangian);
  }

  /** How far the prices stand above the least costs, in all. */
  get stakes(): number {
    return sumOf(this.scale);
  }

  /** The slack that facility u may have and still open, for the room, the place in the count and the limits that it fills. */
  bonusOf(u: number): number {
    const own = this.room.price * this.lagrangian.problem.capacityUnits[u] + this.count.price;
    return this.termsOf[u].reduce((sum, [{ price }, weight]) => sum + price * weight, own);
  }

  /** Whether the working set leaves much of this client unserved. */
  isShort(v: number): boolean {
    return this.bought[v] > 0.5 && this.limit[v] < this.lagrangian.problem.dearest[v];
  }

  /** A copy that can go its own way, once it has listed its columns. */
  fork(keepsCuts: boolean): Sweeps {
    const pool = new CutPool(this.pool.groupOf, this.pool.groups);
    if (keepsCuts)
      pool.set(this.pool.cuts.filter(({ price }) => price > 0).map((cut) => ({ ...cut, share: cut.share.slice() })));
    const copy = new Sweeps(this.lagrangian, pool, this.z, this.random);
    copy.weigh(this.weighedAt);
    copy.columns = this.columns;
    [copy.room.price, copy.count.price] = [this.room.price, this.count.price];
    for (const [k, { price }] of this.limits.entries()) copy.limits[k].price = price;
    return copy;
  }

  /** From now on, so many facilities must open. */
  holdCount(count: number): void {
    this.count.least = this.count.most = count;
  }

  /** Fits the weights to these prices. They should be ones without cuts, which raise prices but not what is at stake. */
  weigh(z: Float64Array): void {
    const { problem } = this.lagrangian;
    const { demandUnits, cheapest } = problem;
    const { weights } = this;
    this.scale = scalesOf(problem, z);
    this.weighedAt = z;
    const total = this.stakes;
    weights.unit = (WEIGHT * total) / (sumOf(demandUnits) || 1);
    for (let v = 0; v < demandUnits.length; v++) {
      const own = Math.max(z[v] - cheapest[v], (EVENNESS * total) / demandUnits.length);
      weights.weight[v] = Math.fround(Math.max(demandUnits[v], (LEAST_WEIGHT * own) / weights.unit));
    }
  }

  /** Lists the columns of the facilities that `state` does not close. It looks there again for those that are open. */
  list(state: Uint8Array): void {
    const { lagrangian, z, level, offer, room, count, weights, pool } = this;
    const { capacityUnits, demandUnits, cheapest } = lagrangian.problem;
    const before = new Map(this.columns.map((column) => [column.facility, column]));
    lagrangian.enter(state);
    lagrangian.list(z, this.scale);
    this.state = state;
    this.limit.set(lagrangian.limit);
    this.columns = Array.from(lagrangian.sites, (u) => this.maker.make(u, before.get(u), z, weights, pool));
    for (let v = 0; v < z.length; v++) {
      level[v] = (z[v] - cheapest[v]) / (weights.unit * weights.weight[v]);
      offer[v] = level[v] + 1 - this.bought[v];
    }
    room.sum = count.sum = 0;
    for (const cut of pool.cuts) cut.excess = -cut.most;
    for (const column of this.columns) {
      const { facility, client, served, opening } = column;
      for (let i = 0; i < client.length; i++) offer[client[i]] -= served[i];
      room.sum += opening * capacityUnits[facility];
      count.sum += opening;
      addExcess(column);
    }
    room.stiffness = (WEIGHT * this.stakes) / Math.max(1, sumOf(demandUnits)) ** 2;
    count.stiffness = (WEIGHT * this.stakes) / Math.max(1, count.sum) ** 2;
    this.tuneLimits();
    tuneCuts(pool.cuts, this.columns, weights.unit);
  }

  /** Sums the limits. Each is as stiff as a count of its own open facilities, if they all had its greatest weight. */
  private tuneLimits(): void {
    const sizes = new Map(this.limits.map((total) => [total, { greatest: 0, open: 0 }]));
    for (const total of this.limits) total.sum = 0;
    for (const { facility, opening } of this.columns) {
      for (const [total, weight] of this.termsOf[facility]) {
        const size = sizes.get(total) as { greatest: number; open: number };
        total.sum += opening * weight;
        size.greatest = Math.max(size.greatest, Math.abs(weight));
        size.open += opening;
      }
    }
    const perSite = (WEIGHT * this.stakes) / Math.max(1, this.count.sum);
    for (const [total, { greatest, open }] of sizes)
      total.stiffness = perSite / Math.max(1, open) / (greatest || 1) ** 2;
  }

  /** What the flows cost. They serve each client only nearly once, so it proves nothing. */
  roughCost(): number {
    const { z, bought, level, offer, limit, scale, weights } = this;
    const { instance, dearest, cheapest } = this.lagrangian.problem;
    let sum = 0;
    for (const { facility, client, cost, weight, served, opening } of this.columns) {
      sum += opening * instance.openingCosts[facility];
      for (let i = 0; i < cost.length; i++)
        sum += (cheapest[client[i]] + cost[i] * weights.unit * weight[i]) * served[i];
    }
    // A price that is held at its limit would go on to rise.
    for (let v = 0; v < z.length; v++)
      sum += z[v] * (bought[v] + offer[v] - level[v]) + (limit[v] < dearest[v] ? bought[v] * scale[v] : 0);
    return sum;
  }

  *run(sweeps: number, control: Control): Steps<void> {
    const order = positions(this.columns.length);
    let pauseAt = this.work + CELLS_PER_STEP;
    for (let sweep = 0; sweep < sweeps && control.stop === undefined; sweep++) {
      this.random.shuffle(order);
      for (let i = 0; i < order.length; i++) {
        const column = this.columns[order[i]];
        if (column.rests-- <= 0) this.visit(column);
        if (this.work < pauseAt) continue;
        pauseAt = this.work + CELLS_PER_STEP;
        yield;
      }
      this.movePrices(1 / Math.max(1, sweep + 1 - (sweeps >> 1)));
    }
  }

  private visit(column: Column): void {
    const { requests, rate, step, room, count } = this;
    const { facility, charges, opening } = column;
    const { capacityUnits, instance } = this.lagrangian.problem;
    const { unit } = this.weights;
    moveShares(column);
    const refund = charges.setRates(rate, column.roomPrice);
    step.gather(column, requests, this.ask(column));
    const own = capacityUnits[facility];
    let stiffness = (room.offer ? room.stiffness * own * own : 0) + (count.offer ? count.stiffness : 0);
    let net = instance.openingCosts[facility] - refund - room.offer * own - count.offer;
    for (const [{ offer, stiffness: each }, weight] of this.termsOf[facility]) {
      if (offer) stiffness += each * weight * weight;
      net -= offer * weight;
    }
    net -= stiffness * opening;
    step.open(own, this.state[facility] === OPEN ? -Infinity : net / unit, stiffness / unit);
    this.work += column.client.length + 50;
    column.roomPrice = step.price * unit;
    if (step.opening === 0 && opening === 0) {
      column.rests = Math.min(MOST_RESTS, (RESTS_PER_SLACK * step.slack) / step.stakes) | 0;
      return;
    }
    room.sum += own * (step.opening - opening);
    count.sum += step.opening - opening;
    for (const [total, weight] of this.termsOf[facility]) total.sum += weight * (step.opening - opening);
    this.serve(column, step.opening, step.price);
    charges.measure(column.flow, column.opening);
    addExcess(column);
  }

  /** Sets the requests, and returns the greatest. The step prices the room anew, so its old price is given back. */
  private ask({ client, size, weight, cost, place, served, roomPrice }: Column): number {
    const { offer, requests, rate } = this;
    const perUnit = 1 / this.weights.unit;
    const givenBack = roomPrice * perUnit;
    let most = 0;
    for (let i = 0; i < client.length; i++) {
      const request =
        offer[client[i]] + served[i] - cost[i] - (rate[place[i]] * perUnit * size[i]) / weight[i] + givenBack;
      requests[i] = request;
      if (request > most) most = request;
    }
    return most;
  }

  private serve(column: Column, opening: number, price: number): void {
    const { offer, requests } = this;
    const { client, size, place, served, flow } = column;
    for (let at = 0; at < flow.length; at++) flow[at] = 0;
    for (let i = 0; i < client.length; i++) {
      // What is wanted, kept between 0 and the opening without a branch.
      const wanted = requests[i] - price;
      const share = 0.5 * (Math.abs(wanted) - Math.abs(wanted - opening) + opening) * +(wanted > 0);
      offer[client[i]] += served[i] - share;
      served[i] = share;
      flow[place[i]] += size[i] * share;
    }
    column.opening = opening;
  }

  /** The new prices count this much in the means. */
  private movePrices(newness: number): void {
    const { z, meanZ, level, offer, bought, limit } = this;
    const { unit, weight } = this.weights;
    const { cheapest } = this.lagrangian.problem;
    for (let v = 0; v < z.length; v++) {
      const wanted = offer[v] + bought[v];
      const price = cheapest[v] + wanted * unit * weight[v];
      bought[v] = price > limit[v] ? (price - limit[v]) / (unit * weight[v]) : 0;
      z[v] = price > limit[v] ? limit[v] : price;
      offer[v] = 2 * (wanted - bought[v]) - level[v];
      level[v] = wanted - bought[v];
      meanZ[v] += newness * (z[v] - meanZ[v]);
    }
    for (const total of [this.room, this.count, ...this.limits]) total.price = total.offer;
    for (const cut of this.pool.cuts) {
      cut.price = offerOf(cut);
      cut.meanPrice += newness * (cut.price - cut.meanPrice);
    }
    this.work += z.length;
  }
}
