// One instance of a batch, from where it was found to what became of it.
import type { Line } from "../../formats/bytes/lines.js";
import { type Opened, openInput } from "../../formats/detect.js";
import { readLine, readOpened } from "../../formats/read-opened.js";
import { type ReadHooks, Reading } from "../../formats/reading.js";
import { JSON_CODEC } from "../../formats/records/codec.js";
import { DualocError, type ErrorInfo } from "../../model/errors.js";
import { fingerprintOf, type InstanceData, type Labels } from "../../model/instance.js";
import type { ReadOptions } from "../../model/options.js";
import { failedResult, type Result, type Status } from "../../model/result.js";
import type { History } from "../../model/steps.js";
import { now, secondsSince } from "../clock.js";
import type { Request } from "../jobs/job.js";
import type { Checkpoint } from "../jobs/run.js";
import { isOwnOutput } from "./skip.js";

export type Source =
  /** With `maySkip` it is a regular file that was found in a folder, and may prove to be output of ours. */
  | { kind: "file"; path: string; maySkip?: boolean }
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

/** In bundles, since each step of an asynchronous iterator costs about as much as finding a file. */
export type FoundStream = Iterable<Found[]> | AsyncIterable<Found[]>;

export interface Item extends Found {
  index: number;
  /** It must not share a task with others: it is slow, or was there when a thread died. */
  alone?: boolean;
  deaths?: number;
  checkpoint?: Checkpoint;
}

/** How much of each result is wanted: all, all but the slacks, or none of its long lists. */
export type Keep = "all" | "certificate" | "summary";

/** What to do with every item of a batch. */
export interface Brief {
  request: Request;
  read: ReadOptions;
  keep: Keep;
  /** Whether plain records may come as lines. That spares the thread which writes them all most of its work. */
  lines?: boolean;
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
  /** A record without warnings or an error, already as its line of JSON. */
  | { kind: "line"; text: string; status: Status; gap: number | undefined }
  /** It is no instance. */
  | { kind: "skipped" }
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

/** What parsing may hold for each byte of a JSON text or a workbook. */
export const MEMORY_PER_TEXT_BYTE = 8;

/** A file in a folder that proves to be output of ours. */
export class NoInstance extends Error {}

class TooLarge extends DualocError {
  readonly bytes: number;

  constructor(bytes: number) {
    super("LIMIT_EXCEEDED", "the instance needs more memory than was set aside for it");
    this.bytes = bytes;
  }
}

export async function loadInstance(source: Source, options: ReadOptions, hooks: ReadHooks): Promise<InstanceData> {
  switch (source.kind) {
    case "file": {
      const { signal, allocate, admit } = hooks;
      const reading = new Reading(source.path, options, { signal, allocate, admit, isRegularFile: source.maySkip });
      const opened = await openInput(reading);
      if (!source.maySkip || !isOwnOutput(await opened.stream.peek(1))) return readOpened(opened, reading);
      await opened.stream.close();
      throw new NoInstance();
    }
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

/** Takes out the lists that were made only for the details. */
function trimmed(result: Result, keep: Keep): Result {
  if (keep === "all" || (result.slack ?? result.assignment ?? result.z) === undefined) return result;
  const { z, x, slack: _slack, order, assignment, ...summary } = result;
  return keep === "summary" ? summary : Object.assign(summary, { z, x, order, assignment });
}

/** The request for one item. Its details need the lists that its record may not. */
export function requestFor(brief: Brief, item: Item): Request {
  return brief.keep === "summary" && !wantsDetails(brief, item)
    ? { ...brief.request, summaryOnly: true }
    : brief.request;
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
      item.source.kind === "stream" ? host.hooks : { signal: host.hooks.signal, allocate: host.hooks.allocate, admit },
    );
    const readSeconds = item.source.kind === "instance" ? 0 : secondsSince(started);
    const fingerprint = item.known && fingerprintOf(instance);
    if (fingerprint && item.known?.includes(fingerprint)) return { kind: "unchanged", fingerprint };

    const computed = await host.compute(instance, item);
    if (computed.kind !== "done") return computed;
    computed.result.seconds.read = readSeconds;
    const result = trimmed(computed.result, brief.keep);
    if (brief.lines && !result.warnings && !result.error) {
      return { kind: "line", text: JSON_CODEC.write(result), status: result.status, gap: result.gap };
    }
    return wantsDetails(brief, item)
      ? { kind: "done", result, details: detailsOf(instance, computed.result, computed.history) }
      : { kind: "done", result };
  } catch (error) {
    if (error instanceof NoInstance) return { kind: "skipped" };
    if (error instanceof TooLarge) return { kind: "later", changes: { bytes: error.bytes, alone: true } };
    if (error instanceof DualocError && error.code === "INTERRUPTED") return { kind: "dropped" };
    return failure(item, brief, error);
  }
}
