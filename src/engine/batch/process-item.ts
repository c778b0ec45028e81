// The one way from an item to its outcome, on the calling thread, on a pool thread or through a cluster.

import { setImmediate as nextTurn } from "node:timers/promises";
import { findSameRun } from "../../costs/identity.js";
import { servedIn } from "../../costs/served.js";
import { itemAt } from "../../costs/stack-items.js";
import { unitOf } from "../../costs/traits.js";
import { openInput } from "../../formats/detect.js";
import { readLine, readOpened } from "../../formats/read-opened.js";
import { type ReadHooks, Reading } from "../../formats/reading.js";
import { answerRange } from "../../jobs/range-job.js";
import type { Request } from "../../jobs/request.js";
import { noteUnused, unappliedOptions } from "../../jobs/unused-options.js";
import { DualocError } from "../../model/errors.js";
import { failedFindings } from "../../model/findings.js";
import { type InstanceData, isHuge } from "../../model/instance.js";
import type { ReadOptions } from "../../model/options.js";
import { failedResult, type Result } from "../../model/result.js";
import { createColumns, type Keep, putAll } from "../../model/result-columns.js";
import { readOptionsOf } from "../../model/settings.js";
import { itemName } from "../../model/stack.js";
import { now, secondsSince } from "../../runtime/clock.js";
import type { Control } from "../../runtime/control.js";
import type { History } from "../../runtime/progress.js";
import type { Steps } from "../../runtime/steps.js";
import { NODE } from "../files/platform.js";
import {
  type BatchRequest,
  BYTES_PER_CELL,
  type Details,
  type Host,
  type Item,
  type Outcome,
  type RangeDone,
  type RangeSource,
  type Source,
} from "./item.js";
import { isOwnOutput } from "./skip.js";

/** A file in a folder that proves to be output of ours. */
export class NoInstance extends Error {}

class TooLarge extends DualocError {
  constructor(readonly bytes: number) {
    super("LIMIT_EXCEEDED", "the instance needs more memory than was set aside for it");
  }
}

export async function loadInstance(source: Source, options: ReadOptions, hooks: ReadHooks): Promise<InstanceData> {
  switch (source.kind) {
    case "file": {
      const { signal, allocate, admit } = hooks;
      const reading = new Reading(source.path, options, NODE, {
        signal,
        allocate,
        admit,
        isRegularFile: source.maySkip,
      });
      const opened = await openInput(reading);
      if (!source.maySkip || !isOwnOutput(await opened.stream.peek(1))) return readOpened(opened, reading);
      await opened.stream.close();
      throw new NoInstance();
    }
    case "line":
      return readLine(source.line, new Reading(source.path, options, NODE, hooks));
    case "stream":
      return readOpened(source.opened, new Reading(source.path, options, NODE, hooks));
    case "instance":
      return source.instance;
    case "item":
    case "range":
      return itemAt(source.stack, 0);
    case "failure":
      throw new DualocError(source.error.code, source.error.message);
  }
}

/** Takes out the lists that were made only for the details. */
export function trimmed(result: Result, keep: Keep): Result {
  if (keep === "all" || (result.slack ?? result.assignment ?? result.z) === undefined) return result;
  const { z, x, slack: _slack, order, assignment, flows, ...summary } = result;
  const kept = keep === "summary" ? summary : Object.assign(summary, { z, x, order, assignment });
  return flows && (keep !== "summary" || result.options.proof) ? Object.assign(kept, { flows }) : kept;
}

/** The request for one item. Its details need the lists that its record may not. */
export function requestFor(batchRequest: BatchRequest, item: Item): Request {
  const { start, chains, slice } = batchRequest.request;
  const { settings } = "settings" in item.source ? item.source : batchRequest.request;
  // Not a spread with a field added: V8 gives each such object a shape of its own, which slows all who read it.
  return {
    settings,
    start,
    chains,
    slice,
    summaryOnly: batchRequest.keep === "summary" && !wantsDetails(batchRequest, item),
  };
}

/** The steps that answer a range, for its host to drive. */
export function* rangeSteps(
  { stack, settings, columns }: RangeSource,
  { request, keep }: BatchRequest,
  control: Control,
): Steps<RangeDone> {
  const own = { settings, start: request.start, summaryOnly: keep === "summary" };
  const found = yield* answerRange(stack, own, columns ?? createColumns(stack, settings, keep), control);
  return { kind: "range", columns: found, first: stack.first };
}

export function wantsDetails({ details }: BatchRequest, item: Item): boolean {
  return details === "all" || (details === "first" && item.index === 0);
}

const GIVEN_FOR_READING = new WeakMap<ReadOptions, object>();

/** Once for a batch, since going through all options takes as long as a small bound. */
function givenForReading(read: ReadOptions): object {
  const given =
    GIVEN_FOR_READING.get(read) ??
    Object.fromEntries(Object.entries(readOptionsOf(read)).filter(([, value]) => value !== undefined));
  GIVEN_FOR_READING.set(read, given);
  return given;
}

function detailsOf(instance: InstanceData, result: Result, history?: History): Details {
  const { facilityNames, clientNames } = instance;
  return { facilityNames, clientNames, served: servedIn(instance, result), unit: unitOf(instance), history };
}

/** Two turns of the event loop, since a signal that came during a long computation is seen only after the first. */
async function isAborted(signal: AbortSignal | undefined): Promise<boolean> {
  await nextTurn();
  await nextTurn();
  return signal?.aborted === true;
}

export function failure(item: Item, batchRequest: BatchRequest, cause: unknown): Outcome {
  if (item.source.kind !== "range")
    return { kind: "done", result: failedResult(item.name, batchRequest.request.settings, cause) };
  const { stack, settings } = item.source;
  const columns = createColumns(stack, settings, batchRequest.keep);
  for (let k = 0; k < stack.length; k++) putAll(columns, k, failedFindings(itemName(stack, k), settings, cause), 0);
  return { kind: "range", columns, first: stack.first };
}

/**
 * Reads an item and computes its result, wherever `host` is. A fault of the instance becomes its record.
 * A file that proves larger than `freeBytes` bytes is handed back, to wait until there is room.
 */
export async function processItem(
  item: Item,
  batchRequest: BatchRequest,
  host: Host,
  freeBytes = Infinity,
): Promise<Outcome> {
  const admit = (cells: number): void => {
    const bytes = cells * BYTES_PER_CELL;
    // Doubling the claim keeps a table, whose size shows only row by row, from being begun over and over.
    if (bytes > Math.max(freeBytes, item.bytes)) throw new TooLarge(Math.max(bytes, 2 * freeBytes, 2 * item.bytes));
  };
  try {
    if (item.source.kind === "range" && host.computeRange) return await host.computeRange(item.source);
    const started = now();
    const instance = await loadInstance(
      item.source,
      batchRequest.read,
      item.source.kind === "stream" ? host.hooks : { signal: host.hooks.signal, allocate: host.hooks.allocate, admit },
    );
    const readSeconds = item.source.kind === "instance" ? 0 : secondsSince(started);
    const unapplied =
      item.source.kind === "instance" ? unappliedOptions(instance, givenForReading(batchRequest.read)) : [];
    const stamp = item.known && findSameRun(item.known, instance, requestFor(batchRequest, item).settings);
    if (stamp !== undefined) return { kind: "unchanged", stamp };

    // Even the first look at a huge instance would keep an interrupt waiting.
    if (item.source.kind !== "instance" && isHuge(instance) && (await isAborted(host.hooks.signal)))
      return { kind: "dropped" };
    const computed = await host.compute(instance, item);
    if (computed.kind !== "done") return computed;
    computed.result.seconds.read = readSeconds;
    const result = trimmed(noteUnused(computed.result, batchRequest.request, unapplied), batchRequest.keep);
    const details = wantsDetails(batchRequest, item)
      ? detailsOf(instance, computed.result, computed.history)
      : undefined;
    return { kind: "done", result, details, lacksProof: computed.lacksProof };
  } catch (error) {
    if (error instanceof NoInstance) return { kind: "skipped" };
    if (error instanceof TooLarge) return { kind: "later", changes: { bytes: error.bytes, alone: true } };
    if (error instanceof DualocError && error.code === "INTERRUPTED") return { kind: "dropped" };
    return failure(item, batchRequest, error);
  }
}
