import { now } from "../../jobs/clock.js";
import type { Request } from "../../jobs/job.js";
import { isDivisible } from "../../jobs/job.js";
import { Recorder } from "../../jobs/recorder.js";
import type { Keeper, RunSetup } from "../../jobs/run.js";
import { Run } from "../../jobs/run.js";
import { watcherOf } from "../../jobs/watcher.js";
import { invalidOption } from "../../model/check-options.js";
import type { InstanceData } from "../../model/instance.js";
import { dataOf } from "../../model/instance.js";
import type { Allocate } from "../../model/memory.js";
import { relocate } from "../../model/memory.js";
import { hasTreeFiles } from "../../model/options.js";
import type { BatchView, Executor, Session } from "../batch/batch.js";
import type { Computed, Item, Outcome } from "../batch/item.js";
import { failure, processItem, requestFor } from "../batch/process-item.js";
import { breathe, runStepsInSlices } from "../slices.js";
import { PoolCrew } from "./crew.js";
import { Lanes } from "./lanes.js";
import type { PoolOptions } from "./pool.js";
import { NoThreads, Pool } from "./pool.js";
import { Signals } from "./signals.js";
import type { Lead, Workforce } from "./spread.js";
import { spreadParts } from "./spread.js";
import { borrowMatrix } from "./store.js";

/** So many instances repay threads however small they are, and warming up the calling thread would be in vain. */
const SURELY_LONG = 200;

/** How the parts of a led run are to be run, if not on this machine. */
export type PartRunner = (run: Run, watch: () => void) => Promise<void>;

async function keeperFor({ settings }: Request, item: Item): Promise<RunSetup["openKeeper"]> {
  if (!hasTreeFiles(settings)) return undefined;
  if (item.index > 0) throw invalidOption("a proof or a checkpoint is of one instance; run the others by themselves");
  const { TreeFiles } = await import("../output/tree-files.js");
  return (...given): Keeper => new TreeFiles(...given);
}

export interface LocalOptions extends PoolOptions {
  /** Compute on the pool however short the work, so that the calling thread stays free. */
  alwaysPool?: boolean;
}

/** Runs items on this machine: on the calling thread while work is short, and on the pool once it proves long. */
export class LocalExecutor implements Executor, Workforce {
  readonly threads: number;
  readonly alwaysPool: boolean;
  readonly pool: Pool;
  readonly lanes: Lanes;
  /** Items that the calling thread is leading. */
  leading = 0;

  constructor(options: LocalOptions) {
    const { threads, alwaysPool = false } = options;
    this.threads = threads;
    this.alwaysPool = alwaysPool;
    this.pool = new Pool(options);
    this.lanes = new Lanes(threads, () => alwaysPool || this.pool.isStarted);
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
    const request = requestFor(batch.brief, item);
    const hasCrew = this.hasPool && instance.store.kind === "places";
    const signals = allocate || hasCrew ? new Signals() : undefined;
    const crew = hasCrew ? new PoolCrew(() => lead as Lead, this) : undefined;
    const recorder = batch.brief.observe && item.index === 0 ? new Recorder() : undefined;
    const lines: string[] = [];
    const proof = request.slice?.withProof ? (text: string): unknown => lines.push(text) : undefined;
    const hooks = { sharedCost: signals, crew, memory: batch.memory, proof, ...recorder?.hooks };
    const openKeeper = await keeperFor(request, item);
    const shared = allocate ? { ...dataOf(instance), store: relocate(instance.store, allocate) } : instance;
    const run: Run = new Run(shared, request, { allocate, checkpoint: item.checkpoint, hooks, openKeeper });
    const watch = watcherOf(run, batch, () => signals?.orderings ?? 0);
    const lead: Lead | undefined = signals && { run, signals, watch };
    try {
      watch();
      await runStepsInSlices(run.begin(), watch);
      if (request.slice) run.deadline = Math.min(run.deadline, now() + 1000 * request.slice.seconds);
      if (elsewhere && run.job?.hasParts()) await elsewhere(run, watch);
      else if (allocate && run.job?.hasParts()) await spreadParts(run.job, lead as Lead, this);
      else await runStepsInSlices(run.runParts(), watch);
      if (request.share ?? request.slice) return { kind: "share", checkpoint: run.checkpoint(), proof: lines.join("") };
      const result = await runStepsInSlices(run.finish(), watch);
      return { kind: "done", result, history: recorder?.end() };
    } finally {
      crew?.end();
      run.close();
    }
  }
}

class LocalSession implements Session {
  readonly width: number;
  private readonly local: LocalExecutor;
  private readonly batch: BatchView;
  private signals: Signals | undefined;
  private idle = false;

  constructor(local: LocalExecutor, batch: BatchView) {
    this.local = local;
    this.batch = batch;
    this.width = local.threads;
  }

  async acquire(): Promise<boolean> {
    await this.local.lanes.acquire();
    if (this.batch.unfinished() >= SURELY_LONG) this.local.lanes.widen();
    return this.local.lanes.isWide && this.local.hasPool;
  }

  release(): void {
    this.local.lanes.release();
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
    const isObserved = batch.brief.observe === true && item.index === 0;
    if (
      !local.hasPool ||
      !local.lanes.isWide ||
      item.source.kind === "stream" ||
      item.checkpoint ||
      isObserved ||
      hasTreeFiles(batch.brief.request.settings)
    )
      return true;
    // A lone instance stays, since only from here can its parts be spread, and a copy to a thread gains nothing.
    const isLone = batch.unfinished() === 1 && !item.deaths;
    return (
      isLone &&
      (isDivisible(batch.brief.request.settings) || (!local.alwaysPool && local.leading === 0 && item.index === 0))
    );
  }

  private async leadItem(item: Item): Promise<Outcome> {
    const { local, batch } = this;
    const isShared = local.hasPool && isDivisible(batch.brief.request.settings);
    const loan = isShared ? local.pool.store.lend() : borrowMatrix();
    const hooks = { signal: batch.signal, allocate: loan.allocate };
    const compute = (instance: InstanceData): Promise<Computed> =>
      local.lead(instance, item, batch, isShared ? loan.allocate : undefined);
    local.leading++;
    try {
      await breathe();
      return await processItem(
        item,
        batch.brief,
        { hooks, compute },
        batch.unfinished() > 1 ? batch.allowance : Infinity,
      );
    } finally {
      local.leading--;
      loan.end();
    }
  }

  private async sendToPool(items: Item[]): Promise<Outcome[]> {
    const { brief, allowance, memory } = this.batch;
    try {
      return await this.local.pool.run({
        kind: "items",
        items,
        brief,
        allowance,
        memory,
        signals: this.sharedSignals().buffer,
      });
    } catch (error) {
      if (error instanceof NoThreads) return items.map(() => ({ kind: "later", changes: {} }));
      // Each is tried once more by itself, so that a second death points at the guilty one.
      return items.map((item) =>
        item.deaths ? failure(item, brief, error) : { kind: "later", changes: { alone: true, deaths: 1 } },
      );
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
