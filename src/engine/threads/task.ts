// What a pool thread is sent.

import type { BatchRequest, Item } from "../batch/item.js";

export interface ItemsTask {
  items: Item[];
  batchRequest: BatchRequest;
  /** Whether its one range stands for separate instances, which can be handed back one by one. */
  isBundle?: boolean;
  freeBytes: number;
  memory: number;
  signals: SharedArrayBuffer;
}

export interface PartTask {
  /** The name of a `Work`. */
  work: string;
  input: unknown;
  deadline: number;
  memory?: number;
  signals: SharedArrayBuffer;
}

export type Task = ItemsTask | PartTask;
