// What stands in place of a row for each item of a stack: how the figures are spread, and which items are the worst.

import { NumberList } from "../formats/number-list.js";
import type { Settings } from "../model/options.js";
import { measuresCost } from "../model/questions.js";
import { hasFailed, type Result } from "../model/result.js";
import type { SampleFindings } from "../model/samples.js";
import { planTitle } from "./questions.js";
import { percent, readable } from "./text.js";

export type ItemOutline = Pick<Result, "instance" | "status" | "stoppedBy" | "bound" | "upperBound" | "gap"> & {
  error?: string;
};

const MOST_WORST = 25;
const QUANTILES = { least: 0, "5%": 0.05, "25%": 0.25, median: 0.5, "75%": 0.75, "95%": 0.95, greatest: 1 };
/** A bound must be rounded down, and a cost that equals it should look the same. */
const roundedDown = (value: number): string => readable(value, "down");
const SHOWN = { bound: roundedDown, cost: roundedDown, gap: percent };

/** Faults come first, then wide gaps, and then dear plans. */
function byBadness(one: ItemOutline, other: ItemOutline): number {
  const cost = ({ upperBound, bound }: ItemOutline): number => upperBound ?? bound ?? 0;
  return +hasFailed(other) - +hasFailed(one) || (other.gap ?? 0) - (one.gap ?? 0) || cost(other) - cost(one);
}

export class StackSummary {
  count = 0;
  private readonly lists = { bound: new NumberList(), cost: new NumberList(), gap: new NumberList() };
  private candidates: ItemOutline[] = [];

  add(item: ItemOutline): void {
    this.count++;
    if (item.bound !== undefined) this.lists.bound.push(item.bound);
    if (item.upperBound !== undefined) this.lists.cost.push(item.upperBound);
    if (item.gap !== undefined) this.lists.gap.push(item.gap);
    if (this.candidates.push(item) > 4 * MOST_WORST) this.candidates = this.worst();
  }

  worst(): ItemOutline[] {
    return this.candidates.sort(byBadness).slice(0, MOST_WORST);
  }

  /** Of the items that have that figure. */
  values(name: keyof typeof SHOWN): Float64Array {
    return this.lists[name].toArray();
  }

  /** A header, and a row for each quantile. Each is the figure of an item, and not a mean of two. */
  rows(costTitle: string): string[][] {
    const names = (["bound", "cost", "gap"] as const).filter((name) => this.lists[name].length > 0);
    if (names.length === 0) return [];
    const sorted = names.map((name) => this.values(name).sort());
    const rows = Object.entries(QUANTILES).map(([label, share]) => [
      label,
      ...names.map((name, i) => SHOWN[name](sorted[i][Math.round(share * (sorted[i].length - 1))])),
    ]);
    return [["quantile", ...names.map((name) => (name === "cost" ? costTitle : name))], ...rows];
  }
}

export interface ReportedStacks {
  summary: StackSummary;
  settings: Settings;
  warnings: readonly string[];
  samples?: SampleFindings;
  /** Of orderings of one instance: their bounds by position, and the bound of `lp`. */
  orderings?: { bounds: Float64Array; lpBound?: number };
}

/** What the items' `upperBound` measures. */
export function costTitle(settings: Settings): string {
  return measuresCost(settings) ? "cost" : planTitle(settings);
}
