import type { Command } from "commander";
import { STATED_COUNT } from "../../model/count.js";
import { invalidOption } from "../../model/errors.js";
import { type OptionKey, type QuestionName, TREE_FILE_OPTIONS } from "../../model/options.js";
import { flag, optionsFor } from "../../model/settings.js";
import { QUESTION_WORDS } from "../../report/questions.js";
import { runCounts, toCounts } from "../counts.js";
import { withListedNames } from "../flag-files.js";
import { type BatchFlags, INPUTS, toCount, withFlags } from "../flags.js";
import { runBatch } from "../run-batch.js";

/** Flags that ask for a list of records of one instance. */
type QuestionFlags = BatchFlags & { best?: number; differ?: number; counts?: number[] };

/** Such a list has neither one tree nor one file to go on from. */
function checkSeries(
  asking: string,
  inputs: readonly string[],
  flags: BatchFlags,
  idle: readonly (keyof BatchFlags)[],
): void {
  if (inputs.length > 1) throw invalidOption(`${asking} is for one instance; give one input`);
  const key = [...TREE_FILE_OPTIONS, "demandSamples" as const, ...idle].find((one) => flags[one] !== undefined);
  if (key) throw invalidOption(`${flag(key as OptionKey)} does not apply beside ${asking}`);
}

async function answer(
  question: QuestionName,
  inputs: string[],
  { best, differ, counts, ...given }: QuestionFlags,
): Promise<void> {
  const flags = await withListedNames(given);
  if (counts !== undefined) {
    checkSeries("--counts", inputs, flags, [STATED_COUNT, "startPlan", "assignment", "reference"]);
    return runCounts(question, inputs[0], counts, flags);
  }
  if (best === undefined && differ !== undefined) throw invalidOption("--differ needs --best");
  if (best === undefined) return runBatch(question, inputs, flags);
  checkSeries("--best", inputs, flags, ["resume"]);
  const { bestSeries } = await import("../../jobs/studies.js");
  return runBatch(
    question,
    inputs,
    flags,
    bestSeries({ ...optionsFor(flags, "solve()", "readInstance()"), best, differ }),
  );
}

const OWN_FLAGS: Partial<Record<QuestionName, (command: Command) => void>> = {
  solve: (command) =>
    command
      .option("--best <count>", "find so many of the cheapest sets of open sites, one record each", toCount)
      .option(
        "--differ <count>",
        "with --best: each plan differs from all before it in at least so many sites (default: 1)",
        toCount,
      ),
  cover: (command) =>
    command.option(
      "--counts <list>",
      "the most demand that each of these counts covers, such as 1..30 or 2,3,5",
      toCounts,
    ),
};

export function defineQuestion(program: Command, question: QuestionName): void {
  const command = program
    .command(question)
    .description(QUESTION_WORDS[question].description)
    .argument(...INPUTS);
  OWN_FLAGS[question]?.(command);
  withFlags(command).action((inputs: string[], flags: QuestionFlags) => answer(question, inputs, flags));
}
