// What the commands that compute records share: find the instances, run them, and write what comes back.

import type { Stamp } from "../costs/identity.js";
import { InputFinder } from "../engine/batch/find.js";
import type { BatchRequest, Found, RangeDone } from "../engine/batch/item.js";
import type { Finished } from "../engine/batch/outbox.js";
import { batchRequestOf, Runner } from "../engine/runner.js";
import type { ReadInput } from "../formats/reading.js";
import { type Outline, outlineOf } from "../formats/records/codec.js";
import type { References } from "../formats/references.js";
import { isComparison, type Series } from "../jobs/compare.js";
import type { Watching } from "../jobs/watcher.js";
import { checkRule, ruleIn } from "../model/count.js";
import { counted, invalidOption } from "../model/errors.js";
import type { Instance } from "../model/instance.js";
import type { OptionKey } from "../model/options.js";
import { resolveFixings } from "../model/selection.js";
import { flag, type Goal, optionsFor } from "../model/settings.js";
import { Summary } from "../report/summary.js";
import { now } from "../runtime/clock.js";
import { fitAdviceOf } from "./advice.js";
import type { Destination, Done, Extra } from "./destination.js";
import { readReferences } from "./flag-files.js";
import type { BatchFlags } from "./flags.js";
import { formatOf, openDestination, showsOnScreen } from "./open-destination.js";
import { isStandardOutput } from "./outputs.js";
import { ProgressBar } from "./progress.js";
import { StackRun } from "./stack-run.js";
import { EXIT, interruptSignal, tell, tellReading, tellWarnings } from "./terminal.js";

function batchRequestFor(goal: Goal, flags: BatchFlags, series: Series | undefined): BatchRequest {
  const { html, assignment = "", output = "" } = flags;
  const compares = isComparison(series);
  // The scenarios of a comparison have requests of their own.
  const batchRequest = batchRequestOf(
    goal,
    compares ? {} : optionsFor(flags, `${goal}()`, "readInstance()"),
    "command",
  );
  const { upperBound, capacitated } = batchRequest.request.settings;
  if (assignment && !upperBound) throw invalidOption("--assignment needs a plan; leave out --no-upper-bound");
  const format = formatOf(flags);
  const showsPlans = compares && (html !== undefined || format === "table" || format === "xlsx");
  const needsAll = assignment || showsPlans || (flags.certificate && format !== "json");
  const needsFirst = html !== undefined || (showsOnScreen(flags) && (capacitated || goal !== "bound") && !series);
  const keepsAttributes = /\.(geojson|xlsx)$/i.test(assignment || output);
  return {
    ...batchRequest,
    read: keepsAttributes ? { ...batchRequest.read, keepsAttributes } : batchRequest.read,
    keep: flags.certificate ? "certificate" : "summary",
    details: needsAll ? "all" : needsFirst ? "first" : undefined,
    observe: html !== undefined,
  };
}

function idleFlags({ title, currency, html, assignment = "", output = "" }: BatchFlags): string[] {
  const isShown = html !== undefined || [assignment, output].some((path) => /\.xlsx$/i.test(path));
  const given = Object.entries({ title, currency }).filter(([, text]) => text !== undefined && !isShown);
  return given.map(([key]) => `${flag(key as OptionKey)} has no effect without --html or a workbook`);
}

class BatchCommand {
  readonly summary = new Summary();
  lacksProof = false;
  private finder: InputFinder | undefined;
  private destination!: Destination;
  private readonly told = new Set<string>();
  private extras: Extra[] = [];
  private references: References | undefined;
  private readonly stacks: StackRun;

  constructor(
    private readonly inputs: readonly string[],
    private readonly flags: BatchFlags,
    private readonly batchRequest: BatchRequest,
    private readonly series: Series | undefined,
  ) {
    this.stacks = new StackRun(flags, batchRequest.request);
  }

  async run(signal: AbortSignal): Promise<void> {
    const { flags, batchRequest, inputs, series } = this;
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
      const { openExtras } = await import("./extras.js");
      this.extras = await openExtras(flags, inputs, series, this.isLone, signal);
    }
    tellWarnings(idleFlags(flags));
    this.references = await readReferences(flags.reference);
    this.destination = await openDestination(
      flags,
      batchRequest.request.settings,
      this.isLone,
      this.stacks.splitter.found,
      { series, references: this.references },
    );
    const bar = new ProgressBar(batchRequest.request.settings);
    try {
      const options = { signal, onProgress: bar.show, ordered: this.destination.needsOrder };
      const bundles = series
        ? this.scenarios(runner, series, options)
        : runner.run((stop, read) => this.find(stop, read), batchRequest, options);
      for await (const bundle of bundles) {
        bar.clear();
        await this.take(bundle);
      }
      await this.stacks.conclude(runner, signal);
    } finally {
      bar.clear();
      await runner.close();
    }
    await this.destination.finish?.(signal.aborted);
    this.summary.skipped += this.finder?.skipped ?? 0;
    const text = this.summary.describe(
      (now() - started) / 1000,
      series?.study ? "plan" : isComparison(series) ? "scenario" : "instance",
    );
    const written: (string | undefined)[] = [];
    for (const extra of this.extras) written.push(await extra.finish(text, this.stacks.reported()));
    this.tellWritten(written);
    if (this.stacks.reported()) await this.stacks.show(text);
    else if (!this.isLone() || flags.resume) tell(text);
  }

  private readonly isLone = (): boolean => this.inputs.length === 1 && !this.finder?.expanded && !this.series;

  private async *find(stop: AbortSignal, read: ReadInput): AsyncGenerator<Found[]> {
    const { output, html, assignment, proof, checkpoint, reference } = this.flags;
    // An assignment is not stored, so with one to write, nothing can be skipped.
    const known = assignment === undefined ? this.destination.known : undefined;
    const own = [output, html, assignment, proof, checkpoint, reference];
    this.finder = new InputFinder(read, stop, own, this.stacks.splitter);
    for await (const bundle of this.finder.find(this.inputs)) {
      if (known !== undefined)
        for (const found of bundle)
          found.known = known(found.name, found.source.kind === "item" ? found.source.settings : undefined);
      yield bundle;
    }
  }

  private async *scenarios(runner: Runner, series: Series, watching: Watching): AsyncGenerator<Finished[]> {
    const { keep, details, read, request } = this.batchRequest;
    const [input] = this.inputs;
    const onRead = (instance: Instance): void => {
      tellReading(instance.name, instance.readAs);
      // A count that cannot be met is a wrong call, so a curve says it before it computes anything.
      for (const { options } of series.varied ? series.cases : [])
        checkRule(ruleIn(options), instance.facilities, resolveFixings(instance, request.settings));
    };
    const run = { ...series, input, keep, details, keepsAttributes: read.keepsAttributes, onRead };
    const { runSeries } = await import("../engine/batch/series.js");
    yield* runSeries(runner, { ...run, caller: "command", known: this.destination.known?.(input) }, watching);
  }

  private async take(bundle: readonly Finished[]): Promise<void> {
    const fresh = bundle.filter((finished): finished is Done => finished.kind === "done");
    for (const { result } of fresh) {
      this.references?.measure(result);
      fitAdviceOf(result);
    }
    this.tellOfStacks();
    const written = this.stacks.standsForRows ? fresh.filter(({ position }) => position === undefined) : fresh;
    if (written.length > 0) await this.destination.write(written);
    // Other formats have it in the record, and a program that reads them may take any message for a fault.
    const isShown = this.series !== undefined || (this.isLone() && showsOnScreen(this.flags));
    if (!isShown && (formatOf(this.flags) === "table" || (process.stderr.isTTY && this.isLone()))) {
      for (const one of fresh) if (one.position === undefined) tellReading(one.name, one.result.readAs);
    }
    for (const finished of bundle) {
      if (finished.kind === "skipped") this.summary.skipped++;
      else if (finished.kind === "unchanged") this.noteKept(finished, finished.stamp);
      else if (finished.kind === "done") this.noteDone(finished);
      else if (finished.kind === "range") this.noteRange(finished);
    }
  }

  /** Once for each stack, and not for each of its items. */
  private tellOfStacks(): void {
    for (const { stack, warnings } of this.stacks.takeNew()) {
      if (formatOf(this.flags) === "table" || process.stderr.isTTY) tellReading(stack.base.name, stack.base.readAs);
      tellWarnings(warnings.filter((text) => !this.told.has(text)));
      for (const text of warnings) this.told.add(text);
    }
  }

  private noteRange(range: RangeDone & Finished): void {
    this.stacks.splitter.recycle(range.index);
    this.destination.writeRange?.(range);
    for (const item of this.stacks.addRange(range)) this.summary.add(item);
  }

  private count({ index, position }: Finished, outline: Outline, done?: Done): void {
    this.summary.add(outline);
    if (position !== undefined)
      this.stacks.add({ ...outlineOf(outline), error: done?.result.error?.message }, position, outline.open);
    for (const extra of this.extras) if (position === undefined || !extra.summarises) extra.add(index, outline, done);
  }

  private noteKept(kept: Finished, stamp: Stamp): void {
    this.count(kept, this.destination.keep?.(kept.index, kept.name, stamp) as Outline);
    this.summary.resumed++;
  }

  private noteDone(done: Done): void {
    const { result } = done;
    this.count(done, result, done);
    this.lacksProof ||= done.lacksProof === true;
    // Every record has the call's warnings, and every record of a curve the reader's.
    tellWarnings(result.warnings?.filter((text) => !this.told.has(text)));
    for (const text of (this.series ? result.warnings : this.batchRequest.request.warnings) ?? []) this.told.add(text);
    // That a site cannot go the other way is an answer of the study.
    const isAnswer = result.site !== undefined && result.status === "infeasible";
    if (result.error !== undefined && !isAnswer && !showsOnScreen(this.flags) && done.position === undefined)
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
  flags: BatchFlags,
  series?: Series,
): Promise<void> {
  const command = new BatchCommand(inputs, flags, batchRequestFor(goal, flags, series), series);
  const signal = interruptSignal();
  await command.run(signal);
  if (signal.aborted)
    tell(
      `dualoc: interrupted${flags.output && !isComparison(series) && ["json", "csv"].includes(formatOf(flags)) ? "; give --resume to go on" : ""}`,
    );
  // That some counts are too few is a curve's answer, and no failure.
  const hasFailed = series ? command.summary.hasOnlyFailures : command.summary.hasFailures || command.lacksProof;
  process.exitCode = signal.aborted ? EXIT.interrupted : hasFailed ? EXIT.failed : EXIT.done;
}
