import type { Piscina } from "piscina";
import type { Report } from "../../jobs/job.js";
import { DualocError, messageOf } from "../../model/errors.js";
import type { Outcome } from "../batch/item.js";
import { workerFile } from "../package.js";
import { SharedStore } from "./store.js";
import type { ItemsTask, PartTask, Task } from "./task.js";

/** Threads end after this long without work, which also frees the memory that they shared. */
const IDLE_MS = 10_000;
/** Half of V8's default, which would keep growing through a long batch. A quarter measured 4% slower. */
const NURSERY_MB = 24;
/** From 2 GB on, V8 lets a heap grow to four times its live size between collections. Matrices lie outside it. */
const HEAP_MB = 2000;

/** A Piscina pool that starts with its first task, and never keeps the process alive while it is idle. */
export class Pool {
  readonly store = new SharedStore();
  private piscina: Promise<Piscina> | undefined;
  private running = 0;
  private idleTimer: NodeJS.Timeout | undefined;
  private readonly threads: number;
  private readonly nodeFlags: string[] | undefined;

  /** Threads inherit the process's Node flags unless `nodeFlags` is given. */
  constructor(threads: number, nodeFlags?: string[]) {
    this.threads = threads;
    // A thread refuses to start under --input-type, which `node -e` programs often have.
    this.nodeFlags = nodeFlags ?? (process.execArgv.some((flag) => flag.startsWith("--input-type")) ? [] : undefined);
  }

  get isStarted(): boolean {
    return this.piscina !== undefined;
  }

  /** Rejects with WORKER_DIED if the thread does. */
  run(task: ItemsTask): Promise<Outcome[]>;
  run(task: PartTask): Promise<Report>;
  async run(task: Task): Promise<unknown> {
    clearTimeout(this.idleTimer);
    this.running++;
    try {
      this.piscina ??= this.start();
      const answer = await (await this.piscina).run(task);
      // An answer stays reachable until a full garbage collection. Emptied, it holds no results meanwhile.
      return Array.isArray(answer) ? answer.splice(0) : answer;
    } catch (error) {
      throw new DualocError("WORKER_DIED", `its thread died twice: ${messageOf(error)}`);
    } finally {
      if (--this.running === 0) this.idleTimer = setTimeout(() => this.close(), IDLE_MS).unref();
    }
  }

  async close(): Promise<void> {
    const { piscina } = this;
    clearTimeout(this.idleTimer);
    this.piscina = undefined;
    this.store.clear();
    await (await piscina)?.destroy();
  }

  private async start(): Promise<Piscina> {
    const { Piscina } = await import("piscina");
    const piscina = new Piscina({
      filename: workerFile(),
      minThreads: this.threads,
      maxThreads: this.threads,
      idleTimeout: Infinity,
      recordTiming: false,
      execArgv: this.nodeFlags,
      resourceLimits: { maxYoungGenerationSizeMb: NURSERY_MB, maxOldGenerationSizeMb: HEAP_MB },
    });
    // A thread that dies between tasks is replaced, and nothing was lost with it.
    return piscina.on("error", () => {});
  }
}
