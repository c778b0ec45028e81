import { fileURLToPath } from "node:url";
import { isStack, type Stack } from "../costs/create-stack.js";
import type { ReadInput } from "../formats/reading.js";
import { type CompareOptions, caseOf, checkScenarios, type NamedScenario } from "../jobs/compare.js";
import { type Columns, checkStackCall, columnsFor, keepFor, requestOnStack } from "../jobs/stack-call.js";
import { unappliedOptions } from "../jobs/unused-options.js";
import type { Watching } from "../jobs/watcher.js";
import { DualocError, type ErrorInfo } from "../model/errors.js";
import { checkIsInstance, isInstance } from "../model/instance.js";
import type {
  AnyOptions,
  BoundOptions,
  CenterOptions,
  CoverOptions,
  EngineOptions,
  EvaluateOptions,
  ReadOptions,
  Settings,
  SolveOptions,
  Unrestricted,
} from "../model/options.js";
import type { PlannedResult, Result, SolveResult } from "../model/result.js";
import type { Keep } from "../model/result-columns.js";
import type { Goal } from "../model/settings.js";
import { fileAt, InputFinder, inMemory } from "./batch/find.js";
import type { Found, FoundStream } from "./batch/item.js";
import { answerStack } from "./batch/run-stack.js";
import { runSeries } from "./batch/series.js";
import { StackSplitter } from "./batch/stacks.js";
import type { Input, Inputs } from "./options.js";
import { batchRequestOf, Runner } from "./runner.js";

/** What `boundMany` and `solveMany` take beside the options of `bound` or `solve`. */
export interface ManyOptions extends ReadOptions, Watching {
  /** With `false`, results come as they finish, not in input order. */
  ordered?: boolean;
}

/**
 * Spreads work over threads or a cluster. It starts threads only for long work, and keeps no process alive while it
 * is idle. Its methods take the options of the functions of the same names, and also those of `readInstance`.
 *
 * @throws Whatever those functions throw. The methods reject with it.
 * @throws `INTERRUPTED` if a call is aborted before it has any result.
 * @throws `ENGINE_CLOSED` if the engine is closed.
 * @throws `WORKER_DIED` if an instance's thread died twice, or no worker of the cluster could finish it.
 * @throws `CLUSTER_FAILED` or `MISSING_DEPENDENCY` if Redis, or the packages for it, cannot be used.
 */
export interface Engine {
  /** The most threads that it uses. */
  readonly threads: number;
  /** Bounds every item of a stack. */
  bound(stack: Stack, options?: BoundOptions & Watching): Promise<Columns>;
  /** Bounds one instance, or one file. */
  bound(input: Input, options?: BoundOptions & ReadOptions & Watching): Promise<Result>;
  /** Finds the best plan for every item of a stack. */
  solve(stack: Stack, options?: SolveOptions & Watching): Promise<Columns>;
  /** Finds the best plan for one instance, or one file. */
  solve(input: Input, options?: Unrestricted<SolveOptions & ReadOptions & Watching>): Promise<PlannedResult>;
  /** Finds the best plan, if these options leave any. */
  solve(input: Input, options?: SolveOptions & ReadOptions & Watching): Promise<SolveResult>;
  /** Finds the best cover for every item of a stack. */
  cover(stack: Stack, options: CoverOptions & Watching): Promise<Columns>;
  /** Finds the best cover for one instance, or one file. */
  cover(input: Input, options: CoverOptions & ReadOptions & Watching): Promise<SolveResult>;
  /** Finds the sites whose farthest client is nearest, for every item of a stack. */
  center(stack: Stack, options?: CenterOptions & Watching): Promise<Columns>;
  /** Finds the sites whose farthest client is nearest, for one instance or one file. */
  center(input: Input, options?: CenterOptions & ReadOptions & Watching): Promise<SolveResult>;
  /** Finds what exactly the sites in `open` cost, for every item of a stack. */
  evaluate(stack: Stack, options?: EvaluateOptions & Watching): Promise<Columns>;
  /** Finds what exactly the sites in `open` cost, for one instance or one file. */
  evaluate(input: Input, options?: EvaluateOptions & ReadOptions & Watching): Promise<SolveResult>;
  /** Gives one result for each scenario, in their order. A scenario may read the file in its own way. */
  compare(
    input: Input,
    scenarios: readonly (NamedScenario & ReadOptions)[],
    options?: CompareOptions & ReadOptions & Watching,
  ): Promise<Result[]>;
  /** Bounds files, folders, globs, instances or the items of stacks, which it takes lazily. A faulty one gives a result with the status `error`. */
  boundMany(inputs: Inputs | Input | Stack, options?: BoundOptions & ManyOptions): AsyncGenerator<Result>;
  /** The same as `boundMany`, but it finds the best plan of each. */
  solveMany(inputs: Inputs | Input | Stack, options?: SolveOptions & ManyOptions): AsyncGenerator<Result>;
  /** Interrupts what is running, and frees the threads. */
  close(): Promise<void>;
}

function foundOf(input: Input, options: AnyOptions): Found {
  if (typeof input !== "string" && !(input instanceof URL)) {
    unappliedOptions(input, options);
    return inMemory(input);
  }
  const path = input instanceof URL ? fileURLToPath(input) : input;
  return fileAt(path, false);
}

async function runStack(runner: Runner, goal: Goal, stack: Stack, options: AnyOptions & Watching): Promise<Columns> {
  const { data } = stack;
  const batchRequest = batchRequestOf(goal, options);
  const warnings = checkStackCall(data, requestOnStack(data, batchRequest.request), options);
  const keep = (settings: Settings): Keep => keepFor(data, settings, options.certificate);
  const { columns, request } = await answerStack(runner, data, batchRequest, options, keep);
  return columnsFor(stack, columns, request, warnings, options.certificate);
}

export async function answerOne(
  runner: Runner,
  goal: Goal,
  input: Input,
  options: AnyOptions & Watching,
): Promise<Result> {
  const batchRequest = batchRequestOf(goal, options);
  const finished = await runner.runOne(foundOf(input, options), batchRequest, options);
  if (finished?.kind !== "done") throw new DualocError("INTERRUPTED", "interrupted before there was any result");
  if (finished.result.status !== "error") return finished.result;
  const { code, message } = finished.result.error as ErrorInfo;
  throw new DualocError(code, message);
}

async function* runMany(
  runner: Runner,
  goal: Goal,
  inputs: Inputs | Input | Stack,
  options: AnyOptions & ManyOptions,
): AsyncGenerator<Result> {
  const batchRequest = batchRequestOf(goal, options, "batch function");
  const list =
    typeof inputs === "string" || inputs instanceof URL || isInstance(inputs) || isStack(inputs) ? [inputs] : inputs;
  const stacks = new StackSplitter(batchRequest.request, false);
  const find = (signal: AbortSignal, read: ReadInput): FoundStream =>
    new InputFinder(read, signal, [], stacks).find(list);
  for await (const bundle of runner.run(find, batchRequest, { ...options, ordered: options.ordered !== false })) {
    for (const finished of bundle) if (finished.kind === "done") yield finished.result;
  }
}

async function runScenarios(
  runner: Runner,
  given: Input,
  scenarios: readonly NamedScenario[],
  options: AnyOptions & Watching,
): Promise<Result[]> {
  checkScenarios(scenarios, options);
  const input = given instanceof URL ? fileURLToPath(given) : given;
  if (typeof input !== "string") checkIsInstance(input);
  const cases = scenarios.map((scenario) => caseOf(scenario, options));
  const results: Result[] = [];
  for await (const [one] of runSeries(runner, { input, cases, caller: "function", keep: "all" }, options))
    if (one.kind === "done") results.push(one.result);
  return results;
}

/**
 * Makes an engine, which spreads work over threads, or over a cluster if `redis` is given.
 *
 * @throws `INVALID_OPTION` if an option is wrong.
 */
export function createEngine(options: EngineOptions = {}): Engine {
  const runner = new Runner(options);
  const asking = <Name extends Goal>(goal: Name): Engine[Name] =>
    ((input: Input | Stack, given = {}): Promise<Result | Columns> =>
      isStack(input) ? runStack(runner, goal, input, given) : answerOne(runner, goal, input, given)) as Engine[Name];
  return {
    threads: runner.threads,
    bound: asking("bound"),
    solve: asking("solve"),
    cover: asking("cover"),
    center: asking("center"),
    evaluate: asking("evaluate"),
    compare: (input, scenarios, given = {}) => runScenarios(runner, input, scenarios, given),
    boundMany: (inputs, given = {}) => runMany(runner, "bound", inputs, given),
    solveMany: (inputs, given = {}) => runMany(runner, "solve", inputs, given),
    close: () => runner.close(),
  };
}
