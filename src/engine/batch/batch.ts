import { PROGRESS_INTERVAL_MS, type Watching } from "../../jobs/watcher.js";
import { counted, DualocError } from "../../model/errors.js";
import { now } from "../../runtime/clock.js";
import { Condition } from "../../runtime/condition.js";
import type { BatchRequest, FoundStream, Item, Outcome } from "./item.js";
import { type Finished, Outbox } from "./outbox.js";
import { ItemQueue } from "./queue.js";

/** A task of tiny instances is sized to take about this long. */
const TASK_MS = 40;
const LARGEST_GROUP = 256;

/** What an executor may know of the batch that it works for. */
export interface BatchView extends Watching {
  batchRequest: BatchRequest;
  signal: AbortSignal;
  /** The memory that an item may use without having claimed it. */
  freeBytes: number;
  /** Beyond this much, the work on one instance stops. */
  memory: number;
  /** Items that are running or waiting, as far as they have been found. */
  unfinished(): number;
}

/** An executor's side of one batch. */
export interface Session {
  /** How many tasks can run at once. */
  width: number;
  /** Whether a task mostly waits in a queue, so that only the workers' own times tell how large it should be. */
  readonly isRemote?: boolean;
  /** Waits for a place to run, and returns whether that place takes groups of items. */
  acquire(): Promise<boolean> | boolean;
  release(): void;
  /** One outcome for each item. */
  execute(items: Item[]): Promise<Outcome[]>;
  /** Told whether some place has nothing to do. */
  setIdle?(idle: boolean): void;
  end?(): Promise<void>;
}

/** Where items run: this machine's threads, or a cluster. */
export interface Executor {
  open(batch: BatchView): Session | Promise<Session>;
  close(): Promise<void>;
}

export interface BatchOptions extends Watching {
  memory: number;
  /** Whether results come in input order, or as they finish. */
  ordered: boolean;
  /** No item is begun after so many milliseconds, and those left over get no outcome. */
  beginsForMs?: number;
}

/** Feeds a stream of items to an executor, with bounded memory at both ends. */
export class Batch {
  /** Settles when no task is running any more. */
  idle: Promise<unknown> = Promise.resolve();
  private readonly changed = new Condition();
  private readonly stopper = new AbortController();
  private readonly queue: ItemQueue;
  private readonly outbox: Outbox;
  private groupSize = 1;
  private idleDrivers = 0;
  private readonly started = now();
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly batchRequest: BatchRequest,
    private readonly options: BatchOptions,
  ) {
    this.outbox = new Outbox(options.ordered);
    this.queue = new ItemQueue(options.memory, this.changed);
  }

  /** Aborted once the batch is to end early. */
  get signal(): AbortSignal {
    return this.stopper.signal;
  }

  /** Running instances return their best so far, and no other is begun. */
  readonly stop = (): void => {
    this.stopper.abort();
    this.changed.notify();
  };

  /**
   * Yields results in bundles, each emptied when the next is asked for.
   * With `answerAnyway`, the first item is run even if the signal is already aborted.
   */
  async *run(input: FoundStream, executor: Executor, answerAnyway = false): AsyncGenerator<Finished[]> {
    const { signal, onProgress } = this.options;
    signal?.addEventListener("abort", this.stop);
    if (signal?.aborted) this.stop();
    const { started } = this;
    const report = (): void => {
      if (this.queue.found < 2) return;
      try {
        onProgress?.({
          seconds: (now() - started) / 1000,
          instances: this.outbox.instances,
          found: this.queue.announced,
        });
      } catch (error) {
        this.fail(error);
      }
    };
    const timer = onProgress && setInterval(report, PROGRESS_INTERVAL_MS).unref();
    let working = true;
    this.idle = this.work(input, executor, answerAnyway)
      .catch((error) => this.fail(error))
      .finally(() => {
        working = false;
        this.changed.notify();
      });
    try {
      while (working || !this.outbox.isEmpty) {
        const bundle = this.collect(!working);
        if (bundle.length > 0) yield bundle;
        else if (working) await this.changed.wait();
        // A reader's loop holds on to its bundle until the next comes, and what survives swells V8's nursery.
        bundle.length = 0;
      }
      if (this.failure !== undefined) throw this.failure.error;
    } finally {
      clearInterval(timer);
      signal?.removeEventListener("abort", this.stop);
      if (working) this.stop();
      await this.idle;
    }
  }

  private get isLate(): boolean {
    const { beginsForMs } = this.options;
    return beginsForMs !== undefined && this.outbox.count > 0 && now() > this.started + beginsForMs;
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.stop();
  }

  private async work(input: FoundStream, executor: Executor, answerAnyway: boolean): Promise<void> {
    const { queue, options, batchRequest, signal } = this;
    const view: BatchView = {
      batchRequest,
      signal,
      freeBytes: Infinity,
      memory: options.memory,
      unfinished: () => queue.waiting + queue.running,
      // One instance reports its own progress; several report how many are done.
      onProgress: options.onProgress && ((progress): unknown => queue.found < 2 && options.onProgress?.(progress)),
    };
    const session = await executor.open(view);
    view.freeBytes = queue.freeBytes = Math.floor(options.memory / session.width);
    // Not awaited: the input may be a pipe that never ends. What it gave before a fault is still run.
    queue.fill(input, signal).catch((error) => {
      this.failure ??= { error };
    });
    const drivers = Array.from({ length: session.width }, () =>
      this.drive(session, answerAnyway).catch((error) => this.fail(error)),
    );
    await Promise.all(drivers);
    await session.end?.();
    const owed = queue.found - this.outbox.count;
    if (owed > 0 && !signal.aborted && !this.isLate)
      throw new DualocError("INTERNAL", `the run ended without a record for ${counted(owed, "instance")}`);
  }

  /** Keeps one place busy. */
  private async drive(session: Session, answerAnyway: boolean): Promise<void> {
    const { queue } = this;
    const mayGoOn = (): boolean =>
      !queue.isFinished &&
      !this.isLate &&
      (!this.signal.aborted || (answerAnyway && this.outbox.count + queue.running === 0));
    while (mayGoOn()) {
      if (!queue.canTake()) {
        session.setIdle?.(++this.idleDrivers > 0);
        await this.changed.wait();
        session.setIdle?.(--this.idleDrivers > 0);
        continue;
      }
      const takesGroups = await session.acquire();
      try {
        // No more than a fair share of the last instances, so that they spread over all threads.
        const fairCount = queue.ended ? Math.ceil(queue.waiting / session.width) : Infinity;
        const count = takesGroups ? Math.min(this.groupSize, fairCount) : 1;
        const items = mayGoOn() ? queue.take(count) : [];
        if (items.length > 0) await this.runTask(session, items);
      } finally {
        session.release();
      }
    }
  }

  private async runTask(session: Session, items: Item[]): Promise<void> {
    const started = now();
    const again: Item[] = [];
    let computed = 0;
    try {
      (await session.execute(items)).forEach((outcome, i) => {
        if (outcome.kind === "done") computed += outcome.result.seconds.compute;
        const { index, name, position } = items[i];
        if (outcome.kind === "later") again.push({ ...items[i], ...outcome.changes });
        else this.outbox.put(Object.assign(outcome, { index, name, position }));
      });
    } finally {
      this.queue.paused = this.outbox.isFull;
      this.queue.release(items, again);
    }
    const spent = session.isRemote && computed > 0 ? 1000 * computed : now() - started;
    const fitting = Math.floor((TASK_MS * (items.length - again.length)) / spent);
    if (!items[0].alone) this.groupSize = Math.max(1, Math.min(fitting || 1, 2 * this.groupSize, LARGEST_GROUP));
  }

  private collect(isEnd: boolean): Finished[] {
    const bundle = this.outbox.take(isEnd);
    if (this.queue.paused && !this.outbox.isFull) {
      this.queue.paused = false;
      this.changed.notify();
    }
    return bundle;
  }
}
