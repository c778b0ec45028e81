import { bound, generate, withOpeningCosts } from "dualoc";
import { table, time, times } from "../lib/markdown.js";
import { geometricMean, mean, median, race } from "../lib/measure.js";

const NAMES = ["capa", "capc", "MQ1", "gs250a-1", "gs250c-1", "gs500b-1", "500-10"];
const BARE = { method: "lp", upperBound: false };
const CHANGES = 15;

/** 1% of the opening costs, at least one, each moved by up to 10%. */
function perturbed(instance, seed) {
  const count = Math.ceil(instance.facilities / 100);
  const draws = generate("uniform", { facilities: 2, clients: count, seed }).costs.map((value) => value / 10_001);
  const openingCosts = instance.openingCosts.slice();
  for (let i = 0; i < count; i++)
    openingCosts[Math.floor(draws[2 * i] * instance.facilities)] *= 0.9 + 0.2 * draws[2 * i + 1];
  return withOpeningCosts(instance, openingCosts);
}

export async function warm({ corpus }) {
  const options = { ...BARE, tolerance: 1e-4 };
  const ratios = [];
  for (const name of NAMES) {
    const entry = await corpus.named(name);
    const instance = await entry.load();
    const start = bound(instance, options);
    const pairs = [];
    for (let seed = 1; seed <= CHANGES; seed++) {
      const changed = perturbed(instance, seed);
      pairs.push(
        await race(
          3,
          () => bound(changed, options),
          () => bound(changed, { ...options, start }),
        ),
      );
    }
    const [cold, warmed] = [0, 1].map((side) => mean(pairs.map((pair) => pair[side])));
    ratios.push(cold / warmed);
  }
  return `On seven instances a warm start is ${times(geometricMean(ratios))} as fast as a cold one.`;
}

export async function tall() {
  const options = { ...BARE, tolerance: 1e-4 };
  const pairs = [];
  for (const seed of [1, 2, 3]) {
    const [small, large] = [5000, 50_000].map((clients) => generate("euclidean", { facilities: 200, clients, seed }));
    pairs.push(
      await race(
        3,
        () => bound(small, options),
        () => bound(large, options),
      ),
    );
  }
  const [small, large] = [0, 1].map((side) => median(pairs.map((pair) => pair[side])));
  return table(["200 × 5,000", "200 × 50,000", "ratio"], [[time(small), time(large), `**${times(large / small)}**`]]);
}
