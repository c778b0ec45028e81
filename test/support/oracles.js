// The mathematics in its plainest form, sharing no code with the product.
import { expect } from "vitest";

const SCALE = 1100;

/** A double times 2^1100, which is a whole number. Doubling never rounds. */
export function exact(value) {
  let [scaled, shift] = [value, SCALE];
  for (; !Number.isInteger(scaled); shift--) scaled *= 2;
  return BigInt(scaled) << BigInt(shift);
}

export const approximate = (scaled) => Number(scaled >> BigInt(SCALE - 200)) / 2 ** 200;
export const sum = (values) => values.reduce((total, value) => total + value, 0);
const exactSum = (values) => values.reduce((total, value) => total + exact(value), 0n);

/** Undefined if the open facilities leave a client unserved. */
export function planCost({ openingCosts, connectionCosts }, open) {
  const paid = connectionCosts.map((row) => Math.min(...open.map((u) => row[u])));
  return paid.includes(Infinity) ? undefined : exactSum([...paid, ...open.map((u) => openingCosts[u])]);
}

/** The exact optimum, by trying every set of facilities. Undefined if there is no plan. */
export function optimum(data, { open = [], closed = [] } = {}) {
  const all = [...data.openingCosts.keys()];
  let best;
  for (let set = 1; set < 2 ** all.length; set++) {
    const chosen = all.filter((u) => (set >> u) & 1);
    if (!open.every((u) => chosen.includes(u)) || closed.some((u) => chosen.includes(u))) continue;
    const cost = planCost(data, chosen);
    if (cost !== undefined && (best === undefined || cost < best)) best = cost;
  }
  return best;
}

export function exactSlacks({ openingCosts, connectionCosts }, z) {
  const prices = Array.from(z, exact);
  const share = (row, v, u) => (row[u] < z[v] ? prices[v] - exact(row[u]) : 0n);
  return openingCosts.map((cost, u) =>
    connectionCosts.reduce((slack, row, v) => slack - share(row, v, u), exact(cost)),
  );
}

/** L(z), exactly. */
export function dualValue(data, z, { open = [], closed = [] } = {}) {
  const counts = (slack, u) => !closed.includes(u) && (open.includes(u) || slack < 0n);
  return exactSlacks(data, z).reduce((total, slack, u) => (counts(slack, u) ? total + slack : total), exactSum(z));
}

const loadOf = ({ connectionCosts }, z, u, except) =>
  sum(connectionCosts.map((row, v) => (v === except ? 0 : Math.max(0, z[v] - row[u]))));

/** z_s = min_u (c_su + f_u − Σ_{v≠s} w_vu), with every sum made afresh. */
export function plainPass(data, order) {
  const z = data.connectionCosts.map((row) => Math.min(...row));
  for (const s of order) {
    z[s] = Math.min(
      ...data.openingCosts.map((cost, u) => data.connectionCosts[s][u] + Math.max(0, cost) - loadOf(data, z, u, s)),
    );
  }
  return z;
}

/** Erlenkotter's ascent, step by step as it is defined. */
export function plainIndexAscent(data, order) {
  const z = data.connectionCosts.map((row) => Math.min(...row));
  const reached = (v) => [...data.openingCosts.keys()].filter((u) => data.connectionCosts[v][u] <= z[v]);
  for (let unblocked = order; unblocked.length > 0; ) {
    const s = unblocked.reduce((least, v) => (reached(v).length < reached(least).length ? v : least));
    const toNextLevel = Math.min(...data.connectionCosts[s].filter((cost) => cost > z[s])) - z[s];
    const room = Math.min(...reached(s).map((u) => Math.max(0, data.openingCosts[u]) - loadOf(data, z, u)));
    z[s] += Math.min(toNextLevel, room);
    if (room <= toNextLevel) unblocked = unblocked.filter((v) => v !== s);
  }
  return z;
}

/** The cost of a fractional plan: each client fills one unit from its cheapest facilities. */
export function fractionalCost({ openingCosts, connectionCosts }, x) {
  const served = connectionCosts.map((row) => {
    let [missing, paid] = [1, 0];
    for (const u of [...row.keys()].filter((one) => row[one] < Infinity).sort((a, b) => row[a] - row[b])) {
      const share = missing > 1e-12 ? Math.min(missing, x[u]) : 0;
      paid += share * row[u];
      missing -= share;
    }
    return missing > 1e-12 ? Infinity : paid;
  });
  return sum(served) + sum(openingCosts.map((cost, u) => cost * x[u]));
}

/** What must hold of any result on a small instance. Returns the optimum, if there is one. */
export function checkResult(data, result, fixings = {}) {
  const best = optimum(data, fixings);
  expect(result.status === "infeasible").toBe(best === undefined);
  expect(JSON.stringify(result)).not.toContain("null");
  if (best === undefined) return undefined;
  expect(exact(result.bound) <= best, `bound ${result.bound} above ${approximate(best)}`).toBe(true);
  const size = Math.max(Math.abs(result.bound), sum((result.z ?? []).map(Math.abs)));
  if (result.z && result.method !== "solve") {
    const spare = dualValue(data, result.z, fixings) - exact(result.bound);
    expect(spare >= 0n && approximate(spare) <= 1e-9 * size, `L(z) − bound is ${approximate(spare)}`).toBe(true);
  }
  if (result.open) {
    const spare = exact(result.upperBound) - planCost(data, result.open);
    expect(spare >= 0n && approximate(spare) <= 1e-15 * Math.abs(result.upperBound)).toBe(true);
    expect(result.open).toEqual(expect.arrayContaining(fixings.open ?? []));
    expect(result.open.filter((u) => fixings.closed?.includes(u))).toEqual([]);
  }
  if (result.status === "optimal")
    expect(approximate(exact(result.upperBound) - best)).toBeLessThanOrEqual(1e-9 * size);
  return approximate(best);
}
