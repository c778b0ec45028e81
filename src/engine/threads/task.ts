// What a pool thread is sent, and how it runs it.

import { now } from "../../jobs/clock.js";
import { type Part, type Report, runPart } from "../../jobs/job.js";
import { Run } from "../../jobs/run.js";
import type { InstanceData } from "../../model/instance.js";
import type { Control } from "../../model/steps.js";
import { runSteps } from "../../model/steps.js";
import type { Brief, Computed, Item, Outcome } from "../batch/item.js";
import { processItem, requestFor } from "../batch/process-item.js";
import { Signals } from "./signals.js";
import { borrowMatrix } from "./store.js";

/** A group hands back its unbegun items after this long, so that results keep flowing. */
const GROUP_MS = 100;
/** An instance that takes this long is slow: it leaves its group, and is worth sharing with idle threads. */
const SLOW_MS = 150;
const POLL_MS = 20;
/** A tiny instance pauses so often that reading the clock each time would show. */
const PAUSES_PER_LOOK = 8;

export interface ItemsTask {
  kind: "items";
  items: Item[];
  brief: Brief;
  allowance: number;
  memory: number;
  signals: SharedArrayBuffer;
}

export interface PartTask {
  kind: "part";
  part: Part;
  deadline: number;
  memory?: number;
  signals: SharedArrayBuffer;
}

export type Task = ItemsTask | PartTask;

function runSharedPart({ part, deadline, memory }: PartTask, signals: Signals): Report {
  const control: Control = { stop: undefined, progress: {}, sharedCost: signals, memory };
  const watch = (): void => {
    control.stop = signals.stop ?? control.stop ?? (now() >= deadline ? "time" : undefined);
    if (!control.progress.orderings) return;
    signals.addOrderings(control.progress.orderings);
    control.progress.orderings = 0;
  };
  watch();
  const report = runSteps(runPart(part, control), watch);
  watch();
  return report;
}

function computeWhole(
  instance: InstanceData,
  item: Item,
  { brief, items, memory }: ItemsTask,
  signals: Signals,
): Computed {
  const run = new Run(instance, requestFor(brief, item), { hooks: { memory } });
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
  const isWhole = runSteps(
    run.runParts(() => signals.idle && now() > slowAt),
    watch,
  );
  if (!isWhole) return { kind: "later", changes: { alone: true, checkpoint: run.checkpoint() } };
  const result = runSteps(run.finish(), watch);
  return holdsUpOthers && signals.stop === undefined
    ? { kind: "later", changes: { alone: true } }
    : { kind: "done", result };
}

async function runItems(task: ItemsTask, signals: Signals): Promise<Outcome[]> {
  const { items, brief, allowance } = task;
  const stopper = new AbortController();
  const timer = setInterval(() => signals.stop && stopper.abort(), POLL_MS);
  const compute = (instance: InstanceData, item: Item): Computed => computeWhole(instance, item, task, signals);
  const runItem = (item: Item): Promise<Outcome> => {
    const { allocate, end } = borrowMatrix();
    return processItem(item, brief, { hooks: { signal: stopper.signal, allocate }, compute }, allowance).finally(end);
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
export function runTask(task: Task | undefined): Promise<Outcome[]> | Report {
  if (task === undefined) return undefined;
  const signals = new Signals(task.signals);
  return task.kind === "items" ? runItems(task, signals) : runSharedPart(task, signals);
}
