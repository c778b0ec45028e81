// The stacks among a command's inputs: in which form their answers come, and their summary.

import { itemAt } from "../costs/stack-items.js";
import { inMemory } from "../engine/batch/find.js";
import type { RangeDone } from "../engine/batch/item.js";
import type { Finished } from "../engine/batch/outbox.js";
import { SampleStudy } from "../engine/batch/samples.js";
import { type FoundStack, StackSplitter } from "../engine/batch/stacks.js";
import { batchRequestOf, type Runner } from "../engine/runner.js";
import type { Request } from "../jobs/request.js";
import { counted } from "../model/errors.js";
import { meaningOf } from "../model/questions.js";
import { countBegun, findingsAt, statusAt } from "../model/result-columns.js";
import type { SampleFindings } from "../model/samples.js";
import { optionsFor } from "../model/settings.js";
import { areOrderings, areSamples } from "../model/stack.js";
import { adviceOf, frequencyRows } from "../report/samples.js";
import { costTitle, type ItemOutline, type ReportedStacks, StackSummary } from "../report/stack-summary.js";
import { grid } from "../report/text.js";
import type { BatchFlags } from "./flags.js";
import { formatOf } from "./open-destination.js";
import { isStandardOutput } from "./outputs.js";
import { fitted, print, tell } from "./terminal.js";

/** Of the items that fail, so many are told as they come. The output has all. */
const MOST_TOLD = 10;
/** The terminal lists so many of the sites that samples open. The report has all. */
const MOST_SITES = 20;

export class StackRun {
  readonly splitter: StackSplitter;
  /** Whether the summary is the command's output, in place of a row for each item. */
  readonly standsForRows: boolean;
  private readonly summary = new StackSummary();
  private taken = 0;
  private notices = 0;
  /** These follow the first stack, and count only if it stays the only one. */
  private study: SampleStudy | undefined;
  private samples: SampleFindings | undefined;
  private orderings: ReportedStacks["orderings"];

  constructor(flags: BatchFlags, request: Request) {
    const { format, output, certificate, assignment, reference } = flags;
    this.standsForRows = format === undefined && isStandardOutput(output) && !certificate;
    const needsRecords = (assignment ?? reference) !== undefined || !(this.standsForRows || formatOf(flags) === "npz");
    this.splitter = new StackSplitter(request, !needsRecords, (stack, settings) => {
      const isFirst = this.splitter.found.length === 0;
      const choosesSites = settings.upperBound && !meaningOf(settings.method).closesTheRest;
      this.study = isFirst && areSamples(stack) && choosesSites ? new SampleStudy(stack, settings) : undefined;
      const isDrawn = isFirst && flags.html !== undefined && settings.order !== undefined && areOrderings(stack);
      this.orderings = isDrawn ? { bounds: new Float64Array(stack.length).fill(Number.NaN) } : undefined;
      return this.study;
    });
  }

  /** Computes what the summary sets beside the items. */
  async conclude(runner: Runner, signal: AbortSignal): Promise<void> {
    this.samples = await this.study?.conclude(runner, signal);
    if (this.orderings === undefined || signal.aborted) return;
    const [{ stack, settings }] = this.splitter.found;
    const asked = batchRequestOf("bound", { ...optionsFor(settings, "evaluate()"), upperBound: false });
    const done = await runner.runOne(inMemory(itemAt({ ...stack, arrays: {} }, 0)), asked, { signal });
    if (done?.kind === "done") this.orderings.lpBound = done.result.bound;
  }

  /** Those that were found since the last call. */
  takeNew(): FoundStack[] {
    const fresh = this.splitter.found.slice(this.taken);
    this.taken += fresh.length;
    return fresh;
  }

  add(item: ItemOutline, position: number, open: number[] | undefined): void {
    this.study?.addPlan(position, { ...item, open });
    if (this.orderings) this.orderings.bounds[position] = item.bound ?? Number.NaN;
    this.summary.add(item);
    if (item.error !== undefined) this.tell(`${item.status}: ${item.error}`);
  }

  *addRange({ columns, first, name }: RangeDone & Finished): Generator<ItemOutline> {
    const { figures, notes } = columns;
    for (let k = 0, begun = countBegun(columns); k < begun; k++) {
      const figure = (values: Float64Array): number | undefined => (Number.isNaN(values[k]) ? undefined : values[k]);
      const { stoppedBy, error, warning } = notes[k] ?? {};
      const [bound, upperBound, gap] = [figure(figures.bound), figure(figures.upperBound), figure(figures.gap)];
      const item = {
        instance: `${name}:${first + k}`,
        status: statusAt(columns, k),
        stoppedBy,
        bound,
        upperBound,
        gap,
        error: error?.message,
      };
      this.add(item, first + k, this.study && findingsAt(columns, k).summary.open);
      if (warning !== undefined) this.tell(`warning: ${item.instance}: ${warning}`);
      yield item;
    }
  }

  /** Undefined if no input was a stack. */
  reported(): ReportedStacks | undefined {
    const { found } = this.splitter;
    return (
      found[0] && {
        summary: this.summary,
        samples: this.samples,
        orderings: this.orderings,
        settings: found[0].settings,
        warnings: found.flatMap(({ warnings }) => warnings),
      }
    );
  }

  /** `totals` has the statuses and the rate. */
  async show(totals: string): Promise<void> {
    const { found } = this.splitter;
    const left = found.reduce((sum, { stack }) => sum + stack.length, 0) - this.summary.count;
    const rows = this.summary.rows(costTitle(found[0].settings));
    const table = (rows.length > 0 ? grid(rows) : "") + this.samplesText();
    const line = `${totals}${left > 0 ? `; ${counted(left, "item")} not begun` : ""}`;
    if (this.notices > MOST_TOLD)
      tell(`dualoc: ${counted(this.notices - MOST_TOLD, "more item has", "more items have")} an error or a warning`);
    if (this.standsForRows) return print(`${table}${fitted(line, process.stdout)}\n`);
    for (const text of [...table.split("\n").slice(0, -1), line]) tell(text);
  }

  private samplesText(): string {
    const { samples } = this;
    if (samples === undefined) return "";
    const more = samples.sites.length - MOST_SITES;
    const lines = [...(more > 0 ? [`and ${counted(more, "more site")}`] : []), "", ...adviceOf(samples), ""];
    const shown = lines.map((line) => `${this.standsForRows ? fitted(line, process.stdout) : line}\n`);
    return `\n${grid(frequencyRows(samples, MOST_SITES))}${shown.join("")}`;
  }

  private tell(text: string): void {
    if (++this.notices <= MOST_TOLD) tell(`dualoc: ${text}`);
  }
}
