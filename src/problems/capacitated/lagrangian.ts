import { type ColumnFinder, columnFinderOf } from "../../costs/column-finder.js";
import { costAt } from "../../costs/lookup.js";
import type { OpeningRule } from "../../model/count.js";
import type { LimitRows } from "../../model/limit-rows.js";
import { CLOSED, FREE, OPEN } from "../../model/selection.js";
import { positionsWhere, withRoom } from "../../runtime/memory.js";
import { roundingFloor } from "../../runtime/rounding.js";
import { CELLS_PER_STEP, type Steps } from "../../runtime/steps.js";
import type { PairDecision } from "../../tree/subtree.js";
import { pricerFor } from "../limits/pricer.js";
import { forcedSides } from "../limits/rows.js";
import { narrowRule, ruleAfter } from "../opening-rule.js";
import { Knapsack, WHOLE_MARGIN } from "./knapsack.js";
import type { CapacitatedProblem } from "./problem.js";
import { SiteChoice } from "./site-choice.js";

// L(z) at one node of the tree: a knapsack for each facility's load, and then the choice of facilities.
/** Columns reach this share of a client's scale beyond its price. Longer ones are slower to read, and last longer. */
const REACH = 0.2;

/** With more free facilities, choosing again for each one's flip would take longer than the node's bound. */
const MOST_RECHOSEN = 600;
const SMALLEST_RATIO = 1e-300;

export type Flip = [facility: number, side: number, bound: number];

export class Lagrangian {
  /** f_u − load_u, rounded down. */
  readonly slack: Float64Array;
  /** How much of each client the chosen facilities leave unserved, which is the subgradient. It may be below 0. */
  readonly lack: Float64Array;
  /** A price must stay below this while the columns are as they are. It is −Infinity if the client is assigned. */
  readonly limit: Float64Array;
  readonly choice: SiteChoice;
  /** The facilities that are not closed, and those of them that are free. */
  sites: Int32Array = new Int32Array(0);
  free: Int32Array = new Int32Array(0);
  state: Uint8Array;
  /** The room that the node's pairs leave each facility. */
  readonly capacityUnits: Float64Array;
  /** Column u stands from `first[u]` to `end[u]`. */
  readonly first: Int32Array;
  readonly end: Int32Array;
  client = new Int32Array(64);
  cost = new Float64Array(64);
  /** From `first[u]` on, the entries that facility u's knapsack takes: `taken[u]` whole, and a `part` of the next. */
  picked = new Int32Array(64);
  readonly taken: Int32Array;
  readonly part: Float64Array;
  /** What a unit of each facility's room was last worth to its knapsack. */
  readonly price: Float64Array;
  /** Entries read so far. */
  work = 0;
  pairs: readonly PairDecision[] = [];
  /** The value without the free facilities. */
  private base = 0.5;
  private need = 0;
  private rule: OpeningRule | undefined;
  private readonly isWhole: Uint8Array;
  private readonly knapsack: Knapsack;
  private readonly finder: ColumnFinder;
  private readonly perUnit: Float64Array;
  /** Of the column in hand: the entries whose clients pay, and what each pays. */
  private readonly paying: Int32Array;
  private readonly gain: Float64Array;

  constructor(readonly problem: CapacitatedProblem) {
    const { facilities, clients } = problem.instance;
    this.slack = new Float64Array(facilities);
    this.capacityUnits = new Float64Array(facilities);
    this.part = new Float64Array(facilities);
    this.price = new Float64Array(facilities);
    this.first = new Int32Array(facilities);
    this.end = new Int32Array(facilities);
    this.taken = new Int32Array(facilities);
    this.isWhole = new Uint8Array(facilities);

    this.paying = new Int32Array(clients + 1);
    this.gain = new Float64Array(clients);
    this.lack = new Float64Array(clients);
    this.limit = new Float64Array(clients);
    this.perUnit = problem.demandUnits.map((size) => 1 / size);
    this.state = problem.fixing;
    this.choice = new SiteChoice(
      this.slack,
      problem.capacityUnits,
      pricerFor(problem.instance.rule, facilities, problem.capacityUnits),
    );
    this.knapsack = new Knapsack(clients);
    this.finder = columnFinderOf(problem.instance);
  }

  /** Takes up a node, whose state the rule may fix further. Returns false if it clearly has no plan. */
  enter(state: Uint8Array, pairs: readonly PairDecision[] = []): boolean {
    const { instance, capacityUnits, demandUnits, need } = this.problem;
    this.rule = instance.rule && narrowRule(instance.rule, state);
    const { pricer } = this.choice;
    pricer?.prices.fill(0);
    if (instance.rule && !this.rule) return false;
    this.state = state;
    this.pairs = pairs;
    this.sites = positionsWhere(state.length, (u) => state[u] !== CLOSED);
    this.free = this.sites.filter((u) => state[u] === FREE);
    this.need = this.sites.reduce((left, u) => (state[u] === OPEN ? Math.max(0, left - capacityUnits[u]) : left), need);
    this.capacityUnits.set(capacityUnits);
    for (const [v, u, side] of pairs) if (side === OPEN) this.capacityUnits[u] -= demandUnits[v];
    if (pairs.some(([, u]) => this.capacityUnits[u] < 0)) return false;
    // Any slacks will do, and the last ones spare the limits' prices most of their work.
    if (pricer === undefined) for (const u of this.free) this.slack[u] = 1;
    else if (!pricer.enter(this.free, this.rule as OpeningRule, this.need)) return false;
    return this.choice.choose(this.free, this.need, this.rule) < Infinity;
  }

  /** Lists the columns, for prices up to somewhat above these. */
  list(z: Float64Array, scale: Float64Array): void {
    for (let v = 0; v < z.length; v++) this.limit[v] = Math.min(this.problem.dearest[v], z[v] + REACH * scale[v]);
    this.applyLimits();
    let at = 0;
    for (const u of this.sites) at = this.listColumn(u, at);
  }

  /** L(z), rounded down, for prices within the limits. */
  evaluate(z: Float64Array): number {
    const { sites } = this;
    // A fractional load is an upper estimate of the whole one, which counts only if the facility is chosen.
    for (let i = 0; i < sites.length; i++) this.load(sites[i], z, this.opening(sites[i]) > 0);
    let value = this.valueAt(z);
    while (this.problem.isSingleSource && this.makeWhole(z, false)) value = this.valueAt(z);
    this.sumLack();
    return value;
  }

  /** Makes every slack exact. Call it after `evaluate`, whose value it keeps. */
  refine(z: Float64Array): void {
    if (this.makeWhole(z, true)) this.valueAt(z);
  }

  /**
   * L(z) straight from the store, one column at a time, and so in little memory. It is the certificate of a root.
   * `findSlack` is called while the facility's column is at hand. Afterwards no columns are listed.
   */
  *survey(z: Float64Array, findSlack = (u: number): void => this.load(u, z, true)): Steps<number> {
    this.limit.set(z);
    this.applyLimits();
    let pauseAt = this.work + CELLS_PER_STEP;
    for (const u of this.sites) {
      this.listColumn(u, 0);
      findSlack(u);
      if (this.work < pauseAt) continue;
      pauseAt = this.work + CELLS_PER_STEP;
      yield;
    }
    return this.valueAt(z);
  }

  /** The limits' prices in the last value. */
  get limitPrices(): Float64Array | undefined {
    return this.choice.pricer?.prices;
  }

  /** How far the last value opens a facility that is not closed. */
  opening(u: number): number {
    return this.state[u] === OPEN ? 1 : this.choice.share[u];
  }

  /** How many entries the facility's knapsack picked, whole or in part. */
  pickCount(u: number): number {
    return this.taken[u] + +(this.part[u] > 0);
  }

  /** Each free facility's side, and a bound if it went the other way. Where `isEnough` rejects that, it tries harder. */
  flips(isEnough: (bound: number) => boolean): Flip[] {
    const { choice, free, slack, base, rule, need } = this;
    const { capacityUnits } = this.problem;
    const sum = (one: number, other: number): number => one + other - roundingFloor(0, Math.abs(one) + Math.abs(other));
    const trial = new SiteChoice(slack, capacityUnits);
    const { pricer } = choice;
    const forced = pricer && forcedSides(rule?.limits as LimitRows, pricer.isFree);
    return Array.from(free, (u): Flip => {
      if (forced && forced[u] !== FREE) return [u, forced[u], Infinity];
      const reduced = choice.reducedSlack(u);
      const doubt = roundingFloor(
        0,
        Math.abs(slack[u]) +
          choice.roomPrice * capacityUnits[u] +
          Math.abs(choice.countPrice) +
          Math.abs(pricer?.fee[u] ?? 0),
      );
      const quick = sum(sum(base, choice.relaxed), Math.abs(reduced) - doubt);
      // To choose again would change the limits' prices, and a proof has only the node's.
      if (isEnough(quick) || free.length > MOST_RECHOSEN || pricer) return [u, reduced < 0 ? OPEN : CLOSED, quick];
      const opens = choice.share[u] < 0.5;
      const left = rule && ruleAfter(rule, +opens, free.length - 1);
      const others = free.filter((other) => other !== u);
      this.work += 8 * free.length;
      const rest = rule && !left ? Infinity : trial.choose(others, opens ? need - capacityUnits[u] : need, left);
      return [u, opens ? CLOSED : OPEN, rest < Infinity ? sum(sum(base, opens ? slack[u] : 0), rest) : rest];
    });
  }

  private applyLimits(): void {
    for (const [v, , side] of this.pairs) if (side === OPEN) this.limit[v] = -Infinity;
    this.finder.setLimits(this.limit);
  }

  /** Writes column u from `at` on, and returns its end. */
  private listColumn(u: number, at: number): number {
    const { finder } = this;
    const { demandUnits, isSingleSource } = this.problem;
    const count = finder.select(u);
    this.client = withRoom(this.client, at + count);
    this.cost = withRoom(this.cost, at + count);
    this.picked = withRoom(this.picked, at + count + 1);
    const { client, cost } = this;
    const most = isSingleSource ? this.capacityUnits[u] : Infinity;
    let end = at;
    for (let i = 0; i < count; i++) {
      client[end] = finder.client[i];
      cost[end] = finder.cost[i];
      end += +(demandUnits[client[end]] <= most);
    }
    for (const [v, site] of this.pairs) {
      const k = site === u ? client.subarray(at, end).indexOf(v) : -1;
      if (k >= 0) cost[at + k] = Infinity;
    }
    this.work += 2 * count + 8;
    this.first[u] = at;
    this.end[u] = end;
    return end;
  }

  /** Sets the facility's slack, and what its knapsack takes. */
  load(u: number, z: Float64Array, wantsWhole: boolean): void {
    const { client, cost, picked, knapsack, perUnit, paying, gain } = this;
    const { ratio, size, order } = knapsack;
    const { demandUnits, isSingleSource, instance } = this.problem;
    const first = this.first[u];
    const end = this.end[u];
    let count = 0;
    for (let k = first; k < end; k++) {
      paying[count] = k;
      count += +(z[client[k]] > cost[k]);
    }
    let load = 0;
    let total = 0;
    for (let i = 0; i < count; i++) {
      const k = paying[i];
      const v = client[k];
      const paid = z[v] - cost[k];
      load += paid;
      total += demandUnits[v];
      gain[i] = paid;
      ratio[i] = paid * perUnit[v];
      size[i] = demandUnits[v];
      picked[first + i] = k;
    }
    let margin = (count + 24) * Number.EPSILON;
    this.taken[u] = count;
    this.part[u] = 0;
    this.isWhole[u] = +(!isSingleSource || wantsWhole || total <= this.capacityUnits[u]);
    if (total > this.capacityUnits[u]) {
      knapsack.fill(count, this.capacityUnits[u], this.price[u]);
      this.price[u] = knapsack.price;
      if (isSingleSource && wantsWhole) {
        knapsack.makeWhole(false);
        margin = 4 * margin + WHOLE_MARGIN;
        this.work += 8 * count;
      }
      const { taken, part } = knapsack;
      load = part > 0 ? part * gain[order[taken]] : 0;
      for (let i = 0; i < taken; i++) {
        load += gain[order[i]];
        picked[first + i] = paying[order[i]];
      }
      if (part > 0) picked[first + taken] = paying[order[taken]];
      this.taken[u] = taken;
      this.part[u] = part;
      // Ratios that are too small for a double cannot be told apart.
      if (knapsack.price < SMALLEST_RATIO) load += SMALLEST_RATIO * this.capacityUnits[u];
    }
    const slack = instance.openingCosts[u] - load * (1 + margin);
    this.slack[u] = load > 0 ? slack - Number.EPSILON * Math.abs(slack) : slack;
    this.work += end - first + 2 * count + 8;
  }

  /** Finds the exact loads of the free facilities that are chosen, or of all. Returns whether any was an estimate. */
  private makeWhole(z: Float64Array, ofAll: boolean): boolean {
    const { free, isWhole, choice } = this;
    let wasEstimated = false;
    for (let i = 0; i < free.length; i++) {
      if (isWhole[free[i]] || !(ofAll || choice.share[free[i]] > 0)) continue;
      this.load(free[i], z, true);
      wasEstimated = true;
    }
    return wasEstimated;
  }

  private valueAt(z: Float64Array): number {
    const { sites, state, slack, limit } = this;
    const { dearest, instance } = this.problem;
    let [sum, size] = [0, 0];
    for (let v = 0; v < z.length; v++) {
      const price = limit[v] === -Infinity ? 0 : Math.min(z[v], dearest[v]);
      sum += price;
      size += Math.abs(price);
    }
    for (const [v, u, side] of this.pairs) {
      const cost = side === OPEN ? costAt(instance, v, u) : 0;
      sum += cost;
      size += Math.abs(cost);
    }
    for (let i = 0; i < sites.length; i++) {
      if (state[sites[i]] !== OPEN) continue;
      sum += slack[sites[i]];
      size += Math.abs(slack[sites[i]]);
    }
    this.base = sum - roundingFloor(z.length + sites.length, size);
    this.work += 2 * z.length + 8 * this.free.length;
    const value = this.base + this.choice.choose(this.free, this.need, this.rule);
    return value === Infinity ? value : Number.isFinite(value) ? value - Number.EPSILON * Math.abs(value) : -Infinity;
  }

  private sumLack(): void {
    const { lack, limit, sites, client, picked } = this;
    for (let v = 0; v < lack.length; v++) lack[v] = +(limit[v] > -Infinity);
    for (let i = 0; i < sites.length; i++) {
      const u = sites[i];
      const share = this.opening(u);
      if (share === 0) continue;
      const end = this.first[u] + this.taken[u];
      for (let k = this.first[u]; k < end; k++) lack[client[picked[k]]] -= share;
      if (this.part[u] > 0) lack[client[picked[end]]] -= share * this.part[u];
    }
  }
}
