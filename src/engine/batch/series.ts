// Runs a list of scenarios of one instance.

import { findSameRun, type Stamp } from "../../costs/identity.js";
import { type ReadInput, readInputOf } from "../../formats/reading.js";
import { type Case, failedCase, named, type Series } from "../../jobs/compare.js";
import type { Caller } from "../../jobs/direct.js";
import type { Watching } from "../../jobs/watcher.js";
import { COUNT_OPTIONS } from "../../model/count.js";
import { invalidOption } from "../../model/errors.js";
import type { Instance } from "../../model/instance.js";
import type { WarmStart } from "../../model/option-types.js";
import type { Result } from "../../model/result.js";
import { now } from "../../runtime/clock.js";
import { readFile } from "../files/instances.js";
import { isReadOnce } from "../files/pipes.js";
import { batchRequestOf, type Runner } from "../runner.js";
import { inMemory } from "./find.js";
import type { BatchRequest } from "./item.js";
import type { Finished } from "./outbox.js";
import { trimmed } from "./process-item.js";

/** In a curve each case but the first of a chain starts from the one before. The cut does not depend on the threads. */
const CHAIN_LENGTH = 4;

export interface SeriesRun extends Series, Pick<BatchRequest, "keep" | "details"> {
  /** A path, or an instance in memory. */
  input: string | Instance;
  caller: Caller;
  keepsAttributes?: boolean;
  /** The stamps of finished records. */
  known?: Stamp[];
  onRead?(instance: Instance): void;
}

/** Reads the input once for each way in which the cases read it, and lets go of it after the last of them. */
class Readings {
  private readonly keys: string[];
  private readonly held = new Map<string, Promise<Instance>>();
  private hasRead = false;

  constructor(
    private readonly run: SeriesRun,
    private readonly signal: AbortSignal | undefined,
  ) {
    // To a reader it matters only whether there is a count, and whether sites are named.
    const blurred = (key: string, value: unknown): unknown =>
      key === "open" || COUNT_OPTIONS.includes(key) ? value !== undefined : value;
    this.keys = run.cases.map(({ options, goal }) => JSON.stringify(readInputOf(options, goal), blurred));
  }

  take(index: number, read: ReadInput): Instance | Promise<Instance> {
    const { input, keepsAttributes } = this.run;
    if (typeof input !== "string") return input;
    // All cases of a study read it alike, and nobody knows how many there will be.
    const [key] = this.run.study ? this.keys : this.keys.splice(index, 1, "");
    const instance = this.held.get(key) ?? this.read(input, { ...read, keepsAttributes });
    if (this.keys.includes(key)) this.held.set(key, instance);
    else this.held.delete(key);
    return instance;
  }

  private async read(path: string, options: ReadInput): Promise<Instance> {
    const isFirst = !this.hasRead;
    this.hasRead = true;
    if (!isFirst && isReadOnce(path))
      throw invalidOption("this scenario reads the input in another way, which a pipe does not allow; give a file");
    const instance = await readFile(path, options, this.signal);
    if (isFirst) this.run.onRead?.(instance);
    return instance;
  }
}

/** Yields the results in the order of the cases. A study goes on with the cases that its results lead to. */
export async function* runSeries(runner: Runner, run: SeriesRun, watching: Watching): AsyncGenerator<Finished[]> {
  const readings = new Readings(run, watching.signal);
  const found: Result[] = [];
  const started = now();
  for (let { cases } = run; cases.length > 0 && !watching.signal?.aborted; ) {
    const round = { cases, readings, started, first: found.length };
    for await (const one of runCases(runner, run, round, watching)) {
      if (one.kind === "done" && cases[one.index - round.first].isLast?.(one.result)) return;
      if (one.kind === "done" && run.next) found.push(one.result);
      yield [one.kind === "done" ? { ...one, result: trimmed(one.result, run.keep) } : one];
    }
    cases = found.length > round.first ? (run.next?.(found, await readings.take(0, {})) ?? []) : [];
  }
}

/** Cases that can run side by side, and how many came before them. */
interface CaseRound {
  cases: readonly Case[];
  first: number;
  readings: Readings;
  started: number;
}

/** In a comparison a fault becomes its case's record. A curve or a study throws it. */
async function* runCases(
  runner: Runner,
  run: SeriesRun,
  { cases, first, readings, started }: CaseRound,
  { signal, onProgress }: Watching,
): AsyncGenerator<Finished> {
  const { input, varied, known, study } = run;
  // A study of sensitivity shows only the best plan in full, and starts all others from that.
  const details = study === "sensitivity" && first > 0 ? undefined : run.details;
  const keep = varied || (study === "sensitivity" && first === 0) ? "certificate" : run.keep;
  let finished = first;

  const runCase = async (index: number, start: WarmStart | undefined): Promise<Finished | undefined> => {
    const one = cases[index];
    if (one.fault) throw one.fault;
    if (signal?.aborted) return undefined;
    const { request, read } = batchRequestOf(one.goal, one.options, run.caller);
    const instance = await readings.take(index, read);
    const stamp = known && findSameRun(known, instance, request.settings);
    if (stamp !== undefined) return { kind: "unchanged", stamp, index, name: instance.name };
    const own = {
      request: { ...request, start: start ?? request.start },
      read: typeof input === "string" ? {} : read,
      details,
    };
    const outcome = await runner.runOne(inMemory(instance), { ...own, keep }, { signal });
    onProgress?.({ seconds: (now() - started) / 1000, instances: ++finished, found: first + cases.length });
    return outcome?.kind === "done"
      ? { ...outcome, result: named(outcome.result, one), index: first + index }
      : undefined;
  };
  const asRecord = (index: number, error: unknown): Finished | undefined => {
    if (varied || study) throw error;
    const name = typeof input === "string" ? input : input.name;
    return signal?.aborted ? undefined : { kind: "done", result: failedCase(name, cases[index], error), index, name };
  };

  const outcomes: Promise<Finished | undefined>[] = [];
  const length = varied ? CHAIN_LENGTH : 1;
  const width = length * Math.max(2, runner.threads);
  for (let index = 0; index < cases.length; index++) {
    // A chain begins when the one that had its place has ended.
    const follows = index % length > 0;
    const before = outcomes[follows ? index - 1 : index - width + length - 1] ?? Promise.resolve(undefined);
    outcomes[index] = before
      .then((last) => runCase(index, follows ? startFrom(last) : undefined))
      .catch((error) => asRecord(index, error));
    // The loop below meets the first failure, and ends the run with it.
    outcomes[index].catch(() => {});
  }
  for (const outcome of outcomes) {
    const one = await outcome;
    if (one !== undefined) yield one;
  }
}

function startFrom(last: Finished | undefined): WarmStart | undefined {
  if (last?.kind !== "done" || last.result.x === undefined || (last.result.lpGap ?? 0) > 0.5) return undefined;
  return { z: last.result.z, x: last.result.x };
}
