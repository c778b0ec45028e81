import type { Command } from "commander";
import { checkOptions, optionsFor } from "../../model/settings.js";
import { withListedNames } from "../flag-files.js";
import { type BatchFlags, withFlags } from "../flags.js";
import { runBatch } from "../run-batch.js";

type CompareFlags = BatchFlags & { scenarios: string };

async function compare(input: string, { scenarios, ...given }: CompareFlags): Promise<void> {
  const flags = await withListedNames(given);
  const shared = optionsFor(flags, "solve()", "readInstance()");
  checkOptions(shared);
  const cases = await (await import("../scenario-table.js")).readCases(scenarios, shared);
  return runBatch("solve", [input], flags, { cases, source: scenarios });
}

export function defineCompare(program: Command): void {
  const command = program
    .command("compare")
    .description("one instance under a table of named scenarios, each against the first")
    .argument("<file>", "an instance")
    .requiredOption(
      "--scenarios <table>",
      "a table with a row for each scenario: its name, then a column for each flag, and perhaps one for its command",
    );
  withFlags(command).action(compare);
}
