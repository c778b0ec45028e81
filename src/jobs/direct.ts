// The calls that run on the caller's thread, from start to end.

import { invalidOption } from "../model/check-options.js";
import { checkIsInstance, type Instance } from "../model/instance.js";
import type { BoundOptions, SolveOptions } from "../model/options.js";
import { hasTreeFiles } from "../model/options.js";
import type { PlannedResult, Result, SolveResult, Unrestricted } from "../model/result.js";
import { type AnyOptions, type Goal, resolveSettings } from "../model/settings.js";
import { runSteps } from "../model/steps.js";
import type { Request } from "./job.js";
import type { RunSetup } from "./run.js";
import { Run } from "./run.js";
import type { Watching } from "./watcher.js";
import { watcherOf } from "./watcher.js";

export function requestOf(goal: Goal, options: AnyOptions): Request {
  const settings = resolveSettings(goal, options);
  if (options.start === undefined) return { settings };
  const { z, x, order } = options.start;
  return { settings, start: { z, x, order } };
}

/** Options for reading would be ignored on an instance that is already in memory. */
export function refuseReadOptions(options: AnyOptions): void {
  const name = (
    ["round", "columns", "rows", "facilities", "facilitiesSheet", "facilityColumns", "demands"] as const
  ).find((one) => options[one] !== undefined);
  if (name !== undefined) throw invalidOption(`${name} applies to reading a file, and not to an instance`);
  if (options.openingCosts === undefined) return;
  throw invalidOption("openingCosts applies to reading a file; for an instance, use withOpeningCosts");
}

export function runDirectly(
  goal: Goal,
  instance: Instance,
  options: AnyOptions & Watching,
  openKeeper?: RunSetup["openKeeper"],
): Result {
  checkIsInstance(instance);
  const request = requestOf(goal, options);
  refuseReadOptions(options);
  const hasFiles = hasTreeFiles(request.settings);
  if (hasFiles && openKeeper === undefined)
    throw invalidOption("a proof or a checkpoint is a file; import solve from dualoc, and not from dualoc/core");
  const run = new Run(instance, request, hasFiles ? { openKeeper } : undefined);
  try {
    const watch = watcherOf(run, options);
    watch();
    return runSteps(run.whole(), watch);
  } finally {
    run.close();
  }
}

/** A lower bound, with its certificate and a plan. */
export function bound(instance: Instance, options: BoundOptions & Watching = {}): Result {
  return runDirectly("bound", instance, options);
}

/** The best plan, proved by branch-and-bound. */
export function solve(instance: Instance, options?: Unrestricted<SolveOptions & Watching>): PlannedResult;
export function solve(instance: Instance, options?: SolveOptions & Watching): SolveResult;
export function solve(instance: Instance, options: SolveOptions & Watching = {}): Result {
  return runDirectly("solve", instance, options);
}
