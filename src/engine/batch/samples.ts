// Follows a stack of samples through a batch, and then finds the plan for their mean and its regret.

import { itemAt } from "../../costs/stack-items.js";
import { facilityName, type Instance } from "../../model/instance.js";
import type { Settings } from "../../model/options.js";
import { measureOf } from "../../model/questions.js";
import type { Result } from "../../model/result.js";
import type { Regret, SampleFindings } from "../../model/samples.js";
import { optionsFor } from "../../model/settings.js";
import { type StackData, type Stacked, type StackedKey, valuesOf } from "../../model/stack.js";
import { positionsWhere, toList } from "../../runtime/memory.js";
import { relativeGap } from "../../runtime/rounding.js";
import { batchRequestOf, type Runner } from "../runner.js";
import { inMemory } from "./find.js";
import type { BatchRequest } from "./item.js";
import { answerStack } from "./run-stack.js";

/** The samples are kept for a second look, unless they hold more numbers than this. */
const MOST_KEPT_VALUES = 2 ** 26;

export class SampleStudy {
  /** Undefined once they have proved too many. */
  private ranges: StackData[] | undefined = [];
  /** Of each sample's own plan. NaN without one. */
  private readonly costs: Float64Array;
  private readonly timesOpen: Int32Array;
  private planned = 0;
  private isExact = true;

  constructor(
    private readonly stack: StackData,
    private readonly settings: Settings,
  ) {
    this.costs = new Float64Array(stack.length).fill(Number.NaN);
    this.timesOpen = new Int32Array(stack.base.facilities);
  }

  /** The memory of a range is used again, so it is copied. */
  keep(range: StackData): void {
    const size = Object.values(range.arrays).reduce((sum, { step }) => sum + step, 0);
    if (size * range.total > MOST_KEPT_VALUES) this.ranges = undefined;
    const copies = Object.entries(range.arrays).map(([key, array]) => [
      key,
      { ...array, values: array.values.slice() },
    ]);
    this.ranges?.push({ ...range, arrays: Object.fromEntries(copies) });
  }

  addPlan(
    position: number,
    { status, upperBound, open }: Partial<Pick<Result, "status" | "upperBound" | "open">>,
  ): void {
    if (upperBound === undefined) return;
    this.costs[position] = upperBound;
    this.isExact &&= status === "optimal";
    this.planned += +(open !== undefined);
    for (const u of open ?? []) this.timesOpen[u]++;
  }

  /** Undefined if no sample has a plan. */
  async conclude(runner: Runner, signal: AbortSignal): Promise<SampleFindings | undefined> {
    const { planned, timesOpen, stack, settings } = this;
    if (planned === 0) return undefined;
    const used = toList(positionsWhere(timesOpen.length, (u) => timesOpen[u] > 0)).sort(
      (a, b) => timesOpen[b] - timesOpen[a],
    );
    const sites = used.map((u) => ({ facility: u, name: facilityName(stack.base, u), share: timesOpen[u] / planned }));
    const found: SampleFindings = { planned, sites };
    if (this.ranges === undefined)
      return { ...found, note: "the samples are too many to keep for a plan for their mean" };
    if (signal.aborted) return found;
    const asked: BatchRequest = { request: { settings }, read: {}, keep: "summary", details: "all" };
    const done = await runner.runOne(inMemory(this.meanInstance(this.ranges)), asked, { signal });
    if (done?.kind !== "done" || done.result.open === undefined)
      return { ...found, note: "no plan was found for the mean" };
    found.mean = { result: done.result, served: done.details?.served };
    if (stack.arrays.open ?? stack.arrays.closed)
      return { ...found, note: "the plan for the mean keeps none of the samples' own fixings, so it has no regret" };
    if (measureOf(settings) === "cost" && done.result.open.length > 0)
      found.regret = await this.regretOf(done.result, this.ranges, runner, signal);
    return found;
  }

  /** Of the samples that have a plan, since the others may be faulty. */
  private meanInstance(ranges: readonly StackData[]): Instance {
    const { costs } = this;
    const arrays: StackData["arrays"] = {};
    for (const key of Object.keys(ranges[0].arrays) as StackedKey[]) {
      if (key === "open" || key === "closed") continue;
      const values = new Float64Array((ranges[0].arrays[key] as Stacked).size);
      let count = 0;
      for (const range of ranges)
        for (let k = 0; k < range.length; k++) {
          if (Number.isNaN(costs[range.first + k])) continue;
          valuesOf(range.arrays[key] as Stacked, k).forEach((value, i) => {
            values[i] += value;
          });
          count++;
        }
      arrays[key] = { values: values.map((sum) => sum / count), size: values.length, step: 0 };
    }
    const base = { ...this.stack.base, name: undefined, warnings: undefined, readAs: undefined };
    return itemAt({ base, arrays, first: 0, length: 1, total: 1 }, 0);
  }

  private async regretOf(
    plan: Result,
    ranges: readonly StackData[],
    runner: Runner,
    signal: AbortSignal,
  ): Promise<Regret | undefined> {
    const { stack, settings, costs } = this;
    const options = { ...optionsFor(settings, "evaluate()"), open: plan.open, closed: undefined };
    const asked = batchRequestOf("evaluate", options);
    const { columns } = await answerStack(
      runner,
      stack,
      asked,
      { signal },
      () => "summary",
      () => ranges,
    );
    if (signal.aborted) return undefined;
    const { upperBound: paid } = columns.figures;
    const good = positionsWhere(costs.length, (k) => !Number.isNaN(costs[k]));
    const served = good.filter((k) => !Number.isNaN(paid[k]));
    if (served.length === 0) return undefined;
    const regret = (k: number): number => (relativeGap(costs[k], paid[k]) > 1e-9 ? paid[k] - costs[k] : 0);
    const meanOf = (value: (k: number) => number): number =>
      served.reduce((sum, k) => sum + value(k), 0) / served.length;
    const worstAt = served.reduce((worst, k) => (regret(k) > regret(worst) ? k : worst));
    // Only then does each client keep its site in all samples, so that a plan's cost is linear in their data.
    const isLinear = (plan.options.capacitated ?? settings.unservedCost ?? stack.base.handlingCosts) === undefined;
    return {
      meanCost: meanOf((k) => paid[k]),
      mean: meanOf(regret),
      worst: regret(worstAt),
      worstAt,
      worstOwnCost: costs[worstAt],
      failures: good.length - served.length,
      isExact: this.isExact,
      isBestOnAverage: isLinear && plan.status === "optimal" && served.length === costs.length,
    };
  }
}
