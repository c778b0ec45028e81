// The questions and `verify` as Node has them: with proofs and checkpoints in files.

import type { Stack } from "../costs/create-stack.js";
import { runDirectly } from "../jobs/direct.js";
import type { RunSetup } from "../jobs/run.js";
import type { Columns } from "../jobs/stack-call.js";
import type { Watching } from "../jobs/watcher.js";
import type { Instance } from "../model/instance.js";
import type { CenterOptions, CoverOptions, EvaluateOptions, SolveOptions, Unrestricted } from "../model/options.js";
import type { PlannedResult, Result, SolveResult } from "../model/result.js";
import type { Verdict } from "../verify/audit.js";
import { verify as verifyLines } from "../verify/verify.js";
import { fileLines } from "./files/gzip.js";
import { TreeFiles } from "./output/tree-files.js";

const inFiles: RunSetup["openStorage"] = (...given) => new TreeFiles(...given);

/**
 * Finds the plan of least cost, and proves it by branch-and-bound. If there is no plan, the result has the status
 * `infeasible`.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 * @throws `WRITE_FAILED` if the proof or the checkpoint cannot be written.
 */
export function solve(instance: Instance, options?: Unrestricted<SolveOptions & Watching>): PlannedResult;
/** Finds the plan of least cost. These options may rule out every plan, so test the result's `status` first. */
export function solve(instance: Instance, options?: SolveOptions & Watching): SolveResult;
/** Finds the plan of least cost for every item of a stack. */
export function solve(stack: Stack, options?: SolveOptions & Watching): Columns;
export function solve(instance: Instance | Stack, options: SolveOptions & Watching = {}): Result | Columns {
  return runDirectly("solve", instance, options, inFiles);
}

/**
 * Finds the fewest sites that put every client, or a `share` of the demand, `within` a distance. With `openCount` it
 * finds the sites that cover the most demand, and the result's `bound` and `upperBound` measure the demand left out.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 * @throws `WRITE_FAILED` if the proof or the checkpoint cannot be written.
 */
export function cover(instance: Instance, options: CoverOptions & Watching): SolveResult;
/** Finds the best cover for every item of a stack. */
export function cover(stack: Stack, options: CoverOptions & Watching): Columns;
export function cover(instance: Instance | Stack, options: CoverOptions & Watching): Result | Columns {
  return runDirectly("cover", instance, options ?? {}, inFiles);
}

/**
 * Finds the `openCount` sites whose farthest client is nearest. The result's `bound` and `upperBound` measure that
 * distance.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 * @throws `WRITE_FAILED` if the proof or the checkpoint cannot be written.
 */
export function center(instance: Instance, options?: CenterOptions & Watching): SolveResult;
/** Finds the sites whose farthest client is nearest, for every item of a stack. */
export function center(stack: Stack, options?: CenterOptions & Watching): Columns;
export function center(instance: Instance | Stack, options: CenterOptions & Watching = {}): Result | Columns {
  return runDirectly("center", instance, options, inFiles);
}

/**
 * Finds what exactly the sites in `open` cost, when the clients are served in the cheapest way.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 * @throws `WRITE_FAILED` if the proof or the checkpoint cannot be written.
 */
export function evaluate(instance: Instance, options?: EvaluateOptions & Watching): SolveResult;
/** Finds what exactly the sites in `open` cost, for every item of a stack. */
export function evaluate(stack: Stack, options?: EvaluateOptions & Watching): Columns;
export function evaluate(instance: Instance | Stack, options: EvaluateOptions & Watching = {}): Result | Columns {
  return runDirectly("evaluate", instance, options, inFiles);
}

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
