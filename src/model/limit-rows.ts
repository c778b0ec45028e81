// Limits once their sites are known: as kernels read them, and as a record lists them.

import type { Limit } from "./option-types.js";

/** A limit with its name, and with its sites by position. It is plain JSON. */
export interface NamedLimit extends Limit {
  /** What results and messages call it. */
  name: string;
  /** The positions of the sites that count. */
  sites: number[];
  /** What each of these adds to the sum if it is open. Without it, each adds 1. */
  weights?: number[];
}

/** What a record says of a limit. */
export interface LimitUse extends Pick<NamedLimit, "name" | "min" | "max"> {
  /** The sum over the plan's open sites. It is absent without a plan. */
  uses?: number;
  /** Its price in the bound, for each unit of the sum: above 0 where `max` holds the bound up, and below 0 where `min` does. */
  price: number;
}

/** Limit k asks that least[k] ≤ Σ weight × x_site ≤ most[k], over the entries from `first[k]` to `first[k + 1]`. */
export interface LimitRows {
  first: Int32Array;
  site: Int32Array;
  weight: Float64Array;
  /** −Infinity and Infinity where there is no such side. */
  least: Float64Array;
  most: Float64Array;
}

/**
 * How far a sum may pass `end` and still keep to it. Whole weights add up exactly. Others may miss by their rounding, as
 * 0.1 + 0.2 misses 0.3, which must not rule a plan out. A sum near the end is no larger than the end and what cancels.
 */
function leewayOf({ sites, weights = [] }: NamedLimit, end: number): number {
  const [above, below] = [1, -1].map((sign) => weights.reduce((sum, weight) => sum + Math.max(0, sign * weight), 0));
  if (!Number.isFinite(end) || (weights.every(Number.isInteger) && above + below <= Number.MAX_SAFE_INTEGER)) return 0;
  return 4 * (sites.length + 2) * Number.EPSILON * (Math.abs(end) + 2 * Math.min(above, below));
}

function rangeOf(limit: NamedLimit): [least: number, most: number] {
  const { min = -Infinity, max = Infinity } = limit;
  return [min - leewayOf(limit, min), max + leewayOf(limit, max)];
}

export function rowsOfLimits(limits: readonly NamedLimit[]): LimitRows {
  const [first, site, weight]: number[][] = [[0], [], []];
  for (const { sites, weights } of limits) {
    sites.forEach((u, i) => {
      if (weights?.[i] === 0) return;
      site.push(u);
      weight.push(weights?.[i] ?? 1);
    });
    first.push(site.length);
  }
  const ranges = limits.map(rangeOf);
  const [least, most] = [0, 1].map((side) => Float64Array.from(ranges, (range) => range[side]));
  return { first: Int32Array.from(first), site: Int32Array.from(site), weight: Float64Array.from(weight), least, most };
}

function sumOver({ sites, weights }: NamedLimit, isOpen: ReadonlySet<number>): number {
  return sites.reduce((sum, u, i) => (isOpen.has(u) ? sum + (weights?.[i] ?? 1) : sum), 0);
}

export function limitUses(
  limits: readonly NamedLimit[],
  open?: readonly number[],
  prices?: ArrayLike<number>,
): LimitUse[] {
  const isOpen = new Set(open);
  return limits.map((limit, k) => {
    const { name, min, max } = limit;
    const sum = sumOver(limit, isOpen);
    const uses = Number.isSafeInteger(sum) ? sum : Number(sum.toPrecision(14));
    return {
      name,
      ...(min !== undefined && { min }),
      ...(max !== undefined && { max }),
      ...(open && { uses }),
      price: prices?.[k] || 0,
    };
  });
}

export function brokenLimits(limits: readonly NamedLimit[], open: readonly number[]): NamedLimit[] {
  const isOpen = new Set(open);
  return limits.filter((limit) => {
    const [[least, most], sum] = [rangeOf(limit), sumOver(limit, isOpen)];
    return sum < least || sum > most;
  });
}
