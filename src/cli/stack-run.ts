// The stacks among a command's inputs: in which form their answers come, and their summary.

import type { RangeDone } from "../engine/batch/item.js";
import type { Finished } from "../engine/batch/outbox.js";
import { type FoundStack, StackSplitter } from "../engine/batch/stacks.js";
import type { Request } from "../jobs/request.js";
import { counted } from "../model/errors.js";
import { countBegun, statusAt } from "../model/result-columns.js";
import { costTitle, type ItemOutline, type ReportedStacks, StackSummary } from "../report/stack-summary.js";
import { grid } from "../report/text.js";
import type { BatchFlags } from "./flags.js";
import { formatOf } from "./open-destination.js";
import { isStandardOutput } from "./outputs.js";
import { fitted, print, tell } from "./terminal.js";

/** Of the items that fail, so many are told as they come. The output has all. */
const MOST_TOLD = 10;

export class StackRun {
  readonly splitter: StackSplitter;
  /** Whether the summary is the command's output, in place of a row for each item. */
  readonly standsForRows: boolean;
  private readonly summary = new StackSummary();
  private taken = 0;
  private notices = 0;

  constructor(flags: BatchFlags, request: Request) {
    const { format, output, certificate, assignment, reference } = flags;
    this.standsForRows = format === undefined && isStandardOutput(output) && !certificate;
    const needsRecords = (assignment ?? reference) !== undefined || !(this.standsForRows || formatOf(flags) === "npz");
    this.splitter = new StackSplitter(request, !needsRecords);
  }

  /** Those that were found since the last call. */
  takeNew(): FoundStack[] {
    const fresh = this.splitter.found.slice(this.taken);
    this.taken += fresh.length;
    return fresh;
  }

  add(item: ItemOutline): void {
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
      this.add(item);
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
    const table = rows.length > 0 ? grid(rows) : "";
    const line = `${totals}${left > 0 ? `; ${counted(left, "item")} not begun` : ""}`;
    if (this.notices > MOST_TOLD)
      tell(`dualoc: ${counted(this.notices - MOST_TOLD, "more item has", "more items have")} an error or a warning`);
    if (this.standsForRows) return print(`${table}${fitted(line, process.stdout)}\n`);
    for (const text of [...table.split("\n").slice(0, -1), line]) tell(text);
  }

  private tell(text: string): void {
    if (++this.notices <= MOST_TOLD) tell(`dualoc: ${text}`);
  }
}
