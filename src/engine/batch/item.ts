// One instance of a batch, from where it was found to what became of it.
import type { Line } from "../../formats/bytes/lines.js";
import type { Opened } from "../../formats/detect.js";
import { readFile, readLine, readOpened } from "../../formats/read-instance.js";
import { type ReadHooks, Reading } from "../../formats/reading.js";
import { DualocError, type ErrorInfo } from "../../model/errors.js";
import { fingerprintOf, type InstanceData, type Labels } from "../../model/instance.js";
import type { ReadOptions } from "../../model/options.js";
import { failedResult, type Result } from "../../model/result.js";
import type { History } from "../../model/steps.js";
import { now, secondsSince } from "../clock.js";
import type { Request } from "../jobs/job.js";
import type { Checkpoint } from "../jobs/run.js";

export type Source =
  | { kind: "file"; path: string }
  | { kind: "line"; path: string; line: Line }
  | { kind: "instance"; instance: InstanceData }
  /** A pipe, which only the thread that opened it can read. */
  | { kind: "stream"; path: string; opened: Opened }
  | { kind: "failure"; error: ErrorInfo };

export interface Found {
  name: string | undefined;
  source: Source;
  /** The memory that it is expected to need. */
  bytes: number;
  /** The fingerprints of finished records under this name. */
  known?: string[];
}

export interface Item extends Found {
  index: number;
  /** It must not share a task with others: it is slow, or was there when a thread died. */
  alone?: boolean;
  deaths?: number;
  checkpoint?: Checkpoint;
}

/** What to do with every item of a batch. */
export interface Brief {
  request: Request;
  read: ReadOptions;
  /** How much of each result is wanted: all, all but the slacks, or none of its long lists. */
  keep: "all" | "certificate" | "summary";
  /** Which results are to come with `Details`. */
  details?: "first" | "all";
  /** Whether the first item's details are to include its history. */
  observe?: boolean;
}

/** What a table, an assignment file or a report needs beyond the record. */
export interface Details extends Labels {
  assignment?: number[];
  /** What each client pays in the plan. */
  payments?: number[];
  history?: History;
}

export type Settled =
  | { kind: "done"; result: Result; details?: Details }
  /** Its record from an earlier run still holds. */
  | { kind: "unchanged"; fingerprint: string }
  /** The end of a request for a share of a search. */
  | { kind: "share"; checkpoint: Checkpoint };

export type Outcome =
  | Settled
  /** To be tried again, with these changes. */
  | { kind: "later"; changes: Partial<Item> }
  /** Interrupted before there was anything to report. */
  | { kind: "dropped" };

export type Computed =
  { kind: "done"; result: Result; history?: History } | Exclude<Outcome, { kind: "done" | "unchanged" }>;

/** Where an item is processed: on the calling thread, on a pool thread, or through a cluster. */
export interface Host {
  hooks: ReadHooks;
  compute(instance: InstanceData, item: Item): Computed | Promise<Computed>;
}

/** The matrix, its sorted rows, and a reader's working copy. */
export const BYTES_PER_CELL = 20;

class TooLarge extends DualocError {
  readonly bytes: number;

  constructor(bytes: number) {
    super("LIMIT_EXCEEDED", "the instance needs more memory than was set aside for it");
    this.bytes = bytes;
  }
}

export async function loadInstance(source: Source, options: ReadOptions, hooks: ReadHooks): Promise<InstanceData> {
  switch (source.kind) {
    case "file":
      return readFile(source.path, options, hooks);
    case "line": {
      const { number, bytes } = source.line;
      // Between threads a Buffer arrives as a plain Uint8Array.
      const line = { number, bytes: Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length) };
      return readLine(line, new Reading(source.path, options, hooks));
    }
    case "stream":
      return readOpened(source.opened, new Reading(source.path, options, hooks));
    case "instance":
      return source.instance;
    case "failure":
      throw new DualocError(source.error.code, source.error.message);
  }
}

export function trimmed(result: Result, keep: Brief["keep"]): Result {
  if (keep === "all") return result;
  const { z, x, slack: _slack, order, assignment, ...summary } = result;
  return keep === "summary" ? summary : Object.assign(summary, { z, x, order, assignment });
}

export function wantsDetails({ details }: Brief, item: Item): boolean {
  return details === "all" || (details === "first" && item.index === 0);
}

function detailsOf(instance: InstanceData, { assignment }: Result, history?: History): Details {
  const { facilityNames, clientNames, coordinates, costs, facilities } = instance;
  const payments = assignment?.map((u, v) => costs[v * facilities + u]);
  return { facilityNames, clientNames, coordinates, assignment, payments, history };
}

export function failure(item: Item, brief: Brief, cause: unknown): Outcome {
  return { kind: "done", result: failedResult(item.name, brief.request.settings, cause) };
}

/**
 * Reads an item and computes its result, wherever `host` is. A fault of the instance becomes its record.
 * A file whose matrix proves larger than `allowance` bytes is handed back, to wait until there is room.
 */
export async function processItem(item: Item, brief: Brief, host: Host, allowance = Infinity): Promise<Outcome> {
  const admit = (cells: number): void => {
    const bytes = cells * BYTES_PER_CELL;
    // Doubling the claim keeps a table, whose size shows only row by row, from being begun over and over.
    if (bytes > Math.max(allowance, item.bytes)) throw new TooLarge(Math.max(bytes, 2 * allowance, 2 * item.bytes));
  };
  try {
    const started = now();
    const instance = await loadInstance(
      item.source,
      brief.read,
      item.source.kind === "stream" ? host.hooks : { ...host.hooks, admit },
    );
    const readSeconds = item.source.kind === "instance" ? 0 : secondsSince(started);
    const fingerprint = item.known && fingerprintOf(instance);
    if (fingerprint && item.known?.includes(fingerprint)) return { kind: "unchanged", fingerprint };

    const computed = await host.compute(instance, item);
    if (computed.kind !== "done") return computed;
    computed.result.seconds.read = readSeconds;
    const result = trimmed(computed.result, brief.keep);
    return wantsDetails(brief, item)
      ? { kind: "done", result, details: detailsOf(instance, computed.result, computed.history) }
      : { kind: "done", result };
  } catch (error) {
    if (error instanceof TooLarge) return { kind: "later", changes: { bytes: error.bytes, alone: true } };
    if (error instanceof DualocError && error.code === "INTERRUPTED") return { kind: "dropped" };
    return failure(item, brief, error);
  }
}
