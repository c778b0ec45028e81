// What `bound`, `solve` and `curve` share: find the instances, run them, and write what comes back.

import { InputFinder } from "../engine/batch/find.js";
import type { Brief, Found } from "../engine/batch/item.js";
import type { Finished } from "../engine/batch/outbox.js";
import { briefOf, Runner } from "../engine/runner.js";
import { readInstance } from "../formats/read-instance.js";
import type { Outline } from "../formats/records/codec.js";
import { now } from "../jobs/clock.js";
import type { Watching } from "../jobs/watcher.js";
import { invalidOption } from "../model/check-options.js";
import { checkCount } from "../model/count.js";
import { counted } from "../model/errors.js";
import { PROOF_CUT_SHORT } from "../model/result.js";
import { resolveFixings } from "../model/selection.js";
import type { AnyOptions, Goal } from "../model/settings.js";
import { Summary } from "../report/summary.js";
import { type Destination, type Done, type Fresh, formatOf, openDestination, showsOnScreen } from "./destination.js";
import type { Extra } from "./extras.js";
import type { BatchFlags } from "./flags.js";
import { isStandardOutput } from "./outputs.js";
import { ProgressBar } from "./progress.js";
import { EXIT, interruptSignal, tell, tellReading, tellWarnings } from "./terminal.js";

function briefFor(goal: Goal, flags: BatchFlags & AnyOptions): Brief {
  const { format: _format, output: _output, resume: _resume, force: _force, html, assignment, ...options } = flags;
  const brief = briefOf(goal, options);
  if (assignment !== undefined && !brief.request.settings.upperBound)
    throw invalidOption("--assignment needs a plan; leave out --no-upper-bound");
  const needsNames = assignment !== undefined || (flags.certificate && formatOf(flags) !== "json");
  const details = needsNames ? "all" : html === undefined ? undefined : "first";
  return {
    ...brief,
    keep: flags.certificate ? "certificate" : "summary",
    details,
    lines: formatOf(flags) === "json" && details === undefined,
    observe: html !== undefined,
  };
}

class BatchCommand {
  readonly summary = new Summary();
  lacksProof = false;
  private readonly inputs: readonly string[];
  private readonly flags: BatchFlags;
  private readonly brief: Brief;
  /** Of a curve. */
  private readonly counts: readonly number[] | undefined;
  private finder: InputFinder | undefined;
  private destination!: Destination;
  private readonly told = new Set<string>();
  private extras: Extra[] = [];

  constructor(inputs: readonly string[], flags: BatchFlags, brief: Brief, counts: readonly number[] | undefined) {
    this.counts = counts;
    this.inputs = inputs;
    this.flags = flags;
    this.brief = brief;
  }

  async run(goal: Goal, signal: AbortSignal): Promise<void> {
    const { flags, brief, inputs, counts } = this;
    const { threads, redis, queue, memory } = flags;
    const started = now();
    const runner = new Runner({
      threads,
      redis: redis || undefined,
      queue,
      memory: memory && memory * 1e6,
      onNotice: (text) => tell(`dualoc: ${text}`),
    });
    if (flags.output ?? flags.html ?? flags.assignment ?? flags.proof ?? flags.checkpoint) {
      this.extras = await (await import("./extras.js")).openExtras(
        flags,
        inputs,
        counts ? "curve" : goal,
        this.isLone,
        signal,
      );
    }
    this.destination = await openDestination(flags, brief.request.settings, this.isLone, counts);
    const bar = new ProgressBar(brief.request.settings);
    try {
      const options = { signal, onProgress: bar.show, ordered: this.destination.needsOrder };
      const bundles = counts
        ? this.curve(runner, counts, options)
        : runner.run((stop) => this.find(stop), brief, options);
      for await (const bundle of bundles) {
        bar.clear();
        await this.take(bundle);
      }
    } finally {
      bar.clear();
      await runner.close();
    }
    this.destination.finish?.(signal.aborted);
    this.summary.skipped += this.finder?.skipped ?? 0;
    const text = this.summary.describe((now() - started) / 1000);
    const written: (string | undefined)[] = [];
    for (const extra of this.extras) written.push(await extra.finish(text));
    this.tellWritten(written);
    if (!this.isLone() || flags.resume) tell(text);
  }

  private readonly isLone = (): boolean => this.inputs.length === 1 && !this.finder?.expanded && !this.counts;

  private async *find(stop: AbortSignal): AsyncGenerator<Found[]> {
    const { output, html, assignment, proof, checkpoint } = this.flags;
    // An assignment is not stored, so with one to write, nothing can be skipped.
    const known = assignment === undefined ? this.destination.known : undefined;
    this.finder = new InputFinder(this.brief.read, stop, [output, html, assignment, proof, checkpoint]);
    for await (const bundle of this.finder.find(this.inputs)) {
      if (known !== undefined) for (const found of bundle) found.known = known(found.name);
      yield bundle;
    }
  }

  private async *curve(runner: Runner, counts: readonly number[], watching: Watching): AsyncGenerator<Finished[]> {
    const { brief } = this;
    const read = await readInstance(this.inputs[0], { ...brief.read, signal: watching.signal });
    tellReading(read.name, read.readAs);
    const fixings = resolveFixings(read, brief.request.settings);
    for (const count of counts) checkCount({ least: count, most: count }, read.facilities, fixings);
    const curve = { instance: read, counts, known: this.destination.known?.(read.name) };
    yield* (await import("../engine/batch/curve.js")).runCurve(runner, curve, brief, watching);
  }

  private async take(bundle: readonly Finished[]): Promise<void> {
    const fresh = bundle.filter((finished): finished is Fresh => finished.kind === "done" || finished.kind === "line");
    if (fresh.length > 0) await this.destination.write(fresh);
    // Other formats have it in the record, and a program that reads them may take any message for a fault.
    const isShown = this.counts !== undefined || (this.isLone() && showsOnScreen(this.flags));
    if (!isShown && (formatOf(this.flags) === "table" || (process.stderr.isTTY && this.isLone()))) {
      for (const one of fresh) tellReading(one.name, one.kind === "line" ? one.readAs : one.result.readAs);
    }
    for (const finished of bundle) {
      if (finished.kind === "skipped") this.summary.skipped++;
      else if (finished.kind === "line") this.summary.add(finished);
      else if (finished.kind === "unchanged") this.noteKept(finished.index, finished.name, finished.fingerprint);
      else if (finished.kind === "done") this.noteDone(finished);
    }
  }

  private noteKept(index: number, name: string | undefined, fingerprint: string): void {
    const outline = this.destination.keep?.(index, name, fingerprint) as Outline;
    this.summary.add(outline);
    this.summary.resumed++;
    for (const extra of this.extras) extra.add(index, outline);
  }

  private noteDone(done: Done): void {
    const { result } = done;
    this.summary.add(result);
    for (const extra of this.extras) extra.add(done.index, result, done);
    this.lacksProof ||= result.warnings?.some((text) => text.includes(PROOF_CUT_SHORT)) ?? false;
    // Every record of a curve has the reader's warnings.
    tellWarnings(result.warnings?.filter((text) => !this.told.has(text)));
    for (const text of this.counts ? (result.warnings ?? []) : []) this.told.add(text);
    if (result.error !== undefined && !showsOnScreen(this.flags))
      tell(`dualoc: ${result.status}: ${result.error.message}`);
  }

  /** Only for a person: a program may take any message for a fault. */
  private tellWritten(extras: readonly (string | undefined)[]): void {
    const { output, proof, checkpoint } = this.flags;
    const { count, resumed } = this.summary;
    const records = isStandardOutput(output) ? undefined : `${counted(count - resumed, "record")} to ${output}`;
    const written = [...extras, ...(this.summary.hasFailures ? [] : [proof, checkpoint]), records].filter(
      (text) => text !== undefined,
    );
    if (written.length > 0 && process.stderr.isTTY) tell(`dualoc: wrote ${written.join(" and ")}`);
  }
}

export async function runBatch(
  goal: Goal,
  inputs: readonly string[],
  flags: BatchFlags & AnyOptions,
  counts?: readonly number[],
): Promise<void> {
  const command = new BatchCommand(inputs, flags, briefFor(goal, flags), counts);
  const signal = interruptSignal();
  await command.run(goal, signal);
  if (signal.aborted)
    tell(`dualoc: interrupted${flags.output && formatOf(flags) !== "table" ? "; give --resume to go on" : ""}`);
  // That some counts are too few is a curve's answer, and no failure.
  const hasFailed = counts ? command.summary.hasOnlyFailures : command.summary.hasFailures || command.lacksProof;
  process.exitCode = signal.aborted ? EXIT.interrupted : hasFailed ? EXIT.failed : EXIT.done;
}
