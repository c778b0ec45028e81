// Two covers mostly differ in regions that share no client. The best of each region makes a cover better than either.

import { type CoverSets, rowOf } from "./sets.js";

/** Choices that stray farther from the count on their way are not followed. */
const MOST_GROWTH = 30;

interface Region {
  sites: number[];
  /** What taking the other cover's sites there adds to the weight that is covered, and to the number of sites. */
  gain: number;
  growth: number;
}

function regionsOf(
  sets: CoverSets,
  weights: Float64Array,
  own: ReadonlySet<number>,
  other: ReadonlySet<number>,
): Region[] {
  const differing = new Set([...own, ...other].filter((u) => own.has(u) !== other.has(u)));
  // Clients of a site that both have are covered whatever happens.
  const isSettled = new Uint8Array(weights.length);
  for (const u of own) for (const v of other.has(u) ? rowOf(sets.clientsOf, u) : []) isSettled[v] = 1;
  const regions: Region[] = [];
  for (const first of differing) {
    const region = { sites: [first], gain: 0, growth: 0 };
    differing.delete(first);
    for (const u of region.sites) {
      region.growth += own.has(u) ? -1 : 1;
      for (const v of rowOf(sets.clientsOf, u)) {
        if (isSettled[v]) continue;
        isSettled[v] = 1;
        const row = rowOf(sets.sitesOf, v);
        region.gain += weights[v] * (+row.some((site) => other.has(site)) - +row.some((site) => own.has(site)));
        for (const site of row) if (differing.delete(site)) region.sites.push(site);
      }
    }
    regions.push(region);
  }
  return regions;
}

/** As many sites as `own` has, from the two covers, that cover the most weight. */
export function recombine(
  sets: CoverSets,
  weights: Float64Array,
  own: readonly number[],
  other: readonly number[],
): number[] {
  type Choice = { gain: number; region?: Region; before?: Choice };
  // For each change in the number of sites, the best choice among the regions so far.
  let best = new Map<number, Choice>([[0, { gain: 0 }]]);
  for (const region of regionsOf(sets, weights, new Set(own), new Set(other))) {
    const next = new Map(best);
    for (const [growth, before] of best) {
      const [total, gain] = [growth + region.growth, before.gain + region.gain];
      if (gain > (next.get(total)?.gain ?? -Infinity) && Math.abs(total) <= MOST_GROWTH)
        next.set(total, { gain, region, before });
    }
    best = next;
  }
  const open = new Set(own);
  for (let choice = best.get(0); choice?.region; choice = choice.before)
    for (const u of choice.region.sites) if (!open.delete(u)) open.add(u);
  return [...open];
}
