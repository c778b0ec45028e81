import { isSpatial } from "../../costs/traits.js";
import { Recorder } from "../../jobs/recorder.js";
import { isDivisible, type Request } from "../../jobs/request.js";
import { Run, type RunSetup, type TreeStorage } from "../../jobs/run.js";
import { watcherOf } from "../../jobs/watcher.js";
import { dataOf } from "../../model/columns.js";
import { invalidOption } from "../../model/errors.js";
import type { InstanceData } from "../../model/instance.js";
import { hasTreeFiles } from "../../model/settings.js";
import { now } from "../../runtime/clock.js";
import type { Control, Helpers } from "../../runtime/control.js";
import { type Allocate, relocate } from "../../runtime/memory.js";
import { schedule } from "../../runtime/scheduler.js";
import type { BatchView, Executor, Session } from "../batch/batch.js";
import type { Computed, Item, Outcome, RangeDone, RangeSource } from "../batch/item.js";
import { failure, processItem, rangeSteps, requestFor } from "../batch/process-item.js";
import { breathe, runStepsInSlices } from "../slices.js";
import { asRange, outcomesOfRange } from "./as-range.js";
import { type LocalThreads, pieceHelpers, poolHelpers } from "./helpers.js";
import { packed, placeIn, unpacked } from "./packing.js";
import { NoThreads, Pool, type PoolOptions } from "./pool.js";
import { Signals } from "./signals.js";
import { ThreadSlots } from "./slots.js";
import { borrowMatrix } from "./store.js";

/** So many instances repay threads however small they are, and warming up the calling thread would be in vain. */
const SURELY_LONG = 200;

/** Runs the parts of a led run, if not on this machine. */
export type PartRunner = (run: Run, watch: () => void) => Promise<void>;

async function storageFor({ settings }: Request, item: Item): Promise<RunSetup["openStorage"]> {
  if (!hasTreeFiles(settings)) return undefined;
  if (item.index > 0) throw invalidOption("a proof or a checkpoint is of one instance; run the others by themselves");
  const { TreeFiles } = await import("../output/tree-files.js");
  return (...given): TreeStorage => new TreeFiles(...given);
}

export interface LocalOptions extends PoolOptions {
  /** Compute on the pool however short the work, so that the calling thread stays free. */
  alwaysPool?: boolean;
}

/** Runs items on this machine: on the calling thread while work is short, and on the pool once it proves long. */
export class LocalExecutor implements Executor, LocalThreads {
  readonly threads: number;
  readonly alwaysPool: boolean;
  readonly pool: Pool;
  readonly slots: ThreadSlots;
  /** Items that the calling thread is leading. */
  leading = 0;

  constructor(options: LocalOptions) {
    const { threads, alwaysPool = false } = options;
    this.threads = threads;
    this.alwaysPool = alwaysPool;
    this.pool = new Pool(options);
    this.slots = new ThreadSlots(threads, () => alwaysPool || this.pool.isStarted);
  }

  get hasPool(): boolean {
    return (this.threads > 1 || this.alwaysPool) && this.pool.size > 0;
  }

  open(batch: BatchView): Session {
    return new LocalSession(this, batch);
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  /** Computes one instance from this thread, with the pool's help if `allocate` gives shared memory. */
  async lead(
    instance: InstanceData,
    item: Item,
    batch: BatchView,
    allocate?: Allocate,
    elsewhere?: PartRunner,
  ): Promise<Computed> {
    const request = requestFor(batch.batchRequest, item);
    const loan = this.hasPool && isSpatial(instance) ? this.pool.store.lend() : undefined;
    const signals = allocate || loan ? new Signals() : undefined;
    const helpersIf = (callerHelps: boolean): Helpers | undefined =>
      signals && poolHelpers(this, () => run, signals, callerHelps && !this.alwaysPool);
    // A piece is cheaper where its output need not travel.
    const helpers = loan && pieceHelpers(helpersIf(true) as Helpers, this.pool, loan);
    const recorder = batch.batchRequest.observe && item.index === 0 ? new Recorder() : undefined;
    const lines: string[] = [];
    const proof = request.slice?.withProof ? (text: string): unknown => lines.push(text) : undefined;
    const spareThreads = allocate && helpersIf(true);
    const hooks = { sharedCost: signals, helpers, spareThreads, memory: batch.memory, proof, ...recorder?.hooks };
    const openStorage = await storageFor(request, item);
    const shared = allocate ? { ...dataOf(instance), store: relocate(instance.store, allocate) } : instance;
    const run: Run = new Run(shared, request, { allocate, checkpoint: item.checkpoint, hooks, openStorage });
    const watchRun = watcherOf(run, batch, () => signals?.orderings ?? 0);
    const watch = (): void => {
      if (signals) signals.stop = run.control.stop;
      watchRun();
    };
    try {
      watch();
      await runStepsInSlices(run.begin(), watch);
      if (request.slice) run.control.deadline = Math.min(run.control.deadline, now() + 1000 * request.slice.seconds);
      // While the pool is cold this thread helps: a short job then never waits, and a long one compiles once less.
      if (elsewhere && run.hasParts()) await elsewhere(run, watch);
      else await runStepsInSlices(schedule(run, run.control, allocate && helpersIf(!this.pool.isStarted)), watch);
      if (request.chains ?? request.slice)
        return { kind: "unfinished", checkpoint: run.checkpoint(), proof: lines.join("") };
      const result = await runStepsInSlices(run.finish(), watch);
      return { kind: "done", result, history: recorder?.end(), lacksProof: run.storage?.isProofCutShort };
    } finally {
      loan?.end();
      run.storage?.close();
    }
  }
}

class LocalSession implements Session {
  readonly width: number;
  private signals: Signals | undefined;
  private idle = false;

  constructor(
    private readonly local: LocalExecutor,
    private readonly batch: BatchView,
  ) {
    this.width = local.threads;
  }

  async acquire(): Promise<boolean> {
    await this.local.slots.acquire();
    if (this.batch.unfinished() >= SURELY_LONG) this.local.slots.widen();
    return this.local.slots.isWide && this.local.hasPool;
  }

  release(): void {
    this.local.slots.release();
  }

  setIdle(idle: boolean): void {
    this.idle = idle;
    if (this.signals !== undefined) this.signals.idle = idle;
  }

  async execute(items: Item[]): Promise<Outcome[]> {
    return items.length === 1 && this.isLedHere(items[0]) ? [await this.leadItem(items[0])] : this.sendToPool(items);
  }

  private isLedHere(item: Item): boolean {
    const { local, batch } = this;
    const isRange = item.source.kind === "range";
    const isObserved = batch.batchRequest.observe === true && item.index === 0 && !isRange;
    if (
      !local.hasPool ||
      !local.slots.isWide ||
      item.source.kind === "stream" ||
      item.checkpoint ||
      isObserved ||
      hasTreeFiles(batch.batchRequest.request.settings)
    )
      return true;
    // A lone instance stays, since only from here can its parts be spread, and a copy to a thread gains nothing.
    const isLone = batch.unfinished() === 1 && !item.deaths && !isRange;
    return (
      isLone &&
      (isDivisible(batch.batchRequest.request.settings) ||
        (!local.alwaysPool && local.leading === 0 && item.index === 0))
    );
  }

  private async leadItem(item: Item): Promise<Outcome> {
    const { local, batch } = this;
    const isShared = local.hasPool && isDivisible(batch.batchRequest.request.settings);
    const loan = isShared ? local.pool.store.lend() : borrowMatrix();
    const hooks = { signal: batch.signal, allocate: loan.allocate };
    const compute = (instance: InstanceData): Promise<Computed> =>
      local.lead(instance, item, batch, isShared ? loan.allocate : undefined);
    const computeRange = (range: RangeSource): Promise<Computed> => {
      const control: Control = { progress: {}, memory: batch.memory };
      const watch = (): void => {
        if (batch.signal.aborted) control.stop = "interrupt";
      };
      watch();
      return runStepsInSlices(rangeSteps(range, batch.batchRequest, control), watch);
    };
    local.leading++;
    try {
      await breathe();
      return await processItem(
        item,
        batch.batchRequest,
        { hooks, compute, computeRange },
        batch.unfinished() > 1 ? batch.freeBytes : Infinity,
      );
    } finally {
      local.leading--;
      loan.end();
    }
  }

  private async sendToPool(items: Item[]): Promise<Outcome[]> {
    const { batchRequest, freeBytes, memory } = this.batch;
    const loan = this.local.pool.store.lend();
    try {
      const signals = this.sharedSignals().buffer;
      const place = placeIn(loan);
      const range = asRange(items, batchRequest, place);
      const sent = packed(range ? [range] : items, batchRequest, place);
      const outcomes = await this.local.pool.runItems({
        items: sent,
        batchRequest,
        freeBytes,
        memory,
        signals,
        isBundle: range !== undefined,
      });
      return range
        ? await outcomesOfRange(items, (outcomes[0] as RangeDone).columns, this.batch)
        : outcomes.map(unpacked);
    } catch (error) {
      if (error instanceof NoThreads) return items.map(() => ({ kind: "later", changes: {} }));
      // Each is tried once more by itself, so that a second death points at the guilty one.
      return items.map((item) =>
        item.deaths ? failure(item, batchRequest, error) : { kind: "later", changes: { alone: true, deaths: 1 } },
      );
    } finally {
      loan.end();
    }
  }

  private sharedSignals(): Signals {
    if (this.signals !== undefined) return this.signals;
    const signals = new Signals();
    const stop = (): void => {
      signals.stop = "interrupt";
    };
    this.batch.signal.addEventListener("abort", stop);
    if (this.batch.signal.aborted) stop();
    signals.idle = this.idle;
    this.signals = signals;
    return signals;
  }
}
