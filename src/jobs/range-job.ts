// Answers the items of a stack, or of a range of one, and writes their findings into columns.

import { withScenario } from "../costs/scenario.js";
import { itemAt, pricedAt, settingsAt, sharesCosts } from "../costs/stack-items.js";
import { DualocError } from "../model/errors.js";
import { type Findings, failedFindings } from "../model/findings.js";
import { checkOpeningCosts } from "../model/instance.js";
import type { WarmStart } from "../model/option-types.js";
import type { Settings } from "../model/options.js";
import { putAll, putFigures, type ResultColumns } from "../model/result-columns.js";
import { resolveFixings } from "../model/selection.js";
import {
  areSamples,
  ITEM_OPTIONS,
  itemName,
  rangeLength,
  type StackData,
  type Stacked,
  valuesOf,
} from "../model/stack.js";
import { now } from "../runtime/clock.js";
import type { Control } from "../runtime/control.js";
import { itemsPerStep, type Steps } from "../runtime/steps.js";
import { OrderingWay, suitsOrderingWay } from "./ordering-way.js";
import type { Request } from "./request.js";
import { findAlone } from "./run.js";
import { SmallWay, suitsSmallWay } from "./small-way.js";

/** The long way, as any instance takes it. A fault of the item becomes its findings. */
function* findingsOfItem(stack: StackData, k: number, request: Request, control: Control): Steps<Findings> {
  try {
    return yield* findAlone(
      itemAt(stack, k),
      { ...request, settings: settingsAt(stack, k, request.settings) },
      control,
    );
  } catch (cause) {
    return failedFindings(itemName(stack, k), request.settings, cause);
  }
}

function startsWarm(stack: StackData, { method, order }: Settings): boolean {
  return (
    areSamples(stack) && rangeLength(stack) > 1 && (method === "solve" || (method === "lp" && order === undefined))
  );
}

/** Where the sample after item k begins: each client pays as much for a unit of its demand as it did there. */
function startAfter(stack: StackData, k: number, { summary, lists }: Findings): WarmStart | undefined {
  if (summary.upperBound === undefined && summary.lpGap === undefined) return undefined;
  if (lists.z === undefined || lists.x === undefined) return undefined;
  const z = Float64Array.from(lists.z);
  if (stack.arrays.demands && !sharesCosts(stack)) {
    const [old, next] = [valuesOf(stack.arrays.demands, k), valuesOf(stack.arrays.demands, k + 1)];
    for (let v = 0; v < z.length; v++) z[v] = old[v] > 0 ? z[v] * (next[v] / old[v]) : 0;
  }
  return z.every(Number.isFinite) ? { z, x: lists.x } : undefined;
}

/** Feeds one item after another to the small way, without making its instance. */
class SmallItems {
  private readonly way: SmallWay;
  private readonly hasOwnOptions: boolean;
  private readonly isShared: boolean;

  constructor(
    private readonly stack: StackData,
    private readonly settings: Settings,
  ) {
    const { base, arrays, length } = stack;
    this.way = SmallWay.for(base, length);
    this.hasOwnOptions = ITEM_OPTIONS.some((key) => arrays[key]);
    this.isShared = sharesCosts(stack);
    this.way.load(base, startsWarm(stack, settings) && (this.isShared || base.handlingCosts === undefined));
    if (!this.hasOwnOptions) this.way.ask(base, settings, resolveFixings(base, settings));
  }

  /** Undefined if the item needs the long way, which also tells what is wrong with a faulty one. */
  answer(k: number, start: WarmStart | undefined): Findings | undefined {
    const { stack, way, settings } = this;
    const { base, arrays } = stack;
    const { window, instance } = way.problem;
    try {
      if (!this.isShared && !window.price(pricedAt(stack, k))) return undefined;
      if (arrays.openingCosts) {
        instance.openingCosts.set(valuesOf(arrays.openingCosts, k));
        checkOpeningCosts(instance.openingCosts, base);
      }
      if (this.hasOwnOptions) {
        const own = settingsAt(stack, k, settings);
        way.ask(base, own, resolveFixings(base, own));
      }
    } catch (error) {
      if (error instanceof DualocError) return undefined;
      throw error;
    }
    return way.answer(settings, start);
  }

  release(): void {
    this.way.release();
  }
}

/** Once it is stopped, the item in hand gives its best so far, and no other is begun. */
export function* answerRange(
  stack: StackData,
  request: Request,
  columns: ResultColumns,
  control: Control,
): Steps<ResultColumns> {
  const { base, length } = stack;
  const { settings } = request;
  // A scenario makes new costs or new limits for each item, which takes the long way.
  const orderings = suitsOrderingWay(stack, settings) ? yield* OrderingWay.for(stack, request, control) : undefined;
  const isSampled = startsWarm(stack, settings);
  const isSmall = !orderings && suitsSmallWay(base, request, isSampled) && withScenario(base, settings) === base;
  const small = isSmall ? new SmallItems(stack, settings) : undefined;
  const put = settings.unservedCost === undefined ? putFigures : putAll;
  const perStep = itemsPerStep(orderings ? base.store.size / 8 : base.store.size);
  const period = isSampled ? rangeLength(stack) : 1;
  let before: WarmStart | undefined;
  let started = now();
  for (let k = 0; k < length && control.stop === undefined; k++) {
    if ((stack.first + k) % period === 0) before = undefined;
    const quick = small ? small.answer(k, before) : orderings?.answer(valuesOf(stack.arrays.order as Stacked, k));
    const findings =
      quick ??
      (yield* findingsOfItem(
        stack,
        k,
        { ...request, start: before ?? request.start, skipsSmallWay: isSmall },
        control,
      ));
    const ended = now();
    (quick ? put : putAll)(columns, k, findings, Math.round(1000 * (ended - started)) / 1e6);
    if (period > 1 && k + 1 < length) before = startAfter(stack, k, findings);
    started = ended;
    control.progress.instances = k + 1;
    if (quick === undefined || (k + 1) % perStep === 0) yield;
  }
  (small ?? orderings)?.release();
  return columns;
}
