// The calls that run on the caller's thread, from start to end.

import { isStack, type Stack } from "../costs/create-stack.js";
import { invalidOption } from "../model/errors.js";
import { checkIsInstance, type Instance } from "../model/instance.js";
import type { Method } from "../model/option-types.js";
import type {
  AnyOptions,
  BoundOptions,
  CenterOptions,
  CoverOptions,
  EvaluateOptions,
  OptionKey,
  SolveOptions,
  Taker,
  Unrestricted,
  WithLp,
} from "../model/options.js";
import type { BoundResult, PlannedResult, Result, SolveResult } from "../model/result.js";
import { createColumns } from "../model/result-columns.js";
import { flag, type Goal, hasTreeFiles, misplaced, resolveSettings, untakenOptions } from "../model/settings.js";
import { runSteps } from "../runtime/steps.js";
import { answerRange } from "./range-job.js";
import type { Request } from "./request.js";
import { Run, type RunSetup } from "./run.js";
import { type Columns, checkStackCall, columnsFor, keepFor, requestOnStack } from "./stack-call.js";
import { idleOptions, noteUnused, unappliedOptions } from "./unused-options.js";
import { type Watching, watcherOf } from "./watcher.js";

/** How a call was made: by a command, or by a function that may also take the options of `boundMany`. */
export type Caller = "command" | "function" | "batch function";

export function requestOf(goal: Goal, options: AnyOptions, caller: Caller = "function"): Request {
  const settings = resolveSettings(goal, options);
  const takers: Taker[] = [
    `${goal}()`,
    "readInstance()",
    ...(caller === "batch function" ? ["boundMany()" as const] : []),
  ];
  const warnings = [
    ...untakenOptions(options, ...takers).map((key) => misplaced(key, goal)),
    ...idleOptions(goal, options, settings, caller === "command" ? flag : String),
  ];
  const given = Object.keys(options).filter((key) => options[key as keyof AnyOptions] !== undefined) as OptionKey[];
  const { start } = options;
  return { settings, given, warnings, start: start && { z: start.z, x: start.x, order: start.order } };
}

function runStack(goal: Goal, stack: Stack, options: AnyOptions & Watching): Columns {
  const { data } = stack;
  const request = requestOnStack(data, requestOf(goal, options));
  const warnings = checkStackCall(data, request, options);
  const control = { progress: {}, deadline: Infinity };
  const { signal, onProgress } = options;
  const watch = watcherOf(
    { control, watchClock: () => {} },
    { signal, onProgress: onProgress && ((report): void => onProgress({ ...report, found: data.length })) },
  );
  watch();
  const columns = createColumns(data, request.settings, keepFor(data, request.settings, options.certificate));
  runSteps(answerRange(data, request, columns, control), watch);
  return columnsFor(stack, columns, request, warnings, options.certificate);
}

export function runDirectly(
  goal: Goal,
  instance: Instance | Stack,
  options: AnyOptions & Watching,
  openStorage?: RunSetup["openStorage"],
): Result | Columns {
  if (isStack(instance)) return runStack(goal, instance, options);
  checkIsInstance(instance);
  const request = requestOf(goal, options);
  const unapplied = unappliedOptions(instance, options);
  const hasFiles = hasTreeFiles(request.settings);
  if (hasFiles && openStorage === undefined)
    throw invalidOption(`a proof or a checkpoint is a file; import ${goal} from dualoc, and not from dualoc/core`);
  const run = new Run(instance, request, hasFiles ? { openStorage } : undefined);
  try {
    const watch = watcherOf(run, options);
    watch();
    return noteUnused(run.recordOf(runSteps(run.find(), watch)), request, unapplied);
  } finally {
    run.storage?.close();
  }
}

/**
 * Computes a lower bound on the cost of every plan. The result holds the certificate that proves it, and a good plan.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 */
export function bound(instance: Instance, options?: WithLp<BoundOptions & Watching>): BoundResult<"z" | "x">;
/** Computes a lower bound by an ascent, which has prices but no fractional plan. */
export function bound(
  instance: Instance,
  options: BoundOptions & Watching & { method?: Exclude<Method, "weak"> },
): BoundResult<"z">;
/** Computes a lower bound by any method. */
export function bound(instance: Instance, options?: BoundOptions & Watching): BoundResult;
/** Computes a lower bound for every item of a stack. */
export function bound(stack: Stack, options?: BoundOptions & Watching): Columns;
export function bound(instance: Instance | Stack, options: BoundOptions & Watching = {}): Result | Columns {
  return runDirectly("bound", instance, options);
}

/**
 * Finds the plan of least cost, and proves it by branch-and-bound. If there is no plan, the result has the status
 * `infeasible`.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 * @throws `WRITE_FAILED` if a proof or a checkpoint cannot be written. `dualoc/core` has no files, and refuses both.
 */
export function solve(instance: Instance, options?: Unrestricted<SolveOptions & Watching>): PlannedResult;
/** Finds the plan of least cost. These options may rule out every plan, so test the result's `status` first. */
export function solve(instance: Instance, options?: SolveOptions & Watching): SolveResult;
/** Finds the plan of least cost for every item of a stack. */
export function solve(stack: Stack, options?: SolveOptions & Watching): Columns;
export function solve(instance: Instance | Stack, options: SolveOptions & Watching = {}): Result | Columns {
  return runDirectly("solve", instance, options);
}

/**
 * Finds the fewest sites that put every client, or a `share` of the demand, `within` a distance. With `openCount` it
 * finds the sites that cover the most demand, and the result's `bound` and `upperBound` measure the demand left out.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 * @throws `WRITE_FAILED` if a proof or a checkpoint cannot be written. `dualoc/core` has no files, and refuses both.
 */
export function cover(instance: Instance, options: CoverOptions & Watching): SolveResult;
/** Finds the best cover for every item of a stack. */
export function cover(stack: Stack, options: CoverOptions & Watching): Columns;
export function cover(instance: Instance | Stack, options: CoverOptions & Watching): Result | Columns {
  return runDirectly("cover", instance, options ?? {});
}

/**
 * Finds the `openCount` sites whose farthest client is nearest. The result's `bound` and `upperBound` measure that
 * distance.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 * @throws `WRITE_FAILED` if a proof or a checkpoint cannot be written. `dualoc/core` has no files, and refuses both.
 */
export function center(instance: Instance, options?: CenterOptions & Watching): SolveResult;
/** Finds the sites whose farthest client is nearest, for every item of a stack. */
export function center(stack: Stack, options?: CenterOptions & Watching): Columns;
export function center(instance: Instance | Stack, options: CenterOptions & Watching = {}): Result | Columns {
  return runDirectly("center", instance, options);
}

/**
 * Finds what exactly the sites in `open` cost, when the clients are served in the cheapest way.
 *
 * @throws `INVALID_OPTION` if an option is unknown, has a wrong value, or contradicts another.
 * @throws `UNKNOWN_NAME` if an option names a site or a client that the instance lacks.
 * @throws `WRITE_FAILED` if a proof or a checkpoint cannot be written. `dualoc/core` has no files, and refuses both.
 */
export function evaluate(instance: Instance, options?: EvaluateOptions & Watching): SolveResult;
/** Finds what exactly the sites in `open` cost, for every item of a stack. */
export function evaluate(stack: Stack, options?: EvaluateOptions & Watching): Columns;
export function evaluate(instance: Instance | Stack, options: EvaluateOptions & Watching = {}): Result | Columns {
  return runDirectly("evaluate", instance, options);
}
