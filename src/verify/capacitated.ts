import { costAt } from "../costs/lookup.js";
import type { Count } from "../model/count.js";
import type { InstanceData } from "../model/instance.js";
import { type Fixed, ruleLeft, takeSlacks } from "./count.js";
import type { CheckedCuts } from "./cuts.js";
import { FIXED_CLOSED, FIXED_OPEN, type FixedPair, stateOf, UNFIXED } from "./estimate.js";
import { Exact, exactSum } from "./exact.js";
import type { Fees } from "./fees.js";
import { type KnapsackItem, mostValue, priceOfRoom } from "./knapsack.js";
import { CheckedRows } from "./rows.js";

// L(z) with capacities, as docs/methods/capacities.md defines it, in exact arithmetic.
const HALVINGS = 120;

interface FreeSite {
  slack: Exact;
  roughly: number;
  room: number;
}

const belowZero = (value: Exact): Exact => (value.isBelow(Exact.ZERO) ? value : Exact.ZERO);

/** Whether a charge surely leaves nothing of a gain, though both were rounded. */
const isChargedOut = (gain: number, charge: number): boolean => charge > 1e-290 && charge > gain * (1 + 1e-12);

/** The least sum of slacks over the sets of some free facilities that have the room needed and keep to the count. */
export class LeastSum {
  readonly isPossible: boolean;
  /** Prices of a unit of room and of a place in the count, with the bound that each pair gives. */
  private readonly priced: { room: Exact; place: Exact; sum: Exact }[] = [];
  private readonly hasCount: boolean;

  constructor(
    private readonly sites: readonly FreeSite[],
    private readonly need: number,
    private readonly count: Count,
  ) {
    const { least, most } = count;
    const largest = sites.map(({ room }) => room).sort((a, b) => b - a);
    this.isPossible =
      most >= 0 && sites.length >= least && largest.slice(0, most).reduce((sum, room) => sum + room, 0) >= need;
    this.hasCount = least > 0 || most < sites.length;
    if (!this.isPossible) return;
    const { items, lacking } = this.knapsack();
    this.addPrices(lacking > 0 ? priceOfRoom(items, -lacking) : 0, 0);
    for (const price of this.hasCount ? this.pricesUnderCount() : []) {
      const { leaving, entering } = takeSlacks(
        Float64Array.from(sites, ({ roughly, room }) => roughly - price * room),
        count,
      );
      for (const place of new Set([leaving, entering])) if (Number.isFinite(place)) this.addPrices(price, place);
    }
  }

  /** The greater of the knapsack in whole facilities without the count, and the bounds with both rules priced. */
  value(): Exact {
    const { items, lacking } = this.knapsack();
    const paying = this.sites.reduce((sum, { slack }) => sum.plus(belowZero(slack)), Exact.ZERO);
    const whole = lacking > 0 ? paying.minus(mostValue(items, -lacking, true)) : paying;
    return this.priced.reduce((best, { sum }) => (best.isBelow(sum) ? sum : best), whole);
  }

  /** Quickly, and so less: the sum if this site must open, or must not. */
  valuesWith({ slack, room }: FreeSite, opens: boolean): Exact[] {
    return this.priced.map((prices) => {
      const reduced = slack.minus(prices.room.times(room)).minus(prices.place);
      return prices.sum.minus(belowZero(reduced)).plus(opens ? reduced : Exact.ZERO);
    });
  }

  /** The sites that do not pay for themselves, and the room that they must add. */
  private knapsack(): { items: KnapsackItem[]; lacking: number } {
    let lacking = this.need;
    const items = this.sites.flatMap(({ slack, roughly, room }) => {
      const pays = !Exact.ZERO.isBelow(slack);
      if (pays) lacking -= room;
      return pays || room === 0 ? [] : { value: slack.times(-1), size: -room, ratio: roughly / room };
    });
    return { items, lacking };
  }

  private addPrices(roomPrice: number, placePrice: number): void {
    const [room, place] = [Exact.of(roomPrice), Exact.of(placePrice)];
    const places = placePrice > 0 ? this.count.least : Math.min(this.count.most, this.sites.length);
    let sum = room.times(Math.max(0, this.need)).plus(place.times(places));
    for (const site of this.sites) sum = sum.plus(belowZero(site.slack.minus(room.times(site.room)).minus(place)));
    this.priced.push({ room, place, sum });
  }

  /** By bisection: the prices of room between which the best set under the count comes to have enough. */
  private pricesUnderCount(): number[] {
    const { sites, count, need } = this;
    const isEnough = (price: number): boolean => {
      const keyOf = ({ roughly, room }: FreeSite): number => roughly - price * room;
      const sorted = sites.toSorted((a, b) => keyOf(a) - keyOf(b));
      const taken = sorted.filter((site, i) => i < count.least || (i < count.most && keyOf(site) < 0));
      return taken.reduce((sum, { room }) => sum + room, 0) >= need;
    };
    if (isEnough(0)) return [0];
    // Rooms differ by 1 at the least, so at this price a larger one always comes first.
    let [low, high] = [0, 4 * sites.reduce((most, { roughly }) => Math.max(most, Math.abs(roughly)), Number.MIN_VALUE)];
    for (
      let step = 0, middle = high / 2;
      step < HALVINGS && middle > low && middle < high;
      step++, middle = (low + high) / 2
    ) {
      if (isEnough(middle)) high = middle;
      else low = middle;
    }
    return [low, high];
  }
}

/** The total demand, rounded up to a multiple of the greatest divisor that all capacities share. */
export function roomNeeded({ demandUnits, capacityUnits, unservedCosts }: Required<InstanceData>): number {
  const divisorOf = (a: number, b: number): number => (b === 0 ? a : divisorOf(b, a % b));
  const step = capacityUnits.reduce(divisorOf, 0) || 1;
  const total = demandUnits.reduce((sum, size) => sum + size, 0);
  return unservedCosts ? 0 : total + ((step - (total % step)) % step);
}

export class CapacitatedDual {
  /** Undefined, for infinite, if the node can have no plan. */
  readonly exact: Exact | undefined;
  readonly doubt = 0;
  private base = Exact.ZERO;
  private need: number;
  private readonly count: Count;
  private readonly free = new Map<number, FreeSite>();
  private readonly least: LeastSum;

  /** `rows` must hold every facility that the state does not close. */
  constructor(
    instance: InstanceData,
    z: ArrayLike<number>,
    state: Uint8Array,
    pairs: readonly FixedPair[],
    rows: CheckedRows,
    fees: Fees,
    cuts?: CheckedCuts,
  ) {
    const { demandUnits, capacityUnits, unservedCosts, singleSource } = instance as Required<InstanceData>;
    const left = capacityUnits.slice();
    const assigned = new Map(
      pairs.flatMap(([v, u, side]): [number, number][] => (side === FIXED_OPEN ? [[v, u]] : [])),
    );
    const barred = new Set(pairs.map(([v, u]) => v * state.length + u));
    const paid = Float64Array.from(z, (price, v) => Math.min(price, unservedCosts?.[v] ?? Infinity));
    for (const [v, u] of assigned) [paid[v], left[u]] = [costAt(instance, v, u), left[u] - demandUnits[v]];
    // For each facility, its clients, their costs and the cuts' rates in turn.
    const columns = Array.from(state, (): number[] => []);
    const step = cuts?.step ?? 0;
    const list = (v: number, rates?: Float64Array): void =>
      rows.visitBelow(v, paid[v], (u, cost) => {
        const rate = rates ? rates[u] : 0;
        const isAllowed =
          state[u] !== FIXED_CLOSED &&
          !barred.has(v * state.length + u) &&
          (!singleSource || demandUnits[v] <= left[u]);
        if (isAllowed && !isChargedOut(paid[v] - cost, rate * demandUnits[v] * step)) columns[u].push(v, cost, rate);
      });
    if (cuts) cuts.visitClients(list);
    else for (let v = 0; v < z.length; v++) if (!assigned.has(v)) list(v);
    const isBroken = paid.includes(Infinity) || left.some((room) => room < 0);
    const prices = isBroken ? [] : Array.from(paid, Exact.of);
    const exactStep = Exact.of(step);
    this.need = roomNeeded(instance as Required<InstanceData>);
    for (let u = 0; u < state.length && !isBroken; u++) {
      if (state[u] === FIXED_CLOSED) continue;
      const items = Array.from({ length: columns[u].length / 3 }, (_, i): KnapsackItem => {
        const [v, cost, rate] = [columns[u][3 * i], columns[u][3 * i + 1], columns[u][3 * i + 2]];
        const gain = prices[v].minus(Exact.of(cost));
        if (rate === 0) return { value: gain, size: demandUnits[v], ratio: (paid[v] - cost) / demandUnits[v] };
        const value = gain.minus(exactStep.times(rate).times(demandUnits[v]));
        // The difference may lose digits, so it errs on the high side, where no item is wrongly left out.
        const ratio = ((paid[v] - cost) / demandUnits[v]) * (1 + 8 * Number.EPSILON) - rate * step;
        return { value, size: demandUnits[v], ratio: ratio > 0 ? ratio : demandUnits[v] > 0 ? 0 : Infinity };
      });
      const load = mostValue(items, left[u], singleSource && !cuts).plus(cuts?.refunds[u] ?? Exact.ZERO);
      const slack = fees.costOf(u).minus(load);
      if (state[u] === UNFIXED) this.free.set(u, { slack, roughly: slack.approximately(), room: capacityUnits[u] });
      else [this.base, this.need] = [this.base.plus(slack), Math.max(0, this.need - capacityUnits[u])];
    }
    this.count = ruleLeft(instance, state.filter((side) => side === FIXED_OPEN).length);
    this.least = new LeastSum([...this.free.values()], this.need, this.count);
    if (isBroken || !this.least.isPossible) return;
    this.base = this.base
      .plus(exactSum(paid))
      .minus(cuts?.owed ?? Exact.ZERO)
      .minus(fees.owed);
    this.exact = this.base.plus(this.least.value());
  }

  /** Never above L(z). */
  get value(): number {
    return this.exact?.roundedDown() ?? Infinity;
  }

  /** Never above L(z) with this free facility fixed too. It chooses the others anew unless a quick bound `isEnough`. */
  withFixed(u: number, side: number, isEnough: (bound: number) => boolean): number {
    const { base, need, count, free } = this;
    if (this.exact === undefined) return Infinity;
    const [site, opens] = [free.get(u) as FreeSite, side === FIXED_OPEN];
    const quick = Math.max(...this.least.valuesWith(site, opens).map((sum) => base.plus(sum).roundedDown()));
    if (isEnough(quick)) return quick;
    const others = [...free.values()].filter((other) => other !== site);
    const rest = new LeastSum(others, opens ? need - site.room : need, {
      least: Math.max(0, count.least - +opens),
      most: count.most - +opens,
    });
    return rest.isPossible
      ? Math.max(
          quick,
          base
            .plus(opens ? site.slack : Exact.ZERO)
            .plus(rest.value())
            .roundedDown(),
        )
      : Infinity;
  }
}

/** L(z) under the fixings. Undefined, for infinite, if they leave too little room. */
export function exactCapacitatedDual(
  instance: InstanceData,
  z: ArrayLike<number>,
  fixed: Fixed,
  fees: Fees,
): Exact | undefined {
  const state = stateOf(instance, fixed);
  return new CapacitatedDual(
    instance,
    z,
    state,
    [],
    new CheckedRows(instance, (u) => state[u] === FIXED_CLOSED, false),
    fees,
  ).exact;
}
