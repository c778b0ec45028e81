import type { OpeningRule } from "../../model/count.js";
import { pick } from "../../runtime/memory.js";
import { roundingFloor } from "../../runtime/rounding.js";
import type { LimitPricer } from "../limits/pricer.js";
import { nearestSize } from "../opening-rule.js";
import { Knapsack, WHOLE_MARGIN } from "./knapsack.js";

// Which free facilities L(z) opens: those of the least sum of slacks that have the room needed, and keep to the rule.
/** Newton's method on the price of room ends in a handful of steps. This only guards against rounding. */
const MOST_PRICES = 40;

/** A set of facilities, by its sums. At the price λ it is worth slack + λ × (need − room). */
interface ChosenSet {
  slack: number;
  room: number;
  members: Int32Array;
}

export class SiteChoice {
  /** How far each free facility is opened. */
  readonly share: Float64Array;
  /** What a unit of room and a place in the count are worth, and the sum with both rules priced so, and not kept. */
  roomPrice = 0.5;
  countPrice = 0.5;
  relaxed = 0.5;
  /** Under a rule: always price the room, which gives less, but gives L no summit other than its highest. */
  isConcave = false;
  private readonly knapsack: Knapsack;
  /** The facility that each of its items is. */
  private readonly siteOf: Int32Array;

  constructor(
    private readonly slack: Float64Array,
    private readonly capacityUnits: Float64Array,
    /** Under limits, the choice is this one's. */
    readonly pricer?: LimitPricer,
  ) {
    this.share = new Float64Array(slack.length);
    this.siteOf = new Int32Array(slack.length);
    this.knapsack = new Knapsack(slack.length);
  }

  /** What going against its sign adds to `relaxed`, at the least. Below 0, the facility is open there. */
  reducedSlack(u: number): number {
    if (this.pricer) return this.pricer.reducedSlack(u, this.slack[u]);
    return this.slack[u] - this.roomPrice * this.capacityUnits[u] - this.countPrice;
  }

  /** Never above the exact least sum. Infinity if no set is allowed. */
  choose(free: Int32Array, need: number, rule: OpeningRule | undefined): number {
    if (this.pricer) return this.chooseByPrices(free, this.pricer);
    const whole = this.chooseByRoom(free, need);
    if (rule === undefined || whole === Infinity) return whole;
    const size = free.reduce((sum, u) => sum + this.share[u], 0);
    return nearestSize(rule, size) === size && !this.isConcave ? whole : this.chooseByRule(free, need, rule);
  }

  /** Prices the room, the count and every limit, and keeps to none of them in whole facilities. */
  private chooseByPrices(free: Int32Array, pricer: LimitPricer): number {
    if (!pricer.price(this.slack)) return Infinity;
    for (let i = 0; i < free.length; i++) this.share[free[i]] = pricer.shareOf(free[i]);
    this.roomPrice = pricer.roomPrice;
    this.countPrice = pricer.countPrice;
    this.relaxed = pricer.leastSum(this.slack);
    return this.relaxed;
  }

  /** Without the rule: a knapsack in whole facilities. */
  private chooseByRoom(free: Int32Array, need: number): number {
    const { slack, capacityUnits, share, knapsack } = this;
    const { ratio, size, order } = knapsack;
    const { siteOf } = this;
    let [gain, lacking, count] = [0, need, 0];
    for (let i = 0; i < free.length; i++) {
      const u = free[i];
      share[u] = +(slack[u] <= 0);
      if (slack[u] <= 0) {
        gain += slack[u];
        lacking -= capacityUnits[u];
      } else if (capacityUnits[u] > 0) {
        ratio[count] = -slack[u] / capacityUnits[u];
        size[count] = capacityUnits[u];
        siteOf[count++] = u;
      }
    }
    const guess = -this.roomPrice;
    this.roomPrice = this.countPrice = 0;
    this.relaxed = gain - roundingFloor(free.length, -gain);
    if (lacking <= 0) return this.relaxed;
    knapsack.fill(count, lacking, guess);
    let cost = knapsack.part > 0 ? knapsack.part * slack[siteOf[order[knapsack.taken]]] : 0;
    for (let i = 0; i < knapsack.taken; i++) {
      cost += slack[siteOf[order[i]]];
      lacking -= size[order[i]];
      this.roomPrice = Math.max(this.roomPrice, -ratio[order[i]]);
    }
    if (knapsack.taken === count && lacking > 0) return Infinity;
    if (knapsack.part > 0) this.roomPrice = -knapsack.price;
    this.relaxed += cost - roundingFloor(free.length, cost);
    const loss = knapsack.makeWhole(true);
    for (let i = 0; i < knapsack.taken; i++) share[siteOf[order[i]]] = 1;
    if (knapsack.part > 0) share[siteOf[order[knapsack.taken]]] = knapsack.part;
    return this.relaxed + Math.max(0, loss - (WHOLE_MARGIN + roundingFloor(free.length, 1)) * (cost + loss));
  }

  /** Keeps to the rule exactly, and prices the room. To take the greater of the two would give the ascent false summits. */
  private chooseByRule(free: Int32Array, need: number, rule: OpeningRule): number {
    const { slack, capacityUnits, share } = this;

    let price = 0;
    let short = this.leastSet(free, rule, (u) => slack[u]);
    let ample = short;
    let found = short;
    if (short.room < need) {
      const { countPrice } = this;
      ample = this.leastSet(free, rule, (u) => -capacityUnits[u]);
      if (ample.room < need) return Infinity;
      this.countPrice = countPrice;
    }
    // The sum is concave in the price. Try the price at which a set that is short and one that is ample tie.
    for (let round = 0; ample !== short && round < MOST_PRICES; round++) {
      price = Math.max(0, (ample.slack - short.slack) / (ample.room - short.room));
      found = this.leastSet(free, rule, (u) => slack[u] - price * capacityUnits[u]);
      if (found.room <= short.room || found.room >= ample.room) break;
      if (found.room < need) short = found;
      else ample = found;
    }
    const size = found.members.reduce((sum, u) => sum + Math.abs(slack[u]), price * (need + found.room));
    const value = found.slack + price * (need - found.room) - roundingFloor(free.length, size);

    const weight = ample === short ? 1 : (need - short.room) / (ample.room - short.room);
    for (const u of free) share[u] = 0;
    for (const u of ample.members) share[u] += weight;
    for (const u of short.members) share[u] += 1 - weight;
    this.roomPrice = price;
    this.relaxed = value;
    return value;
  }

  /** The set of the least keys that the rule allows. Sets `countPrice` to the key that parts it from the rest. */
  private leastSet(free: Int32Array, rule: OpeningRule, keyOf: (u: number) => number): ChosenSet {
    const { knapsack, slack, capacityUnits } = this;
    let paying = 0;
    for (let i = 0; i < free.length; i++) {
      knapsack.ratio[i] = -keyOf(free[i]);
      knapsack.size[i] = 1;
      paying += +(knapsack.ratio[i] > 0);
    }
    knapsack.fill(free.length, nearestSize(rule, paying), 0);
    const members = pick(free, knapsack.order.subarray(0, knapsack.taken));
    const set = { slack: 0, room: 0, members };
    let dearest = 0;
    for (const u of members) {
      set.slack += slack[u];
      set.room += capacityUnits[u];
      dearest = Math.max(dearest, keyOf(u));
    }
    this.countPrice = members.length < paying ? -knapsack.price : dearest;
    return set;
  }
}
