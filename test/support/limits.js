// Random limits, and what follows from them by the plain formulas.
import { Random } from "../../src/runtime/random.ts";
import { exact, exactSlacks } from "./oracles.js";
import { costUnder } from "./scenarios.js";

/** Weights are whole numbers of some `unit`, so that an oracle can sum them exactly though 0.1 is no double. */
export function drawLimits(seed, facilities) {
  const random = new Random(seed);
  const all = [...Array(facilities).keys()];
  const usual = all.filter(() => random.unit() < 0.5);
  return Array.from({ length: 1 + random.below(4) }, () => {
    const sites = random.below(3) ? all.filter(() => random.unit() < 0.6) : all;
    const least = [1, 0, 0, -4][random.below(4)];
    const units = sites.map(() => (least === 1 ? 1 : least + random.below(10)));
    const sum = sites.reduce((total, u, i) => total + (usual.includes(u) ? units[i] : 0), 0);
    const [low, high] = [sum - random.below(3), sum + random.below(3)]
      .map((end) => end + (random.below(8) ? 0 : 3))
      .sort((a, b) => a - b);
    const ends = [{ max: high }, { max: high }, { min: low }, { min: low, max: high }][random.below(4)];
    const unit = [1, 1, 0.1, 1e6 / 3][random.below(4)];
    const scaled = Object.fromEntries(Object.entries(ends).map(([side, end]) => [side, unit * end]));
    const holds = (open) => {
      const used = sites.reduce((total, u, i) => total + (open.includes(u) ? units[i] : 0), 0);
      return used >= (ends.min ?? -Infinity) && used <= (ends.max ?? Infinity);
    };
    return {
      limit: { sites, weights: units.map((one) => unit * one), ...scaled },
      holds,
      whole: { sites, units, ...ends },
    };
  });
}

/** Every plan that keeps to the limits, as its sites and its exact cost, the cheapest first. */
export function plansWithin(model, drawn) {
  const all = [...model.openingCosts.keys()];
  return Array.from({ length: 2 ** all.length }, (_, set) => all.filter((u) => (set >> u) & 1))
    .filter((open) => drawn.every(({ holds }) => holds(open)))
    .map((open) => ({ open, cost: costUnder(model, open) }))
    .filter(({ cost }) => cost !== undefined)
    .sort((a, b) => (a.cost < b.cost ? -1 : +(a.cost > b.cost)));
}

/** L(z, λ) without a count or fixings, in floating point. */
export function dualWithin(data, limits, { z, limits: priced }) {
  const fees = data.openingCosts.map((_, u) =>
    limits.reduce((sum, { sites, weights }, k) => sum + priced[k].price * (weights[sites.indexOf(u)] ?? 0), 0),
  );
  const slacks = exactSlacks(data, z).map((slack, u) => slack + exact(fees[u]));
  const owed = priced.map(({ price, min, max }) => price && price * (price > 0 ? max : min));
  return [...z.map(exact), ...slacks.filter((slack) => slack < 0n), ...owed.map((one) => -exact(one))].reduce(
    (a, b) => a + b,
  );
}
