// The quantities of docs/methods.md, straight from their definitions and without rounding.
// Floating point serves only to pass over what is clearly of no account.

import { costAt, type Places, placesOf, visitAllowed } from "../costs/lookup.js";
import { costliestPairs } from "../costs/scenario.js";
import { isSpatial } from "../costs/traits.js";
import type { InstanceData } from "../model/instance.js";
import { positions, withRoom } from "../runtime/memory.js";
import { type Box, Boxes } from "./boxes.js";
import { ALL_OPEN, type Fixed, LeastSlacks, ruleLeft } from "./count.js";
import { Exact, exactSum } from "./exact.js";
import { Fees } from "./fees.js";

/** Places are looked through for a fraction up to this many pairs, which is more than any matrix had by default. */
const MOST_SCANNED = 2 ** 29;

/** With fewer clients, the closer look at a box costs more than it saves. */
const MANY_CLIENTS = 400;

/** What is paid whatever the plan, and what opening each facility still costs: Infinity if it is closed. */
function splitOpeningCosts({ openingCosts }: InstanceData, fixed: Fixed): { paid: Exact; owed: Float64Array } {
  const isPaid = (u: number): boolean => !fixed.closed.has(u) && (fixed.open.has(u) || openingCosts[u] < 0);
  const owed = openingCosts.map((cost, u) => (fixed.closed.has(u) ? Infinity : isPaid(u) ? 0 : cost));
  return { paid: exactSum(openingCosts.filter((_, u) => isPaid(u))), owed };
}

type LoadVisitor = (u: number, load: Exact) => void;

function visitLoadsByRow(instance: InstanceData, z: ArrayLike<number>, visit: LoadVisitor): void {
  const loads = new Array<Exact>(instance.facilities).fill(Exact.ZERO);
  for (let v = 0; v < instance.clients; v++) {
    const price = Exact.of(z[v]);
    visitAllowed(instance, v, (u, cost) => {
      if (cost < z[v]) loads[u] = loads[u].plus(price).plus(Exact.of(-cost));
    });
  }
  loads.forEach((load, u) => void visit(u, load));
}

/** Visits at least every facility whose load leaves less of what it owes than the threshold, which may fall. */
function visitLoadsByBox(
  instance: InstanceData,
  places: Places,
  z: Float64Array,
  owed: Float64Array,
  chosen: LeastSlacks,
  visit: LoadVisitor,
): void {
  const bearable = (least: number): number => {
    const room = least - chosen.threshold;
    return chosen.threshold === 0 ? least : room - 1e-15 * Math.abs(room);
  };
  const boxes = new Boxes(places, owed);
  /** The clients that reach each box on the way down, one list after another. */
  let list = positions(instance.clients);
  /** Lists from `to` on those of `from .. to` that may pay into the box. Returns their end, or −1 if it can bear them. */
  const narrow = (from: number, to: number, corners: number[], least: number): number => {
    list = withRoom(list, 2 * to - from);
    let end = to;
    let most = 0;
    for (let i = from; i < to; i++) {
      const share = z[list[i]] - boxes.costAtLeast(list[i], corners);
      if (share <= 0) continue;
      most += share;
      list[end++] = list[i];
    }
    // Each subtraction and addition is off by at most ε/2 of the sum.
    return most * (1 + (end - to + 2) * Number.EPSILON) <= bearable(least) ? -1 : end;
  };
  const loadAt = (u: number, from: number, to: number): Exact => {
    const terms: number[] = [];
    for (const v of list.subarray(from, to)) {
      const cost = costAt(instance, v, u);
      if (cost < z[v]) terms.push(z[v], -cost);
    }
    return exactSum(terms);
  };
  const enter = ({ corners, least, halves = [], spots = [] }: Box, from: number, to: number): void => {
    const end = least < Infinity ? narrow(from, to, corners, least) : -1;
    if (end < 0) return;
    if (end - to > MANY_CLIENTS && boxes.loadAtMost(list.subarray(to, end), z, corners) <= bearable(least)) return;
    for (const half of halves) enter(half, to, end);
    for (const spot of spots) {
      const last = narrow(to, end, boxes.cornersOf(spot), owed[spot[0]]);
      if (last < 0) continue;
      const load = loadAt(spot[0], end, last);
      for (const u of spot) visit(u, load);
    }
  };
  enter(boxes.root, 0, instance.clients);
}

/** L(z) under the fixings and the scenario. Undefined, for infinite, if the fixings cannot meet the count. */
export function exactDual(
  instance: InstanceData,
  z: ArrayLike<number>,
  fixed: Fixed,
  fees: Fees = new Fees(instance),
): Exact | undefined {
  const { unservedCosts } = instance;
  const prices = Float64Array.from(z);
  const chosen = new LeastSlacks(ruleLeft(instance, fixed.open.size));
  let total = exactSum(unservedCosts ? prices.map((price, v) => Math.min(price, unservedCosts[v])) : prices);
  const take: LoadVisitor = (u, load) => {
    const slack = fees.costOf(u).minus(load);
    if (fixed.open.has(u)) total = total.plus(slack);
    else if (!fixed.closed.has(u)) chosen.add(slack);
  };
  const places = placesOf(instance);
  if (places === undefined) {
    visitLoadsByRow(instance, prices, take);
  } else {
    const visit = (isAmong: (u: number) => boolean, slacks: LeastSlacks): void => {
      const owed = fees.low.map((cost, u) => (isAmong(u) ? cost : Infinity));
      visitLoadsByBox(instance, places, prices, owed, slacks, take);
    };
    // One that needs all of its slacks has no threshold, so each that is fixed open is visited.
    if (fixed.open.size > 0) visit((u) => fixed.open.has(u), new LeastSlacks(ALL_OPEN));
    visit((u) => !fixed.open.has(u) && !fixed.closed.has(u), chosen);
  }
  return chosen.sum()?.plus(total).minus(fees.owed);
}

/** No plan costs more. */
export function costliestPlan(instance: InstanceData): Exact {
  return exactSum(costliestPairs(instance).map((cost, v) => Math.max(cost, instance.unservedCosts?.[v] ?? 0))).plus(
    exactSum(instance.openingCosts.filter((cost) => cost > 0)),
  );
}

/** For each client the facility of least `times` × cost + owed, as those two numbers; Infinity if it has none. */
function bestChoices(
  instance: InstanceData,
  owed: Float64Array,
  times: number,
): { cost: Float64Array; owed: Float64Array } {
  const best = { cost: new Float64Array(instance.clients).fill(Infinity), owed: new Float64Array(instance.clients) };
  const exactly = (cost: number, extra: number): Exact => Exact.of(cost).times(times).plus(Exact.of(extra));
  const isBetter = (v: number, cost: number, extra: number): boolean => {
    if (extra === Infinity || (cost >= best.cost[v] && extra >= best.owed[v])) return false;
    if (best.cost[v] === Infinity || (cost <= best.cost[v] && extra <= best.owed[v])) return true;
    const [gain, loss] = [times * (best.cost[v] - cost), extra - best.owed[v]];
    if (Math.abs(gain - loss) > 1e-12 * Math.abs(loss)) return gain > loss;
    return exactly(cost, extra).isBelow(exactly(best.cost[v], best.owed[v]));
  };
  const offer = (v: number, u: number, cost: number): void => {
    if (!isBetter(v, cost, owed[u])) return;
    best.cost[v] = cost;
    best.owed[v] = owed[u];
  };
  const places = placesOf(instance);
  const boxes = places && new Boxes(places, owed);
  const search = (tree: Boxes, v: number, { halves, spots }: Box): void => {
    for (const spot of spots ?? []) offer(v, spot[0], costAt(instance, v, spot[0]));
    if (halves === undefined) return;
    const [one, other] = halves;
    const oneCost = tree.costAtLeast(v, one.corners);
    const otherCost = tree.costAtLeast(v, other.corners);
    const isOneFirst = times * oneCost + one.least <= times * otherCost + other.least;
    if (isOneFirst && isBetter(v, oneCost, one.least)) search(tree, v, one);
    if (isBetter(v, otherCost, other.least)) search(tree, v, other);
    if (!isOneFirst && isBetter(v, oneCost, one.least)) search(tree, v, one);
  };
  for (let v = 0; v < instance.clients; v++) {
    if (boxes === undefined) visitAllowed(instance, v, (u, cost) => offer(v, u, cost));
    else search(boxes, v, boxes.root);
  }
  return best;
}

/** What each client pays at the cheapest of the facilities that `isOpen` accepts. */
export function cheapestCosts(instance: InstanceData, isOpen: (u: number) => boolean): Float64Array {
  return bestChoices(
    instance,
    instance.openingCosts.map((_, u) => (isOpen(u) ? 0 : Infinity)),
    1,
  ).cost;
}

/** The weak bound times the number of clients, which needs no division. Undefined if some client cannot be served. */
export function exactWeakTimesClients(instance: InstanceData, fixed: Fixed): Exact | undefined {
  const { paid, owed } = splitOpeningCosts(instance, fixed);
  const best = bestChoices(instance, owed, instance.clients);
  const times = (cost: number): Exact => Exact.of(cost).times(instance.clients);
  instance.unservedCosts?.forEach((cost, v) => {
    if (best.cost[v] < Infinity && times(best.cost[v]).plus(Exact.of(best.owed[v])).isBelow(times(cost))) return;
    best.cost[v] = cost;
    best.owed[v] = 0;
  });
  if (best.cost.includes(Infinity)) return undefined;
  return paid.plus(exactSum(best.cost)).times(instance.clients).plus(exactSum(best.owed));
}

export function allCostsAreWhole(instance: InstanceData): boolean {
  const { facilities, clients, openingCosts, store, capacityUnits, singleSource } = instance;
  // A part of a client may cost a fraction.
  if (capacityUnits && !singleSource && (!store.isFree || instance.unservedCosts?.some((cost) => cost > 0)))
    return false;
  let areWhole = [openingCosts, instance.unservedCosts].every((costs) => costs?.every(Number.isInteger) ?? true);
  if (isSpatial(instance) && (store.integral || facilities * clients > MOST_SCANNED)) return areWhole && store.integral;
  for (let v = 0; v < clients && areWhole; v++) {
    visitAllowed(instance, v, (_, cost) => {
      areWhole &&= Number.isInteger(cost);
    });
  }
  return areWhole;
}
