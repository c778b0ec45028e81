// A stack in a batch: its ranges as they are, or else its items one by one, which then get records of their own.

import { settingsAt } from "../../costs/stack-items.js";
import type { Request } from "../../jobs/request.js";
import { checkStackCall, idleArrays, requestOnStack } from "../../jobs/stack-call.js";
import { errorInfo } from "../../model/errors.js";
import type { Settings } from "../../model/options.js";
import { itemName, type StackData, someItems } from "../../model/stack.js";
import { allocatePrivately, type Place } from "../../runtime/memory.js";
import { type Loan, SharedStore } from "../threads/store.js";
import { BYTES_PER_CELL, type Found, type Item } from "./item.js";

/** What is known of a stack once its call has been checked. */
export interface FoundStack {
  stack: StackData;
  settings: Settings;
  warnings: string[];
}

function bytesOf({ base, arrays }: StackData): number {
  return Object.values(arrays).reduce((sum, { values }) => sum + values.byteLength, BYTES_PER_CELL * base.store.size);
}

export function foundItem(range: StackData, k: number, settings: Settings): Found {
  const [name, stack, position] = [itemName(range, k), someItems(range, k, 1), range.first + k];
  try {
    return {
      name,
      position,
      source: { kind: "item", stack, settings: settingsAt(stack, 0, settings) },
      bytes: bytesOf(stack),
    };
  } catch (error) {
    return { name, position, source: { kind: "failure", error: errorInfo(error) }, bytes: 0 };
  }
}

export function foundRange(stack: StackData, settings: Settings): Found {
  return { name: stack.base.name, source: { kind: "range", stack, settings }, bytes: bytesOf(stack) };
}

export class StackSplitter {
  readonly found: FoundStack[] = [];
  private readonly store = new SharedStore();
  /** The ranges that are under way, each with its memory. */
  private readonly loans = new Map<Found, Loan>();
  /** That of the range which is being read. */
  private loan = this.store.lend();

  constructor(
    private readonly request: Request,
    private readonly wantsRanges: boolean,
    private readonly studyOf?: (stack: StackData, settings: Settings) => { keep(range: StackData): void } | undefined,
  ) {}

  /** Where to read the next range to. Only ranges get shared memory, since `recycle` is told of their end. */
  readonly place: Place = (bytes) => (this.wantsRanges ? this.loan.allocate(bytes) : allocatePrivately(bytes));

  recycle(index: number): void {
    for (const [found, loan] of this.loans) {
      // The queue has numbered it.
      if ((found as Item).index !== index) continue;
      loan.end();
      this.loans.delete(found);
    }
  }

  async *split(stack: StackData, ranges: Iterable<StackData> | AsyncIterable<StackData>): AsyncGenerator<Found[]> {
    const request = requestOnStack(stack, this.request);
    const { settings } = request;
    const study = this.studyOf?.(stack, settings);
    this.found.push({ stack, settings, warnings: checkStackCall(stack, request) });
    const base = { ...stack.base, warnings: [...(stack.base.warnings ?? []), ...idleArrays(stack, settings)] };
    for await (const given of ranges) {
      const range = { ...given, base };
      study?.keep(range);
      const bundle: Found[] = this.wantsRanges
        ? [foundRange(range, settings)]
        : Array.from({ length: range.length }, (_, k) => foundItem(range, k, settings));
      for (const [k, found] of bundle.entries()) found.announces = range.first + k === 0 ? stack.length : 0;
      if (this.wantsRanges) this.loans.set(bundle[0], this.loan);
      this.loan = this.store.lend();
      yield bundle;
    }
  }
}
