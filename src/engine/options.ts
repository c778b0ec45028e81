// The engine's public types. They import nothing of Node or of any package, so users need no further types.
import type { Stack } from "../costs/create-stack.js";
import type { Instance } from "../model/instance.js";
import type { EngineOptions, ReadOptions } from "../model/options.js";

/** A file, a folder, a glob, `-` for standard input, or an instance in memory. */
export type Input = string | URL | Instance;
/** Any number of inputs, as a list or as a stream. */
export type Inputs = Iterable<Input | Stack> | AsyncIterable<Input | Stack>;

export type ClusterOptions = Pick<EngineOptions, "queue" | "onNotice"> & {
  /** The URL of the cluster's Redis. */
  redis: string;
};

/** The options of `startWorker`. */
export type WorkerOptions = ClusterOptions & Pick<EngineOptions, "threads"> & Pick<ReadOptions, "maxCells">;

/** A worker that has joined a cluster. */
export interface ClusterWorker {
  /** Hands the running jobs back to the queue, and leaves the cluster. */
  close(): Promise<void>;
}

/** Where notices go unless `onNotice` is given. */
export function printNotice(message: string): void {
  console.error(`dualoc: ${message}`);
}
