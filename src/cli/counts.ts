// The counts of a curve: of `curve` itself, and of `cover`.

import { InvalidArgumentError } from "commander";
import type { Case } from "../jobs/compare.js";
import { type Goal, optionsFor } from "../model/settings.js";
import type { BatchFlags } from "./flags.js";
import { runBatch } from "./run-batch.js";

const MOST_COUNTS = 10_000;

/** `1..15`, `10..100:10`, `2,3,5`, or any mix of them. */
export function toCounts(text: string): number[] {
  const counts = text.split(",").flatMap((part) => {
    const [, first, last = first, step = 1] = /^\s*(\d+)(?:\.\.(\d+)(?::(\d+))?)?\s*$/.exec(part) ?? [];
    const length = Math.floor((+last - +first) / +step) + 1;
    if (!(+first >= 1 && length >= 1 && length <= MOST_COUNTS))
      throw new InvalidArgumentError(
        `Expected up to ${MOST_COUNTS} counts from 1, such as 1..15, 10..100:10 or 2,3,5.`,
      );
    return Array.from({ length }, (_, i) => +first + i * +step);
  });
  return [...new Set(counts)].sort((a, b) => a - b);
}

export function runCounts(goal: Goal, input: string, counts: readonly number[], flags: BatchFlags): Promise<void> {
  const shared = optionsFor(flags, `${goal}()`, "readInstance()");
  const cases = counts.map((openCount): Case => ({ goal, options: { ...shared, openCount } }));
  return runBatch(goal, [input], { ...flags, openCount: counts[0] }, { cases, varied: "openCount" });
}
