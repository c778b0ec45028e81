// One instance of a batch, from where it was found to what became of it.

import type { Stamp } from "../../costs/identity.js";
import type { Line } from "../../formats/bytes/bytes.js";
import type { Opened } from "../../formats/detect.js";
import type { ReadHooks, ReadInput } from "../../formats/reading.js";
import type { Request } from "../../jobs/request.js";
import type { Checkpoint } from "../../jobs/run.js";
import type { ErrorInfo } from "../../model/errors.js";
import type { InstanceData, Labels } from "../../model/instance.js";
import type { Settings } from "../../model/options.js";
import type { Result } from "../../model/result.js";
import type { Keep, ResultColumns } from "../../model/result-columns.js";
import type { Served } from "../../model/served.js";
import type { StackData } from "../../model/stack.js";
import type { History } from "../../runtime/progress.js";

export type Source =
  /** With `maySkip` it is a regular file that was found in a folder, and may prove to be output of ours. */
  | { kind: "file"; path: string; maySkip?: boolean }
  | { kind: "line"; path: string; line: Line }
  | { kind: "instance"; instance: InstanceData }
  /** A pipe, which only the thread that opened it can read. */
  | { kind: "stream"; path: string; opened: Opened }
  /** One item of a stack, which is to get its own record. The settings are the item's. */
  | { kind: "item"; stack: StackData; settings: Settings }
  | RangeSource
  | { kind: "failure"; error: ErrorInfo };

/** Some items of a stack, whose findings are to come as columns. */
export interface RangeSource {
  kind: "range";
  stack: StackData;
  settings: Settings;
  /** Where they go, if that is in memory that threads share. */
  columns?: ResultColumns;
}

export interface Found {
  name: string | undefined;
  source: Source;
  /** The memory that it is expected to need. */
  bytes: number;
  /** The stamps of finished records under this name. */
  known?: Stamp[];
  checkpoint?: Checkpoint;
  /** How many instances it adds to those found, if not one. The start of a stack tells of all its items. */
  announces?: number;
  /** Of an item of a stack: its position there. */
  position?: number;
}

/** In bundles, since each step of an asynchronous iterator costs about as much as finding a file. */
export type FoundStream = Iterable<Found[]> | AsyncIterable<Found[]>;

export interface Item extends Found {
  index: number;
  /** It must not share a task with others: it is slow, or was there when a thread died. */
  alone?: boolean;
  deaths?: number;
}

/** What to do with every item of a batch. */
export interface BatchRequest {
  request: Request;
  read: ReadInput;
  keep: Keep;
  /** Which results are to come with `Details`. */
  details?: "first" | "all";
  /** Whether the first item's details are to include its history. */
  observe?: boolean;
}

/** What a table, an assignment file or a report needs beyond the record. */
export interface Details extends Labels {
  served?: Served;
  /** Of the distances, where it is known. */
  unit?: string;
  history?: History;
}

/** `first` is the range's position in its stack. */
export type RangeDone = { kind: "range"; columns: ResultColumns; first: number };

export type Settled =
  /** `lacksProof` says that a proof could not be written to its end. */
  | { kind: "done"; result: Result; details?: Details; lacksProof?: boolean }
  | RangeDone
  /** It is not an instance. */
  | { kind: "skipped" }
  /** Its record from an earlier run still holds. */
  | { kind: "unchanged"; stamp: Stamp }
  /** The end of a request for some chains of a search, or for a time slice of a tree. */
  | { kind: "unfinished"; checkpoint: Checkpoint; proof: string };

export type Outcome =
  | Settled
  /** To be tried again, with these changes. */
  | { kind: "later"; changes: Partial<Item> }
  /** Interrupted before there was anything to report. */
  | { kind: "dropped" };

export type Computed =
  | { kind: "done"; result: Result; history?: History; lacksProof?: boolean }
  | Exclude<Outcome, { kind: "done" | "unchanged" }>;

/** Where an item is processed: on the calling thread, on a pool thread, or through a cluster. */
export interface Host {
  hooks: ReadHooks;
  compute(instance: InstanceData, item: Item): Computed | Promise<Computed>;
  computeRange?(range: RangeSource): Computed | Promise<Computed>;
}

/** The matrix, its sorted rows, and a reader's working copy. */
export const BYTES_PER_CELL = 20;

/** What parsing may hold for each byte of a JSON text or a workbook. */
export const MEMORY_PER_TEXT_BYTE = 8;
