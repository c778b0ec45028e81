// The quantities of docs/methods.md, straight from their definitions and without rounding.
import type { InstanceData } from "../model/instance.js";
import { Exact } from "./exact.js";

export interface Fixed {
  open: ReadonlySet<number>;
  closed: ReadonlySet<number>;
}

/** L(z) under the fixings. */
export function exactDual(
  { facilities, clients, costs, openingCosts }: InstanceData,
  z: ArrayLike<number>,
  fixed: Fixed,
): Exact {
  const slacks = Array.from(openingCosts, Exact.of);
  let total = Exact.ZERO;
  for (let v = 0; v < clients; v++) {
    const price = Exact.of(z[v]);
    total = total.plus(price);
    for (let u = 0; u < facilities; u++) {
      const cost = costs[v * facilities + u];
      if (cost < z[v]) slacks[u] = slacks[u].plus(Exact.of(cost)).minus(price);
    }
  }
  return slacks.reduce(
    (sum, slack, u) =>
      !fixed.closed.has(u) && (fixed.open.has(u) || slack.isBelow(Exact.ZERO)) ? sum.plus(slack) : sum,
    total,
  );
}

/** The weak bound times the number of clients, which needs no division. Undefined if some client cannot be served. */
export function exactWeakTimesClients(
  { facilities, clients, costs, openingCosts }: InstanceData,
  fixed: Fixed,
): Exact | undefined {
  const isPaid = (u: number): boolean => !fixed.closed.has(u) && (fixed.open.has(u) || openingCosts[u] < 0);
  const owed = openingCosts.map((cost, u) => (isPaid(u) ? 0 : cost));
  let total = openingCosts.reduce(
    (sum, cost, u) => (isPaid(u) ? sum.plus(Exact.of(cost).times(clients)) : sum),
    Exact.ZERO,
  );
  for (let v = 0; v < clients; v++) {
    let least: { term: Exact; cost: number; owed: number } | undefined;
    for (let u = 0; u < facilities; u++) {
      const cost = costs[v * facilities + u];
      if (cost === Infinity || fixed.closed.has(u) || (least && cost >= least.cost && owed[u] >= least.owed)) continue;
      const term = Exact.of(cost).times(clients).plus(Exact.of(owed[u]));
      if (least === undefined || term.isBelow(least.term)) least = { term, cost, owed: owed[u] };
    }
    if (least === undefined) return undefined;
    total = total.plus(least.term);
  }
  return total;
}

export function exactSum(values: Iterable<number>): Exact {
  let sum = Exact.ZERO;
  for (const value of values) sum = sum.plus(Exact.of(value));
  return sum;
}

export function allCostsAreWhole({ costs, openingCosts }: InstanceData): boolean {
  return openingCosts.every(Number.isInteger) && costs.every((cost) => cost === Infinity || Number.isInteger(cost));
}
