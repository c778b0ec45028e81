// One whole stack through a runner, from its ranges to its columns.

import type { Request } from "../../jobs/request.js";
import { checkStackCall, requestOnStack } from "../../jobs/stack-call.js";
import type { Watching } from "../../jobs/watcher.js";
import type { Settings } from "../../model/options.js";
import { createColumns, type Keep, putRange, type ResultColumns } from "../../model/result-columns.js";
import { rangesOf, type StackData } from "../../model/stack.js";
import type { Place } from "../../runtime/memory.js";
import type { Runner } from "../runner.js";
import type { BatchRequest, FoundStream } from "./item.js";
import { StackSplitter } from "./stacks.js";

export interface StackAnswer {
  columns: ResultColumns;
  request: Request;
  warnings: string[];
}

/** `keep` says how much of each result is wanted, and `rangesIn` where the ranges come from. */
export async function answerStack(
  runner: Runner,
  stack: StackData,
  given: BatchRequest,
  watching: Watching,
  keep: (settings: Settings) => Keep,
  rangesIn: (place: Place) => Iterable<StackData> | AsyncIterable<StackData> = () => rangesOf(stack),
): Promise<StackAnswer> {
  const request = requestOnStack(stack, given.request);
  const batchRequest = { ...given, keep: keep(request.settings) };
  const warnings = checkStackCall(stack, request);
  const columns = createColumns(stack, request.settings, batchRequest.keep);
  const splitter = new StackSplitter(given.request, true);
  const find = (): FoundStream => splitter.split(stack, rangesIn(splitter.place));
  for await (const bundle of runner.run(find, batchRequest, { ...watching, ordered: false }))
    for (const range of bundle) {
      if (range.kind === "range") putRange(columns, range.columns, range.first);
      splitter.recycle(range.index);
    }
  return { columns, request, warnings };
}
