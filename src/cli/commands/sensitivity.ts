import type { Command } from "commander";
import { optionsFor } from "../../model/settings.js";
import { withListedNames } from "../flag-files.js";
import { type BatchFlags, withFlags } from "../flags.js";
import { runBatch } from "../run-batch.js";

async function study(input: string, given: BatchFlags): Promise<void> {
  const flags = await withListedNames(given);

  const { sensitivitySeries } = await import("../../jobs/studies.js");
  return runBatch("solve", [input], flags, sensitivitySeries(optionsFor(flags, "solve()", "readInstance()")));
}

export function defineSensitivity(program: Command): void {
  const command = program
    .command("sensitivity")
    .description("each site's worth: how much dearer the best plan is with that site the other way")
    .argument("<file>", "an instance");
  withFlags(command).action(study);
}
