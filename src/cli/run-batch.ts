// What `bound` and `solve` share: find the instances, run them, and write what comes back.

import { InputFinder } from "../engine/batch/find.js";
import type { Brief, Found } from "../engine/batch/item.js";
import type { Finished } from "../engine/batch/outbox.js";
import { briefOf, Runner } from "../engine/runner.js";
import type { Outline } from "../formats/records/codec.js";
import { now } from "../jobs/clock.js";
import { invalidOption } from "../model/check-options.js";
import type { AnyOptions, Goal } from "../model/settings.js";
import { Summary } from "../report/summary.js";
import { type Destination, type Done, type Fresh, formatOf, openDestination } from "./destination.js";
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
  private readonly inputs: readonly string[];
  private readonly flags: BatchFlags;
  private readonly brief: Brief;
  private finder: InputFinder | undefined;
  private destination!: Destination;
  private extras: Extra[] = [];

  constructor(inputs: readonly string[], flags: BatchFlags, brief: Brief) {
    this.inputs = inputs;
    this.flags = flags;
    this.brief = brief;
  }

  async run(goal: Goal, signal: AbortSignal): Promise<void> {
    const { flags, brief, inputs } = this;
    const { threads, redis, queue, memory } = flags;
    const started = now();
    const runner = new Runner({
      threads,
      redis: redis || undefined,
      queue,
      memory: memory && memory * 1e6,
      onNotice: (text) => tell(`dualoc: ${text}`),
    });
    if (flags.output ?? flags.html ?? flags.assignment) {
      this.extras = await (await import("./extras.js")).openExtras(
        flags,
        inputs,
        `dualoc ${goal}`,
        this.isLone,
        signal,
      );
    }
    this.destination = await openDestination(flags, brief.request.settings, this.isLone);
    const bar = new ProgressBar(brief.request.settings);
    try {
      const options = { signal, onProgress: bar.show, ordered: this.destination.needsOrder };
      for await (const bundle of runner.run((stop) => this.find(stop), brief, options)) {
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
    for (const extra of this.extras) await extra.finish(text);
    if (!this.isLone() || flags.resume) tell(text);
  }

  private readonly isLone = (): boolean => this.inputs.length === 1 && !this.finder?.expanded;

  private async *find(stop: AbortSignal): AsyncGenerator<Found[]> {
    const { output, html, assignment } = this.flags;
    // An assignment is not stored, so with one to write, nothing can be skipped.
    const known = assignment === undefined ? this.destination.known : undefined;
    this.finder = new InputFinder(this.brief.read, stop, [output, html, assignment]);
    for await (const bundle of this.finder.find(this.inputs)) {
      if (known !== undefined) for (const found of bundle) found.known = known(found.name);
      yield bundle;
    }
  }

  private async take(bundle: readonly Finished[]): Promise<void> {
    const fresh = bundle.filter((finished): finished is Fresh => finished.kind === "done" || finished.kind === "line");
    if (fresh.length > 0) await this.destination.write(fresh);
    // Other formats have it in the record, and a program that reads them may take any message for a fault.
    if (formatOf(this.flags) === "table" || (process.stderr.isTTY && this.isLone())) {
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
    tellWarnings(result.warnings);
    if (result.error !== undefined && !this.showsErrors()) tell(`dualoc: ${result.status}: ${result.error.message}`);
  }

  /** A table on the terminal already has each error in its row. */
  private showsErrors(): boolean {
    return isStandardOutput(this.flags.output) && formatOf(this.flags) === "table" && process.stdout.isTTY;
  }
}

export async function runBatch(goal: Goal, inputs: readonly string[], flags: BatchFlags & AnyOptions): Promise<void> {
  const command = new BatchCommand(inputs, flags, briefFor(goal, flags));
  const signal = interruptSignal();
  await command.run(goal, signal);
  if (signal.aborted)
    tell(`dualoc: interrupted${flags.output && formatOf(flags) !== "table" ? "; give --resume to go on" : ""}`);
  process.exitCode = signal.aborted ? EXIT.interrupted : command.summary.hasFailures ? EXIT.failed : EXIT.done;
}
