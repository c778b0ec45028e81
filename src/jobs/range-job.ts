// Answers the items of a stack, or of a range of one, and writes their findings into columns.

import { withScenario } from "../costs/scenario.js";
import { itemAt, pricedAt, settingsAt, sharesCosts } from "../costs/stack-items.js";
import { DualocError } from "../model/errors.js";
import { type Findings, failedFindings } from "../model/findings.js";
import { checkOpeningCosts } from "../model/instance.js";
import type { Settings } from "../model/options.js";
import { putAll, putFigures, type ResultColumns } from "../model/result-columns.js";
import { resolveFixings } from "../model/selection.js";
import { ITEM_OPTIONS, itemName, type StackData, valuesOf } from "../model/stack.js";
import { now } from "../runtime/clock.js";
import type { Control } from "../runtime/control.js";
import { itemsPerStep, type Steps } from "../runtime/steps.js";
import type { Request } from "./request.js";
import { Run } from "./run.js";
import { SmallWay, suitsSmallWay } from "./small-way.js";

/** The long way, as any instance takes it. A fault of the item becomes its findings. */
function* findingsOfItem(stack: StackData, k: number, request: Request, control: Control): Steps<Findings> {
  try {
    const own = { ...request, settings: settingsAt(stack, k, request.settings) };
    const run = new Run(itemAt(stack, k), own, { hooks: { memory: control.memory } });
    const steps = run.find();
    for (;;) {
      if (control.stop !== undefined) run.control.stop = "interrupt";
      run.watchClock();
      const step = steps.next();
      if (step.done) return step.value;
      yield step.value;
    }
  } catch (cause) {
    return failedFindings(itemName(stack, k), request.settings, cause);
  }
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
    this.way.load(base);
    if (!this.hasOwnOptions) this.way.ask(base, settings, resolveFixings(base, settings));
  }

  /** Undefined if the item needs the long way, which also tells what is wrong with a faulty one. */
  answer(k: number): Findings | undefined {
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
    return way.answer(settings);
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
  const isSmall = suitsSmallWay(base, request) && withScenario(base, settings) === base;
  const small = isSmall ? new SmallItems(stack, settings) : undefined;
  const longWay = { ...request, skipsSmallWay: isSmall };
  const perStep = itemsPerStep(base.store.size);
  let started = now();
  for (let k = 0; k < length && control.stop === undefined; k++) {
    const quick = small?.answer(k);
    const findings = quick ?? (yield* findingsOfItem(stack, k, longWay, control));
    const ended = now();
    (quick ? putFigures : putAll)(columns, k, findings, Math.round(1000 * (ended - started)) / 1e6);
    started = ended;
    control.progress.instances = k + 1;
    if (small === undefined || (k + 1) % perStep === 0) yield;
  }
  small?.release();
  return columns;
}
