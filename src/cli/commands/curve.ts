import { type Command, InvalidArgumentError } from "commander";
import { invalidOption } from "../../model/check-options.js";
import type { AnyOptions } from "../../model/settings.js";
import { addRunFlags, type BatchFlags, toNumber } from "../flags.js";
import { runBatch } from "../run-batch.js";

type Flags = BatchFlags & AnyOptions & { counts: number[]; boundsOnly?: boolean };

const MOST_COUNTS = 10_000;

/** `1..15`, `10..100:10`, `2,3,5`, or any mix of them. */
function toCounts(text: string): number[] {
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

function curve(input: string, { counts, boundsOnly, ...flags }: Flags): Promise<void> {
  if (!boundsOnly && (flags.tolerance !== undefined || flags.upperBound === false))
    throw invalidOption("--tolerance and --no-upper-bound need --bounds-only");
  return runBatch(boundsOnly ? "bound" : "solve", [input], { ...flags, openCount: counts[0] }, counts);
}

export function defineCurve(program: Command): void {
  const command = program
    .command("curve")
    .description("cost against the number of open facilities, one record for each count")
    .argument("<file>", "an instance")
    .requiredOption("--counts <list>", "such as 1..15, 10..100:10 or 2,3,5", toCounts)
    .option("--gap <share>", "solve each count to within this relative gap (default: 0)", toNumber)
    .option("--bounds-only", "bound each count by lp, and do not solve it")
    .option("--tolerance <share>", "with --bounds-only: as for bound (default: 1e-6)", toNumber)
    .option("--no-upper-bound", "with --bounds-only: skip the plans");
  addRunFlags(command).action(curve);
}
