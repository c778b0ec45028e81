import type { Command } from "commander";
import type { QuestionName } from "../../model/options.js";
import { QUESTION_WORDS } from "../../report/questions.js";
import { withListedNames } from "../flag-files.js";
import { type BatchFlags, INPUTS, withFlags } from "../flags.js";
import { runBatch } from "../run-batch.js";

export function defineQuestion(program: Command, question: QuestionName): void {
  const command = program.command(question).description(QUESTION_WORDS[question].description);
  withFlags(command.argument(...INPUTS)).action(async (inputs: string[], flags: BatchFlags) =>
    runBatch(question, inputs, await withListedNames(flags)),
  );
}
