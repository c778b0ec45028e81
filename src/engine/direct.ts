// The questions and `verify` as Node has them: with proofs and checkpoints in files.

import type { Stack } from "../costs/create-stack.js";
import * as core from "../jobs/direct.js";
import type { Columns } from "../jobs/stack-call.js";
import type { Instance } from "../model/instance.js";
import type { QuestionName } from "../model/options.js";
import type { Result } from "../model/result.js";
import type { Verdict } from "../verify/audit.js";
import { verify as verifyLines } from "../verify/verify.js";
import { fileLines } from "./files/gzip.js";
import { TreeFiles } from "./output/tree-files.js";

/** The same call as that of dualoc/core, which can keep no files. */
function withFiles<Name extends QuestionName>(goal: Name): (typeof core)[Name] {
  const call = (instance: Instance | Stack, options = {}): Result | Columns =>
    core.runDirectly(goal, instance, options, (...given) => new TreeFiles(...given));
  return Object.defineProperty(call, "name", { value: goal }) as never;
}

export const solve = withFiles("solve");
export const cover = withFiles("cover");
export const center = withFiles("center");
export const evaluate = withFiles("evaluate");

/**
 * Checks a result against its instance, in exact arithmetic. To check the bound of a tree too, give `proof`: the path
 * of its proof, or that file's lines. A false claim, or a proof that cannot be read, is a failure in the verdict.
 *
 * @throws `BAD_INPUT` if the result is no record, or is of a later version.
 */
export function verify(
  instance: Instance,
  result: Result,
  options: { proof?: string | Iterable<string> } = {},
): Verdict {
  const { proof } = options;
  return verifyLines(instance, result, { ...options, proof: typeof proof === "string" ? fileLines(proof) : proof });
}
