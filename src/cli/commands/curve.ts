import type { Command } from "commander";
import { invalidOption } from "../../model/errors.js";
import { runCounts, toCounts } from "../counts.js";
import { withListedNames } from "../flag-files.js";
import { type BatchFlags, withFlags } from "../flags.js";
import { tellWarnings } from "../terminal.js";

type CurveFlags = BatchFlags & { counts: number[]; boundsOnly?: boolean };

async function curve(input: string, { counts, boundsOnly, ...given }: CurveFlags): Promise<void> {
  const flags = await withListedNames(given);
  if (!boundsOnly && (flags.tolerance !== undefined || flags.upperBound === false))
    throw invalidOption("--tolerance and --no-upper-bound need --bounds-only");

  if (boundsOnly && flags.gap !== undefined) throw invalidOption("--gap does not apply with --bounds-only");
  if (flags.within !== undefined)
    tellWarnings([
      `--within only measures each cheapest plan; for the most that each count can cover, use cover with --counts`,
    ]);
  return runCounts(boundsOnly ? "bound" : "solve", input, counts, flags);
}

export function defineCurve(program: Command): void {
  const command = program
    .command("curve")
    .description("cost against the number of open sites, one record for each count")
    .argument("<file>", "an instance")
    .requiredOption("--counts <list>", "the counts to try, such as 1..15, 10..100:10 or 2,3,5", toCounts)
    .option(
      "--bounds-only",
      "bound each count by lp, and do not solve it; --tolerance and --no-upper-bound then apply",
    );
  withFlags(command).action(curve);
}
