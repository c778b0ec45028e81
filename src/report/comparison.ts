// The methods of `profile`, compared over many instances.

import { bestPlanFor, type Profile } from "../model/profile.js";
import { relativeGap } from "../runtime/rounding.js";
import { duration, percent, printable } from "./text.js";

/** Bounds this close count as equal. It is the default tolerance of `lp`. */
const TIE = 1e-6;
const ROUNDING = 1e-12;

/** A method's figures, one for each instance. */
export interface Standing {
  label: string;
  seconds: number[];
  /** Sites × clients. */
  sizes: number[];
  /** Its time over that of the quickest method. */
  slowdowns: number[];
  /** To the best plan of any method. */
  gaps: number[];
  bestBounds: number;
  belowReferences: number[];
}

export function standingsOf(profiles: readonly Profile[]): Standing[] {
  const standings = new Map<string, Standing>();
  for (const { methods, facilities, clients } of profiles) {
    const quickest = Math.min(...methods.map(({ seconds }) => seconds.median));
    for (const one of methods) {
      const { label, bound, seconds, boundToReference } = one;
      const plan = bestPlanFor(one, methods);
      const bestBound = Math.max(
        ...methods.filter(({ problem }) => problem === one.problem).map((other) => other.bound),
      );
      const standing = standings.get(label) ?? {
        label,
        seconds: [],
        sizes: [],
        slowdowns: [],
        gaps: [],
        bestBounds: 0,
        belowReferences: [],
      };
      standings.set(label, standing);
      if (boundToReference !== undefined) standing.belowReferences.push(boundToReference);
      standing.seconds.push(seconds.median);
      standing.slowdowns.push(seconds.median / quickest || 1);
      standing.sizes.push(facilities * clients);
      if (plan < Infinity) standing.gaps.push(relativeGap(bound, plan, ROUNDING * Math.abs(plan)));
      standing.bestBounds += +(relativeGap(bound, bestBound) <= TIE);
    }
  }
  return [...standings.values()];
}

const mean = (values: readonly number[]): number => values.reduce((sum, value) => sum + value, 0) / values.length;

/** Sizes that differ by less say nothing of how the time grows. */
const LEAST_SIZE_RATIO = 1.5;

/** time ≈ factor × size^exponent, by least squares on the logarithms. Undefined without several sizes. */
export function growthOf({ sizes, seconds }: Standing): { exponent: number; factor: number } | undefined {
  if (!sizes.some((size) => size >= LEAST_SIZE_RATIO * sizes[0] || LEAST_SIZE_RATIO * size <= sizes[0]))
    return undefined;
  const [xs, ys] = [sizes.map(Math.log), seconds.map(Math.log)];
  const [x0, y0] = [mean(xs), mean(ys)];
  const exponent = mean(xs.map((x, i) => (x - x0) * (ys[i] - y0))) / mean(xs.map((x) => (x - x0) ** 2));
  return { exponent, factor: Math.exp(y0 - exponent * x0) };
}

export function comparisonRows(standings: readonly Standing[]): string[][] {
  const hasSizes = standings.some(growthOf);
  const hasReferences = standings.some(({ belowReferences }) => belowReferences.length > 0);
  return [
    [
      "method",
      "mean gap",
      "worst gap",
      "best bound on",
      "geometric mean time",
      "longest",
      ...(hasReferences ? ["mean below ref."] : []),
      ...(hasSizes ? ["exponent of size"] : []),
    ],
    ...standings.map(({ label, seconds, gaps, bestBounds, belowReferences }, i) => [
      printable(label),
      percent(gaps.length > 0 ? mean(gaps) : undefined),
      percent(gaps.length > 0 ? gaps.reduce((a, b) => Math.max(a, b)) : undefined),
      `${bestBounds} of ${seconds.length}`,
      duration(Math.exp(mean(seconds.map(Math.log)))),
      duration(seconds.reduce((a, b) => Math.max(a, b))),
      ...(hasReferences ? [percent(belowReferences.length > 0 ? mean(belowReferences) : undefined)] : []),
      ...(hasSizes ? [growthOf(standings[i])?.exponent.toFixed(2) ?? "-"] : []),
    ]),
  ];
}
