import type { ThreadProfile } from "../../model/profile.js";
import type { ChainHistory } from "../../runtime/progress.js";
import { growthOf, type Standing } from "../comparison.js";
import { printable, readable } from "../text.js";
import { axis, COLOURS, figure, LEGEND, MARGINS } from "./chart.js";

const BINS = 24;
const PHASE_COLOURS: Record<string, string> = {
  read: COLOURS[0],
  "pool start": "#9aa3af",
  sort: COLOURS[1],
  ascent: COLOURS[2],
  compute: COLOURS[2],
  check: COLOURS[3],
  plan: COLOURS[4],
  tree: COLOURS[5],
};

export interface Curve {
  label: string;
  points: readonly (readonly [seconds: number, cost: number])[];
}

export function timeChart(caption: string, curves: readonly Curve[]): string {
  const costs = curves.flatMap(({ points }) => points.map(([, cost]) => cost));
  const [least, greatest] = [Math.min(...costs), Math.max(...costs)];
  // Else the axis would blow mere rounding up to its full height.
  const isFlat = greatest - least <= 1e-7 * Math.abs(greatest);
  return figure(caption, {
    legend: LEGEND,
    xAxis: axis("time (ms, logarithmic)", "x", { type: "log" }),
    yAxis: axis("cost", "y", { scale: !isFlat }),
    series: curves.map(({ label, points }) => ({
      name: label,
      type: "line",
      step: "end",
      symbol: "circle",
      showAllSymbol: true,
      data: points.map(([seconds, cost], i) => ({
        value: [Math.max(0.001, 1000 * seconds), cost],
        symbolSize: i === points.length - 1 ? 10 : 0,
      })),
    })),
  });
}

export function histogram(caption: string, given: ArrayLike<number>, xName: string, yName: string): string | undefined {
  if (given.length === 0) return undefined;
  const values = Float64Array.from(given);
  const least = values.reduce((a, b) => Math.min(a, b));
  const width = (values.reduce((a, b) => Math.max(a, b)) - least) / BINS;
  const counts = new Array<number>(width > 0 ? BINS : 1).fill(0);
  for (const value of values) counts[width > 0 ? Math.min(BINS - 1, Math.floor((value - least) / width)) : 0]++;
  const bars = counts.map((count, bin) => [least + (bin + 0.5) * width, count]);
  return figure(caption, {
    xAxis: axis(xName, "x"),
    yAxis: axis(yName, "y", { scale: false, minInterval: 1 }),
    series: [{ type: "bar", barMaxWidth: 24, barCategoryGap: "10%", data: bars }],
  });
}

type Best = [evaluated: number, bound: number][];

function chartsOfBounds(
  samples: ArrayLike<number>,
  yName: string,
  best: Best,
  count: number,
  lpBound?: number,
): (string | undefined)[] {
  if (best.length === 0) return [];
  const level = (bound: number): Best => [
    [1, bound],
    [count, bound],
  ];
  const lp =
    lpBound === undefined
      ? []
      : [{ name: `lp: ${readable(lpBound, "down")}`, lineStyle: { type: "dashed" as const }, data: level(lpBound) }];
  const own = { name: "best ordering", data: [...best, level(best[best.length - 1][1])[1]] };
  return [
    histogram("Spread of bounds over orderings", samples, "bound (cost)", yName),
    figure("Best bound so far", {
      legend: lpBound === undefined ? undefined : LEGEND,
      xAxis: axis("orderings evaluated (logarithmic)", "x", { type: "log" }),
      yAxis: axis("bound (cost)", "y"),
      series: [own, ...lp].map((line) => ({
        type: "line",
        step: "end",
        showSymbol: line === own && best.length < 20,
        ...line,
      })),
    }),
  ];
}

/** The spread of all bounds, and their best so far beside the bound of `lp`. NaN stands for an ordering that gave none. */
export function orderingCharts(bounds: ArrayLike<number>, lpBound: number | undefined): (string | undefined)[] {
  const best: Best = [];
  for (let i = 0; i < bounds.length; i++)
    if (bounds[i] > (best.at(-1)?.[1] ?? -Infinity)) best.push([i + 1, bounds[i]]);
  return chartsOfBounds(Float64Array.from(bounds).filter(Number.isFinite), "orderings", best, bounds.length, lpBound);
}

/** The same from the samples that chains took, as if they had run one after another. */
export function searchCharts(chains: readonly ChainHistory[]): (string | undefined)[] {
  const best: [number, number][] = [];
  let before = 0;
  for (const { records, evaluated } of chains.toSorted((a, b) => a.chain - b.chain)) {
    for (const [step, bound] of records)
      if (bound > (best.at(-1)?.[1] ?? -Infinity)) best.push([before + step + 1, bound]);
    before += evaluated;
  }
  return chartsOfBounds(
    chains.flatMap(({ samples }) => samples),
    "orderings sampled",
    best,
    before,
  );
}

/** One stacked bar for each label, from its seconds by phase. */
export function phaseChart(bars: Record<string, Record<string, number>>): string {
  const phases = Object.keys(PHASE_COLOURS).filter((phase) => Object.values(bars).some((bar) => phase in bar));
  return figure("Time by phase", {
    legend: LEGEND,
    grid: { ...MARGINS, left: 100 },
    xAxis: axis("time (ms)", "x", { scale: false }),
    yAxis: {
      type: "category",
      inverse: true,
      data: Object.keys(bars),
      axisLabel: { width: 88, overflow: "break", interval: 0 },
    },
    series: phases.map((phase) => ({
      name: phase,
      type: "bar",
      stack: "time",
      color: PHASE_COLOURS[phase],
      barMaxWidth: 48,
      data: Object.values(bars).map((seconds) => 1000 * (seconds[phase] ?? 0)),
    })),
  });
}

export function threadChart(profiles: readonly ThreadProfile[]): string {
  return figure("Speed-up of a search by thread count", {
    legend: LEGEND,
    xAxis: axis("threads", "x", { minInterval: 1 }),
    yAxis: axis("speed-up (× one thread)", "y", { scale: false }),
    series: [
      {
        name: "measured",
        type: "line",
        symbol: "circle",
        symbolSize: 8,
        data: profiles.map(({ threads, speedUp }) => [threads, speedUp]),
      },
      {
        name: "ideal",
        type: "line",
        showSymbol: false,
        lineStyle: { type: "dashed" },
        data: profiles.map(({ threads }) => [threads, threads]),
      },
    ],
  });
}

/** Each method's times against the instances' sizes, with the line that fits them. Undefined without several sizes. */
export function growthChart(standings: readonly Standing[]): string | undefined {
  const series = standings.flatMap((standing, i) => {
    const { label, sizes, seconds } = standing;
    const growth = growthOf(standing);
    if (growth === undefined) return [];
    const own = {
      name: `${printable(label)}: exponent ${growth.exponent.toFixed(2)}`,
      color: COLOURS[i % COLOURS.length],
    };
    const ends = [Math.min(...sizes), Math.max(...sizes)].map((size) => [
      size,
      1000 * growth.factor * size ** growth.exponent,
    ]);
    return [
      { ...own, type: "scatter" as const, symbolSize: 6, data: sizes.map((size, k) => [size, 1000 * seconds[k]]) },
      { ...own, type: "line" as const, showSymbol: false, data: ends },
    ];
  });
  if (series.length === 0) return undefined;
  return figure("Time against size, with the fitted exponent", {
    legend: LEGEND,
    grid: { ...MARGINS, top: 72 },
    xAxis: axis("sites × clients (logarithmic)", "x", { type: "log" }),
    yAxis: axis("time (ms, logarithmic)", "y", { type: "log" }),
    series,
  });
}

/** For each label, the share of all instances whose value is at most x. */
export function profileChart(
  caption: string,
  xName: string,
  values: Record<string, number[]>,
  instances: number,
): string {
  const greatest = Object.values(values)
    .flat()
    .reduce((most, value) => Math.max(most, value), 0);
  const steps = (list: number[]): number[][] => {
    const sorted = list.toSorted((a, b) => a - b);
    const points = sorted.map((value, i) => [value, (100 * (i + 1)) / instances]);
    return [[sorted[0], 0], ...points, [1.5 * greatest, (100 * sorted.length) / instances]];
  };
  return figure(caption, {
    legend: LEGEND,
    xAxis: axis(xName, "x", { type: "log" }),
    yAxis: axis("instances within that (%)", "y", { min: 0, max: 100 }),
    series: Object.entries(values).map(([name, list]) => ({
      name,
      type: "line",
      step: "end",
      showSymbol: false,
      data: steps(list),
    })),
  });
}
