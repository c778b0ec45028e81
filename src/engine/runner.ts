import { type ReadInput, readInputOf } from "../formats/reading.js";
import { type Caller, requestOf } from "../jobs/direct.js";
import { DualocError } from "../model/errors.js";
import type { AnyOptions, EngineOptions } from "../model/options.js";
import { checkOptions, type Goal, misplaced, untakenOptions } from "../model/settings.js";
import { Batch, type BatchOptions, type Executor } from "./batch/batch.js";
import type { BatchRequest, Found, FoundStream } from "./batch/item.js";
import type { Finished } from "./batch/outbox.js";
import { defaultMemory } from "./batch/queue.js";
import { holdPipes } from "./files/platform.js";
import { printNotice } from "./options.js";
import { defaultThreads } from "./threads/capacity.js";
import { LocalExecutor, type LocalOptions } from "./threads/local.js";

export function batchRequestOf(goal: Goal, options: AnyOptions, caller?: Caller): BatchRequest {
  return { request: requestOf(goal, options, caller), read: readInputOf(options, goal), keep: "all" };
}

/** Owns an executor, and the batches that run on it. The library's engine and the commands both stand on this. */
export class Runner {
  readonly threads: number;
  private readonly memory: number;
  readonly executor: Executor | Promise<Executor>;
  private readonly batches = new Set<Batch>();
  private closed = false;

  constructor(options: EngineOptions = {}, local: Omit<LocalOptions, "threads"> = {}) {
    checkOptions(options);
    const { redis, queue, onNotice = printNotice } = options;
    for (const key of untakenOptions(options, "createEngine()")) onNotice(misplaced(key, "createEngine"));
    if (queue !== undefined && redis === undefined) onNotice("the queue has no effect without a Redis");
    this.threads = options.threads ?? defaultThreads();
    this.memory = options.memory ?? defaultMemory();
    this.executor =
      redis === undefined
        ? new LocalExecutor({ ...local, threads: this.threads, onNotice: options.onNotice })
        : import("./cluster/submitter.js").then(({ ClusterExecutor }) => new ClusterExecutor({ ...options, redis }));
  }

  /** `find` is given the signal on which it should stop looking, and the options for reading. */
  async *run(
    find: (signal: AbortSignal, read: ReadInput) => FoundStream,
    batchRequest: BatchRequest,
    options: Omit<BatchOptions, "memory"> & { answerAnyway?: boolean },
  ): AsyncGenerator<Finished[]> {
    if (this.closed) throw new DualocError("ENGINE_CLOSED", "the engine is closed; create another");
    const read = await holdPipes(batchRequest.read, options.signal);
    const batch = new Batch(read === batchRequest.read ? batchRequest : { ...batchRequest, read }, {
      ...options,
      memory: this.memory,
    });
    this.batches.add(batch);
    try {
      yield* batch.run(find(batch.signal, read), await this.executor, options.answerAnyway);
    } finally {
      this.batches.delete(batch);
    }
  }

  /** The outcome of one item. An interrupt before it is read leaves none. */
  async runOne(
    found: Found,
    batchRequest: BatchRequest,
    options: Omit<BatchOptions, "memory" | "ordered">,
  ): Promise<Finished | undefined> {
    let only: Finished | undefined;
    for await (const [finished] of this.run(() => [[found]], batchRequest, {
      ...options,
      ordered: true,
      answerAnyway: true,
    }))
      only = finished;
    return only;
  }

  /** Interrupts what is running, and ends the threads or the connections. */
  async close(): Promise<void> {
    this.closed = true;
    const executor = await this.executor;
    for (const batch of this.batches) batch.stop();
    await Promise.all([...this.batches].map(({ idle }) => idle));
    await executor.close();
  }
}
