// What a pool thread runs: whole instances of a batch, or the parts of one that another thread leads.

import { LOADS } from "../src/costs/loads.js";
import { MINIMA } from "../src/costs/minima.js";
import { ROWS_BELOW } from "../src/costs/rows-below.js";
import type { Computed, Item, Outcome, RangeSource } from "../src/engine/batch/item.js";
import { processItem, rangeSteps, requestFor } from "../src/engine/batch/process-item.js";
import { Signals } from "../src/engine/threads/signals.js";
import { borrowMatrix } from "../src/engine/threads/store.js";
import type { ItemsTask, PartTask, Task } from "../src/engine/threads/task.js";
import { Run } from "../src/jobs/run.js";
import type { InstanceData } from "../src/model/instance.js";
import { ANSWERING } from "../src/problems/questions.js";
import { CHAIN } from "../src/problems/uncapacitated/dualoc/search.js";
import { PRICING } from "../src/problems/uncapacitated/lp/pricing.js";
import { now } from "../src/runtime/clock.js";
import type { Control, Work } from "../src/runtime/control.js";
import { partsWhile, schedule } from "../src/runtime/scheduler.js";
import { runSteps } from "../src/runtime/steps.js";

/** All that a part can ask for. */
const WORKS: Work<never, unknown>[] = [
  CHAIN,
  ...Object.values(ANSWERING).flatMap(({ works }) => works),
  MINIMA,
  ROWS_BELOW,
  LOADS,
  PRICING,
];

/** A group hands back its unbegun items after this long, so that results keep flowing. */
const GROUP_MS = 100;
/** An instance that takes this long is slow: it leaves its group, and is worth sharing with idle threads. */
const SLOW_MS = 150;
/** How soon a read hears of an interrupt, against waking a busy thread. */
const POLL_MS = 20;
/** A tiny instance pauses so often that reading the clock each time would show. */
const PAUSES_PER_LOOK = 8;

function runSharedPart({ work: name, input, deadline, memory }: PartTask, signals: Signals): unknown {
  const work = WORKS.find((one) => one.name === name) as Work<unknown, unknown>;
  const control: Control = { stop: undefined, progress: {}, sharedCost: signals, memory };
  const watch = (): void => {
    control.stop = signals.stop ?? control.stop ?? (now() >= deadline ? "time" : undefined);
    if (!control.progress.orderings) return;
    signals.addOrderings(control.progress.orderings);
    control.progress.orderings = 0;
  };
  watch();
  const output = runSteps(work.run(input, control), watch);
  watch();
  return output;
}

function computeWhole(
  instance: InstanceData,
  item: Item,
  { batchRequest, items, memory }: ItemsTask,
  signals: Signals,
): Computed {
  const run = new Run(instance, requestFor(batchRequest, item), { hooks: { memory } });
  const slowAt = now() + SLOW_MS;
  let holdsUpOthers = false;
  let pauses = 0;
  const watch = (): void => {
    if (signals.stop !== undefined) run.control.stop = "interrupt";
    else if (items.length > 1 && ++pauses % PAUSES_PER_LOOK === 0 && now() > slowAt) {
      holdsUpOthers = true;
      run.control.stop = "interrupt";
    }
    run.watchClock();
  };
  runSteps(run.begin(), watch);
  const isBetterShared = (): boolean => signals.idle && now() > slowAt;
  const ownParts = partsWhile(run, () => !isBetterShared());
  runSteps(schedule(ownParts, run.control), watch);
  if (run.hasParts()) return { kind: "later", changes: { alone: true, checkpoint: run.checkpoint() } };
  const result = runSteps(run.finish(), watch);
  return holdsUpOthers && signals.stop === undefined
    ? { kind: "later", changes: { alone: true } }
    : { kind: "done", result };
}

async function runItems(task: ItemsTask, signals: Signals): Promise<Outcome[]> {
  const { items, batchRequest, freeBytes } = task;
  const stopper = new AbortController();
  const timer = setInterval(() => signals.stop && stopper.abort(), POLL_MS);
  const compute = (instance: InstanceData, item: Item): Computed => computeWhole(instance, item, task, signals);
  const computeRange = (range: RangeSource): Computed => {
    const control: Control = { progress: {}, memory: task.memory };
    const slowAt = task.isBundle ? now() + SLOW_MS : Infinity;
    const watch = (): void => {
      if (signals.stop !== undefined || now() > slowAt) control.stop = "interrupt";
    };
    watch();
    return runSteps(rangeSteps(range, batchRequest, control), watch);
  };
  const runItem = (item: Item): Promise<Outcome> => {
    const { allocate, end } = borrowMatrix();
    const hooks = { signal: stopper.signal, allocate };
    return processItem(item, batchRequest, { hooks, compute, computeRange }, freeBytes).finally(end);
  };
  const outcomes: Outcome[] = [];
  const groupEnd = now() + GROUP_MS;
  for (const item of items) {
    const waits = outcomes.length > 0 && (signals.stop !== undefined || now() > groupEnd);
    outcomes.push(waits ? { kind: "later", changes: {} } : await runItem(item));
  }
  clearInterval(timer);
  return outcomes;
}

/** Without a task it only shows that the thread has started. */
export default function runTask(task: Task | undefined): unknown {
  if (task === undefined) return undefined;
  const signals = new Signals(task.signals);
  return "items" in task ? runItems(task, signals) : runSharedPart(task, signals);
}
