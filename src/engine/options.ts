// The engine's public types. They import nothing of Node or of any package, so users need no further types.
import type { Instance } from "../model/instance.js";

/** A file, a folder, a glob, `-` for standard input, or an instance in memory. */
export type Input = string | URL | Instance;
export type Inputs = Iterable<Input> | AsyncIterable<Input>;

export interface EngineOptions {
  /** Default: the cores available. */
  threads?: number;
  /** Bytes that the instances of a batch may take at one time. Default: half the machine's memory. */
  memory?: number;
  /** Run on the cluster at this Redis URL instead of on this machine. */
  redis?: string;
  /** Keeps clusters apart that share one Redis. Default `dualoc`. */
  queue?: string;
  /** Told what a cluster is waiting for, and of threads that cannot start. Default: standard error. */
  onNotice?: (message: string) => void;
}

export interface ClusterOptions {
  redis: string;
  queue?: string;
  onNotice?: (message: string) => void;
}

export interface WorkerOptions extends ClusterOptions {
  /** Default: the cores available. */
  threads?: number;
  maxCells?: number;
}

export interface ClusterWorker {
  /** Hands the running jobs back to the queue, and leaves the cluster. */
  close(): Promise<void>;
}

/** Where notices go unless `onNotice` is given. */
export function printNotice(message: string): void {
  console.error(`dualoc: ${message}`);
}
